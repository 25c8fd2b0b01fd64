"""The supervisory run: ingest, compute, store, report."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated

from pydantic import WithJsonSchema
from pydantic.json_schema import SkipJsonSchema

from prudens.engine.discovery import possible_models
from prudens.engine.faults import guarded
from prudens.engine.plans import with_past_changes
from prudens.engine.project import Project
from prudens.engine.reporting import write_report
from prudens.flows import progress
from prudens.flows.announce import announce_task, flow_body
from prudens.flows.fan_out import compute_and_store
from prudens.flows.ingest import catalogue_task, ingest_first
from prudens.flows.task_options import prudens_flow, prudens_task, started_by_hand
from prudens.flows.workers import open_workers
from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Run, Trigger
from prudens.warehouse.runs import load_run

__all__ = ["IncompleteRun", "PrudensError", "Run", "supervisory_run"]


# The type of the flows' `only` parameter, from which Prefect's form offers the models.
# Not a `Literal`, since a project may name a plug-in that is missing. The plan checks the names.
ModelName = Annotated[str, WithJsonSchema({"type": "string", "enum": possible_models()})]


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


@prudens_flow("prudens-run", "run {as_of}")
def supervisory_run(
    project: str,
    as_of: date,
    only: list[ModelName] | None = None,
    trigger: SkipJsonSchema[Trigger] = "manual",
) -> Run:
    """Compute and store a new version of one date. `only` names models; by default, all."""
    listener = progress.listener.get()
    with flow_body(project, f"run {as_of}") as opened:
        ingested, ingest = ingest_first(project)
        plan = ingested.plan(
            as_of, opened.settings, only, "manual" if started_by_hand() else trigger
        )
        plan = guarded(opened.warehouse, partial(with_past_changes, opened, plan))
        with open_workers(opened, ingested, [plan]) as workers:
            run = compute_and_store(opened, plan, workers, ingest)
        problems = [f"{model} failed" for model in run.failed_models]
        listener.advance("report", 0)
        catalogue = catalogue_task.submit(project, return_state=False, wait_for=[run])
        for after_storing in (report_task, announce_task):
            try:
                after_storing(project, run.run_id, wait_for=[run])
            except PrudensError as error:
                problems.append(f"the {after_storing.name} step failed: {error}")
        catalogue.result()
        listener.advance("report", 1)
        if problems:
            raise IncompleteRun(f"Run {run.run_id} is stored, but {'; '.join(problems)}", run)
        return run
