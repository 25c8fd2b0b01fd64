"""`report` and `export`."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prudens.cli.arguments import BorrowersOption, OptionalRun, date_option, open_project
from prudens.cli.console import remark, say

if TYPE_CHECKING:
    from prudens.engine.project import Project
    from prudens.schemas.records import Run


class ExportFormat(StrEnum):
    xlsx = "xlsx"
    csv = "csv"
    parquet = "parquet"


def _locale(given: str) -> str:
    from prudens.schemas.language import checked_locale

    try:
        return checked_locale(given)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


OutputOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="PATH", help="Where to write. By default, reports/."),
]
LanguageOption = Annotated[
    str | None,
    typer.Option(
        parser=_locale,
        metavar="LOCALE",
        help="en or es, or one with a country, such as es_MX. By default, report.language.",
    ),
]


def report(
    context: typer.Context,
    run: OptionalRun = None,
    output: OutputOption = None,
    language: LanguageOption = None,
    borrowers: BorrowersOption = False,
    first: Annotated[date | None, date_option("--from", "Report the series that starts")] = None,
    last: Annotated[date | None, date_option("--to", "Report the series that ends")] = None,
) -> None:
    """Write a run's HTML report, or that of a series of periods."""
    from prudens.engine.reporting import write_report, write_series_report

    if (first or last) and (run or borrowers):
        raise typer.BadParameter("A series takes neither RUN nor --include-borrowers.")
    project = open_project(context)
    if first or last:
        span = first or date.min, last or date.max
        path = write_series_report(project, *span, output=output, language=language)
    else:
        found = _find(project, run)
        path = write_report(project, found, output=output, language=language, borrowers=borrowers)
    say(str(path))


def export(
    context: typer.Context,
    run: OptionalRun = None,
    form: Annotated[
        ExportFormat, typer.Option("--format", help="A workbook, or a folder of files.")
    ] = ExportFormat.xlsx,
    output: OutputOption = None,
    language: LanguageOption = None,
    borrowers: BorrowersOption = False,
) -> None:
    """Write a run's tables as an Excel workbook, CSV or Parquet."""
    from prudens.engine.exporting import export_run

    project = open_project(context)
    found = _find(project, run)
    path = export_run(
        project, found, form.value, output=output, language=language, borrowers=borrowers
    )
    say(str(path))


def _find(project: "Project", reference: str | None) -> "Run":
    """Find a run, and name it on standard error with the models that it lacks."""
    from prudens.cli.revisions import print_revisions
    from prudens.warehouse.versions import Versions

    versions = Versions(project.warehouse)
    run = versions.find(reference)
    remark(f"Run {run.run_id} ({'approved' if versions.is_approved(run) else 'not approved'})")
    print_revisions(versions, [run.as_of])
    states = {model: run.statuses.get(model, "not run") for model in run.known_models}
    if absent := [f"{model} ({state})" for model, state in states.items() if state != "done"]:
        remark(f"It has no results for {', '.join(absent)}.", "yellow")
    return run
