"""`show`."""

from __future__ import annotations

from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from prudens.cli.arguments import (
    RUN_HELP,
    BorrowersOption,
    Format,
    FormatOption,
    comma_separated,
    date_option,
    open_project,
)
from prudens.cli.console import remark, say, terminal_width

if TYPE_CHECKING:
    from prudens.schemas.results import ResultTable
    from prudens.warehouse.versions import Choice, Versions


def show(
    context: typer.Context,
    table: Annotated[
        str | None, typer.Argument(metavar="TABLE", help="A result table. Without it, the list.")
    ] = None,
    as_of: Annotated[date | None, date_option("--as-of", "By default the latest date")] = None,
    run: Annotated[str | None, typer.Option(metavar="ID", help=RUN_HELP)] = None,
    history: Annotated[bool, typer.Option("--history", help="One version of every date.")] = False,
    form: FormatOption = Format.table,
    banks: Annotated[
        list[str] | None,
        typer.Option("--bank", metavar="NAME", help="Only this bank or counterparty. Repeatable."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="These columns, or `all`. By default, those that fit."),
    ] = None,
    borrowers: BorrowersOption = False,
) -> None:
    """Print a result table."""
    if sum((as_of is not None, run is not None, history)) > 1:
        raise typer.BadParameter("Give only one of --as-of, --run and --history.")
    if table is None:
        if banks or columns:
            raise typer.BadParameter(
                "--bank and --columns need a TABLE. `prudens show` lists them."
            )
        _list_tables(context, form)
        return

    from prudens.cli.result_table import ALL, print_table
    from prudens.cli.revisions import print_revisions
    from prudens.engine import selection
    from prudens.warehouse.versions import Versions

    project = open_project(context)
    versions = Versions(project.warehouse)
    definition = selection.table_named(versions.warehouse.tables, table)
    choices = _choose(versions, definition, as_of, run, history)
    rows = versions.read(table, choices)
    if banks and choices:
        rows = selection.of_banks(project, choices[-1].run, definition, rows, banks)
    named = comma_separated(columns)
    if print_table(definition, rows, form, named, borrowers, history, len(choices) == 1):
        remark("Choose with --columns A,B. --columns all, a pipe or --format csv gives every one.")
    if definition.confidential and form is Format.table and named in ([], [ALL]) and not borrowers:
        remark(f"--include-borrowers adds the confidential {', '.join(definition.confidential)}.")
    if banks and not len(rows):
        remark("`prudens show roster --bank NAME` says which models leave a bank out, and why.")
    print_revisions(versions, {choice.run.as_of for choice in choices})


def _list_tables(context: typer.Context, form: Format) -> None:
    from prudens.cli.layout import Field, wrapped
    from prudens.cli.rows import print_rows
    from prudens.engine.discovery import load_models
    from prudens.engine.listings import table_list
    from prudens.engine.project import SETTINGS_FILE
    from prudens.warehouse.versions import Versions

    # The list of tables needs no project.
    project = open_project(context) if (context.obj / SETTINGS_FILE).is_file() else None
    models = project.models if project else load_models()
    listed = table_list(
        (Versions(project.warehouse).warehouse if project else models).tables.values()
    )
    if form is not Format.table or not (width := terminal_width()):
        print_rows(listed, form)
        return
    longest = max(map(len, listed["table"].to_pylist()))
    for model, group in groupby(listed.to_pylist(), lambda row: row["model"]):
        spec, rows = models.specs.get(model), list(group)
        say(f"{model}: {spec.question or spec.title}" if spec else model or "every run", "bold")
        names = [f"{'*' if row['main'] else ' '} {row['table']:{longest}}" for row in rows]
        fields = [Field("", names), Field("", [row["holds"].removesuffix(".") for row in rows])]
        say("\n".join([*wrapped(fields, width).body, ""]))
    remark("* marks the main tables. `prudens show TABLE` prints one.")


def _choose(
    versions: Versions, table: ResultTable, as_of: date | None, run: str | None, history: bool
) -> list[Choice]:
    """Choose the versions to show, and name them on standard error."""
    from prudens.engine.selection import choose_versions
    from prudens.schemas.notes import listing

    if history:
        # Refuses a project with no runs.
        versions.find(None)
        choices = versions.choose_history(table.name)
        approved = sum(choice.approved for choice in choices)
        remark(f"{approved} approved version(s); for other dates, the newest with these results.")
        if gaps := sorted(set(versions.by_date) - {choice.run.as_of for choice in choices}):
            remark(f"No {table.name} for {listing(list(map(str, gaps)))}.", "yellow")
        return choices
    choices = choose_versions(versions, table, as_of, run)
    for choice in choices:
        why = "approved" if choice.approved else "not approved" if run else "newest, not approved"
        remark(f"{table.name} of run {choice.run.run_id} ({why})")
    return choices
