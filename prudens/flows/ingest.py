"""The ingest flow."""

from uuid import UUID

from prudens.engine.faults import guarded
from prudens.engine.ingest import FilesRefused, Ingested, ingest
from prudens.engine.project import Project
from prudens.flows import progress
from prudens.flows.announce import flow_body
from prudens.flows.task_options import prudens_flow, prudens_task, warn
from prudens.schemas.errors import PrudensError
from prudens.warehouse.catalogue import refresh_catalogue

__all__ = ["FilesRefused", "Ingested", "ingest_files"]


@prudens_task("ingest", "check and store data/")
def ingest_task(folder: str) -> Ingested:
    project, tell = Project.load(folder), progress.listener.get().advance
    return guarded(project.warehouse, lambda: ingest(project, lambda n, f: tell(f"read {n}", f)))


def ingest_first(folder: str) -> tuple[Ingested, UUID]:
    """Ingest, and return the task's id too, from which the graph of a run starts."""
    state = ingest_task(folder, return_state=True)
    ingested, task = state.result(), state.state_details.task_run_id
    assert task
    return ingested, task


@prudens_task("catalogue", "refresh prudens.duckdb")
def catalogue_task(folder: str) -> None:
    project = Project.load(folder)
    warehouse = project.warehouse
    try:
        warning = guarded(warehouse, lambda: refresh_catalogue(warehouse, project.settings))
    except PrudensError as error:
        warning = f"{warehouse.catalogue.name} was not refreshed. {error}"
    if warning:
        warn(warning)


@prudens_flow("prudens-ingest", "ingest")
def ingest_files(project: str) -> Ingested:
    """Validate the project's `data/` folder and store what is new in it."""
    with flow_body(project, "ingest"):
        ingested = ingest_task(project)
        catalogue_task(project)
        return ingested
