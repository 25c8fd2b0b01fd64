"""Handing a stored run to the report package, which knows nothing of the warehouse."""

from functools import partial

from prudens.engine.project import Project
from prudens.report.results import Results
from prudens.schemas.records import Run
from prudens.warehouse.revisions import revisions
from prudens.warehouse.runs import read_table, with_stored_tables
from prudens.warehouse.versions import Versions


def load_results(project: Project, run: Run, versions: Versions | None = None) -> Results:
    """Open a run's results. Pass `versions` to save listing the runs again for each."""
    versions = versions or Versions(project.warehouse)
    warehouse = with_stored_tables(project.warehouse, [run])
    models = project.models.including(run.known_models)
    read, revised = partial(read_table, warehouse, run), partial(revisions, versions, [run.as_of])
    return Results(run, models, warehouse.tables, read, versions.approval_of(run), revised)
