"""The example's earlier date, which gives its report changes, causes and a backtest."""

from prudens.demo.example import EARLIER
from prudens.engine.gather import store_results
from prudens.engine.ingest import ingest, unheard
from prudens.engine.project import Project
from prudens.engine.stage import staged
from prudens.engine.steps import compute_at_once, import_models
from prudens.warehouse.runs import list_runs


def store_earlier_date(project: Project) -> None:
    """Store it, unless it is there. With no Prefect and no report, it costs less than a run."""
    if project.warehouse.exists and list_runs(project.warehouse, EARLIER):
        return
    plan = ingest(project).plan(EARLIER, project.settings, None, "backfill")
    import_models(project.settings.plugins, plan.models)
    with staged(project.warehouse, plan) as stage:
        compute_at_once(stage, project.settings.compute.worker_count, unheard)
        store_results(stage)
