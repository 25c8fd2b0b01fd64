"""Handing a stored run to the report package, which knows nothing of the warehouse."""

from datetime import date
from functools import partial

from prudens.engine.project import Project
from prudens.report.results import Period, Results
from prudens.schemas.records import Run
from prudens.schemas.results import DATA
from prudens.warehouse.revisions import revisions
from prudens.warehouse.runs import read_table, with_stored_tables
from prudens.warehouse.versions import Versions


def load_results(project: Project, run: Run, versions: Versions | None = None) -> Results:
    """Open a run's results. Pass `versions` to save listing the runs again for each."""
    versions = versions or Versions(project.warehouse)
    warehouse = with_stored_tables(project.warehouse, run)
    models = project.models.including(run.known_models)
    read, revised = partial(read_table, warehouse, run), partial(revisions, versions, [run.as_of])
    return Results(run, models, warehouse.tables, read, versions.approval_of(run), revised)


def load_period(project: Project, versions: Versions, day: date) -> Period:
    """Open a date's official run, and for each model the version that has its figures."""
    official = versions.find(str(day))
    models = dict.fromkeys(model for run in versions.by_date[day] for model in (*run.models, DATA))
    chosen = {model: run for model in models if (run := versions.official(day, model))}
    runs = {run.run_id: run for run in (official, *chosen.values())}
    loaded = {name: load_results(project, run, versions) for name, run in runs.items()}
    return Period(loaded[official.run_id], {m: loaded[run.run_id] for m, run in chosen.items()})
