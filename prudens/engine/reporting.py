"""Writing reports, by default into the project's `reports/` folder."""

from datetime import date
from pathlib import Path

from prudens.engine.outputs import file_destination, output_name, write_file
from prudens.engine.project import Project
from prudens.engine.results import load_period, load_results
from prudens.report.context import ReportContext
from prudens.report.run_report import run_report
from prudens.report.series_report import series_report
from prudens.schemas.errors import PrudensError
from prudens.schemas.language import Language
from prudens.schemas.records import Batch, Run
from prudens.warehouse.batches import stored_files
from prudens.warehouse.versions import Versions


def report_path(project: Project, run: Run) -> Path:
    return project.reports / f"{run.run_id}.html"


def write_report(
    project: Project,
    run: Run,
    *,
    output: Path | None = None,
    language: str | None = None,
    borrowers: bool = False,
) -> Path:
    """Write a run's report, which compares it with the latest earlier date that is stored."""
    language = language or project.settings.report.language
    name = output_name(project, run.run_id, language, borrowers)
    path = file_destination(project, f"{name}.html", output)
    versions = Versions(project.warehouse)
    earlier = [day for day in versions.dates if day < run.as_of]
    report = ReportContext(
        load_results(project, run, versions),
        project.settings.report.model_copy(update={"language": language}),
        load_period(project, versions, earlier[-1]) if earlier else None,
        batches_of(project, run),
        borrowers,
    )
    return _write(project, path, run_report(report))


def write_series_report(
    project: Project,
    first: date,
    last: date,
    *,
    output: Path | None = None,
    language: str | None = None,
) -> Path:
    """Write the report of every stored date from `first` to `last`."""
    versions = Versions(project.warehouse)
    days = [day for day in versions.dates if first <= day <= last]
    if not days:
        raise PrudensError("No run is stored for those dates. `prudens runs` lists the runs.")
    language = language or project.settings.report.language
    name = output_name(project, f"series-{days[0]}-to-{days[-1]}", language, borrowers=False)
    path = file_destination(project, f"{name}.html", output)
    periods = [load_period(project, versions, day) for day in days]
    return _write(project, path, series_report(Language(language), periods))


def batches_of(project: Project, run: Run) -> dict[str, Batch]:
    return {file.name: file.batch for file in stored_files(project.warehouse, run.inputs)}


def _write(project: Project, path: Path, page: str) -> Path:
    return write_file(project, path, lambda draft: draft.write_bytes(page.encode("utf-8")))
