"""Handing a stored run to the report package, which knows nothing of the warehouse."""

from functools import partial

from prudens.engine.project import Project
from prudens.report.results import Results
from prudens.schemas.records import Run
from prudens.warehouse.runs import read_table, with_stored_tables
from prudens.warehouse.versions import Versions


def load_results(project: Project, run: Run, versions: Versions | None = None) -> Results:
    """Open a run's results. Pass `versions` to save listing the runs again for each."""
    approval = (versions or Versions(project.warehouse)).approval_of(run)
    warehouse = with_stored_tables(project.warehouse, [run])
    models = project.models.including(run.known_models)
    return Results(run, models, warehouse.tables, partial(read_table, warehouse, run), approval)
