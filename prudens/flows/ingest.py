"""The ingest flow."""

from prefect import flow

from prudens.flows import progress
from prudens.flows.announce import announcing_failure
from prudens.flows.engine import prudens_task, warn
from prudens.schemas.errors import PrudensError
from prudens.tasks.faults import guarded
from prudens.tasks.ingest import Ingested, ingest
from prudens.tasks.project import Project
from prudens.warehouse.catalogue import refresh_catalogue

__all__ = ["ingest_files"]


@prudens_task("ingest", "check and store data/")
def ingest_task(folder: str) -> Ingested:
    project, tell = Project.load(folder), progress.listener.get().advance
    return guarded(project.warehouse, lambda: ingest(project, lambda n, f: tell(f"read {n}", f)))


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


@flow(name="prudens-ingest", flow_run_name="ingest", persist_result=False)
def ingest_files(project: str) -> Ingested:
    """Validate the project's `data/` folder and store what is new in it."""
    with announcing_failure(Project.load(project), "ingest"):
        ingested = ingest_task(project)
        catalogue_task(project)
        return ingested
