"""Exporting a run's tables, by default into the project's `reports/` folder."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Literal

from prudens.engine.listings import reading_order
from prudens.engine.outputs import checked, file_destination, output_name, write_file, write_folder
from prudens.engine.project import Project
from prudens.engine.reporting import batches_of
from prudens.engine.results import load_results
from prudens.report.contents import contents
from prudens.report.files import README, write_csv_files, write_parquet_files
from prudens.report.overview import overview
from prudens.report.workbook import write_workbook
from prudens.schemas.errors import PrudensError
from prudens.schemas.language import Language
from prudens.schemas.records import Run
from prudens.warehouse.versions import Versions

ExportFormat = Literal["xlsx", "csv", "parquet"]


def export_run(
    project: Project,
    run: Run,
    form: ExportFormat = "xlsx",
    *,
    output: Path | None = None,
    language: str | None = None,
    borrowers: bool = False,
) -> Path:
    """Write a run's tables as a workbook, or as a folder with a file for each."""
    t = Language(language or project.settings.report.language)
    name = output_name(project, run.run_id, t.code, borrowers)
    versions = Versions(project.warehouse)
    results = load_results(project, run, versions)
    held = contents(t, results, batches_of(project, run), borrowers)
    order = [table.name for table in reading_order(results.definitions.values())]
    held.tables.sort(key=lambda table: order.index(table.name))
    if form == "xlsx":
        path = file_destination(project, f"{name}.xlsx", output)
        return write_file(
            project, path, partial(write_workbook, t, held, overview=overview(t, results))
        )
    folder = checked(project, output) if output else project.reports / f"{name}-{form}"
    _refuse_unless_replaceable(folder, form, versions.warehouse.tables)
    write = write_csv_files if form == "csv" else write_parquet_files
    return write_folder(project, folder, partial(write, t, held))


def _refuse_unless_replaceable(folder: Path, form: str, tables: Iterable[str]) -> None:
    if folder.is_file() or folder.suffix.lower() in (".csv", ".parquet", ".xlsx"):
        raise PrudensError(
            f"{folder} names a file, and a {form} export is a folder with a file for each table. "
            "Name a folder."
        )
    if folder == Path.cwd():
        raise PrudensError("The export is a folder of its own. Name a new one, not this one.")
    found = {path.name for path in folder.iterdir()} if folder.exists() else set()
    own = {README, *(f"{table}.{form}" for table in tables)}
    if found and not (README in found and found <= own):
        raise PrudensError(
            f"{folder} holds files that are not an earlier {form} export. Name a new folder."
        )
