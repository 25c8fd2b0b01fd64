"""The supervisory run: ingest, compute, store, report."""

from datetime import date
from pathlib import Path

from prefect import flow

from prudens.engine.faults import guarded
from prudens.engine.project import Project
from prudens.engine.reporting import write_report
from prudens.flows import progress
from prudens.flows.announce import announce_task, announcing_failure
from prudens.flows.fan_out import compute_and_store, task_runner
from prudens.flows.ingest import catalogue_task, ingest_first
from prudens.flows.model_names import ModelName
from prudens.flows.task_options import prudens_task
from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Run, Trigger
from prudens.warehouse.runs import load_run

__all__ = ["IncompleteRun", "PrudensError", "Run", "supervisory_run"]


class IncompleteRun(PrudensError):
    """The run is stored, but a model or the report failed."""

    def __init__(self, message: str, run: Run) -> None:
        super().__init__(message)
        self.run = run


@prudens_task("report", "report {run_id}")
def report_task(folder: str, run_id: str) -> Path:
    project = Project.load(folder)
    run = load_run(project.warehouse, run_id)
    return guarded(project.warehouse, lambda: write_report(project, run))


@flow(name="prudens-run", flow_run_name="run {as_of}", persist_result=False)
def supervisory_run(
    project: str, as_of: date, only: list[ModelName] | None = None, trigger: Trigger = "manual"
) -> Run:
    """Compute and store a new version of one date. `only` names models; by default, all."""
    opened, listener = Project.load(project), progress.listener.get()
    with announcing_failure(opened, f"run {as_of}"):
        ingested, ingest = ingest_first(project)
        plan = ingested.plan(as_of, opened.settings, only, trigger)
        with task_runner(opened.settings.compute) as runner:
            run = compute_and_store(opened, plan, runner, ingest)
        problems = [f"{model} failed" for model in run.failed_models]
        listener.advance("report", 0)
        for after_storing in (report_task, announce_task):
            try:
                after_storing(project, run.run_id, wait_for=[run])
            except PrudensError as error:
                problems.append(f"the {after_storing.name} step failed: {error}")
        catalogue_task(project, wait_for=[run])
        listener.advance("report", 1)
        if problems:
            raise IncompleteRun(f"Run {run.run_id} is stored, but {'; '.join(problems)}", run)
        return run
