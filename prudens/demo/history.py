"""The example's earlier date, which gives its report changes, causes and a backtest."""

from functools import partial

from prudens.demo.example import EARLIER
from prudens.engine.gather import store_results
from prudens.engine.ingest import ingest
from prudens.engine.project import Project
from prudens.engine.stage import staged
from prudens.engine.steps import compute_in_threads, import_models
from prudens.engine.worker_processes import worker_processes
from prudens.warehouse.runs import list_runs


def store_earlier_date(project: Project) -> None:
    """Compute and store the earlier date if it is missing, without Prefect or a report."""
    if any(run.as_of == EARLIER for run in list_runs(project.warehouse)):
        return
    settings, workers = project.settings, project.settings.compute.worker_count
    prepare = partial(import_models, settings.plugins, list(project.models.specs))
    # A process compiles one kernel at a time, so a second shortens the first run after installing.
    with worker_processes(min(1, workers - 1), prepare):
        plan = ingest(project).plan(EARLIER, settings, None, "backfill")
        with staged(project.warehouse, plan) as stage:
            compute_in_threads(stage, workers)
            store_results(stage)
