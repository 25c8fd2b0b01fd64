"""The example's earlier date, which gives its report changes, causes and a backtest."""

from concurrent.futures import Future, ThreadPoolExecutor, wait

from prudens.demo.example import EARLIER
from prudens.engine.gather import store_results
from prudens.engine.ingest import ingest
from prudens.engine.project import Project
from prudens.engine.stage import Step, staged
from prudens.engine.steps import compute_model
from prudens.warehouse.runs import list_runs


def store_earlier_date(project: Project) -> None:
    """Store it, unless it is there, for the models whose changes have causes.

    That and doing without Prefect's tasks and a report make it cost a fraction of a run.
    """
    if project.warehouse.exists and list_runs(project.warehouse, EARLIER):
        return
    models = [name for name, spec in project.models.specs.items() if spec.causes]
    plan = ingest(project).plan(EARLIER, project.settings, models, "backfill")
    with staged(project.warehouse, plan) as stage:
        begun: dict[str, Future[None]] = {}

        def compute(first: Step) -> None:
            wait([begun[other] for other in stage.models.spec(first.owner).after])
            compute_model(stage, first)

        # A model that fails is stored as failed, as in any run.
        with ThreadPoolExecutor(project.settings.compute.worker_count) as pool:
            for first in stage.first_steps():
                begun[first.owner] = pool.submit(compute, first)
        store_results(stage)
