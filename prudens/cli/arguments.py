"""Arguments that several commands take."""

from __future__ import annotations

import sys
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from prudens.schemas.errors import PrudensError
from prudens.schemas.periods import parse_date

if TYPE_CHECKING:
    from prudens.engine.project import Project


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the rows.")]
OnlyOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="MODEL",
        help="Run this model alone: solvency, stability, credit, outlook, contagion, merton, "
        "market, stress, warning, backtest or a plug-in. Repeatable.",
    ),
]
RUN_HELP = "A run's id, or a date for its approved or newest version."
OptionalRun = Annotated[
    str | None, typer.Argument(metavar="RUN", help=f"{RUN_HELP} By default, the latest date.")
]


BorrowersOption = Annotated[
    bool, typer.Option("--include-borrowers", help="Include borrowers' identifiers.")
]


def date_option(flag: str, meaning: str) -> Any:
    help_text = f"{meaning}: 2010-06-30, 2010-06 or 2010Q2."
    return typer.Option(flag, parser=_date, metavar="DATE", help=help_text, show_default=False)


def open_project(context: typer.Context) -> Project:
    from prudens.engine.project import Project

    return Project.load(context.obj)


def command_line() -> str:
    return " ".join(["prudens", *sys.argv[1:]])


def comma_separated(given: list[str] | None) -> list[str]:
    return [name.strip() for listed in given or [] for name in listed.split(",")]


def chosen_models(project: Project, only: list[str] | None) -> list[str] | None:
    names = comma_separated(only)
    try:
        project.models.chosen(names)
    except PrudensError as error:
        raise typer.BadParameter(str(error), param_hint="--only") from None
    return names or None


def _date(given: str) -> date:
    try:
        return parse_date(given)
    except PrudensError as error:
        raise typer.BadParameter(str(error)) from None
