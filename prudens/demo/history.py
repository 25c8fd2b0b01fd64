"""The example's earlier date, which gives its report changes, causes and a backtest."""

from functools import partial

from prudens.demo.example import EARLIER
from prudens.engine.gather import store_results
from prudens.engine.ingest import ingest, unheard
from prudens.engine.project import Project
from prudens.engine.spares import spares
from prudens.engine.stage import staged
from prudens.engine.steps import compute_at_once, import_models
from prudens.warehouse.runs import list_runs


def store_earlier_date(project: Project) -> None:
    """Compute and store the earlier date if it is missing, without Prefect or a report."""
    if project.warehouse.exists and list_runs(project.warehouse, EARLIER):
        return
    settings, workers = project.settings, project.settings.compute.worker_count
    prepare = partial(import_models, settings.plugins, list(project.models.specs))
    # A process compiles one kernel at a time, so a spare shortens the first run after installing.
    with spares(min(1, workers - 1), prepare):
        plan = ingest(project).plan(EARLIER, settings, None, "backfill")
        prepare()
        with staged(project.warehouse, plan) as stage:
            compute_at_once(stage, workers, unheard)
            store_results(stage)
