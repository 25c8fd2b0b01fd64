"""`runs`, `show` and `sql`."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from prudens.cli.arguments import RUN_HELP, Format, FormatOption, date_option, open_project
from prudens.cli.console import remark
from prudens.schemas.errors import PrudensError

if TYPE_CHECKING:
    from prudens.warehouse.versions import Choice, Versions


def runs(context: typer.Context, form: FormatOption = Format.table) -> None:
    """List the stored runs."""
    import pyarrow as pa

    from prudens.cli.revisions import tell_revisions
    from prudens.cli.rows import print_rows
    from prudens.warehouse.versions import Versions

    project = open_project(context)
    versions = Versions(project.warehouse)
    stored = versions.runs
    models = dict.fromkeys([*project.models.specs, *(m for run in stored for m in run.models)])
    columns = {
        **{
            n: [getattr(run, n) for run in stored] for n in ("run_id", "as_of", "version", "status")
        },
        "approved": [versions.is_approved(run) for run in stored],
        **{model: [run.statuses.get(model) for run in stored] for model in models},
        "trigger": [run.trigger for run in stored],
        "created_at": [f"{run.created_at:%Y-%m-%dT%H:%M:%SZ}" for run in stored],
    }
    print_rows(pa.table(columns), form)
    tell_revisions(versions)


def show(
    context: typer.Context,
    table: Annotated[
        str | None, typer.Argument(metavar="TABLE", help="A result table. Without it, the list.")
    ] = None,
    as_of: Annotated[date | None, date_option("--as-of", "By default the latest date")] = None,
    run: Annotated[str | None, typer.Option(metavar="ID", help=RUN_HELP)] = None,
    history: Annotated[bool, typer.Option("--history", help="One version of every date.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Print a result table."""
    import pyarrow as pa

    from prudens.cli.revisions import tell_revisions
    from prudens.cli.rows import print_rows
    from prudens.engine.discovery import load_models
    from prudens.engine.project import SETTINGS_FILE
    from prudens.schemas.names import suggestion
    from prudens.schemas.results.common import WORDING
    from prudens.warehouse.versions import Versions

    if sum((as_of is not None, run is not None, history)) > 1:
        raise typer.BadParameter("Give only one of --as-of, --run and --history.")
    if table is None:
        # The list of tables needs no project.
        is_project = (context.obj / SETTINGS_FILE).is_file()
        known = Versions(open_project(context).warehouse).warehouse if is_project else load_models()
        listed = [
            {"table": each.name, "model": each.model, "holds": each.doc.partition(". ")[0]}
            for each in known.tables.values()
        ]
        print_rows(pa.Table.from_pylist(listed), form)
        return
    versions = Versions(open_project(context).warehouse)
    if table not in (tables := versions.warehouse.tables):
        raise PrudensError(f"There is no result table '{table}'. {suggestion(table, tables)}")
    choices = _choose(versions, table, as_of, run, history)
    rows = versions.read(table, choices)
    if form is Format.table and len(choices) == 1 and not history:
        rows = rows.drop_columns(["run_id", "as_of"])
    if form is Format.table:
        rows = rows.drop_columns([name for name in WORDING[1:] if name in rows.column_names])
    print_rows(rows, form)
    tell_revisions(versions, {choice.run.as_of for choice in choices})


def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(help="A SELECT on inputs and results; try SHOW TABLES.")],
    form: FormatOption = Format.table,
) -> None:
    """Query the warehouse, read-only."""
    from prudens.cli.rows import print_rows
    from prudens.warehouse import query as queries

    project = open_project(context)
    with queries.query(project.warehouse, project.settings, query) as rows:
        print_rows(rows, form)


def _choose(
    versions: "Versions", table: str, as_of: date | None, run: str | None, history: bool
) -> list["Choice"]:
    """Choose the versions to show, and name them on standard error."""
    from prudens.schemas.notes import listing
    from prudens.warehouse.versions import Choice

    named = versions.find(run or (str(as_of) if as_of else None))
    definition = versions.warehouse.tables[table]
    model = definition.model
    if history:
        choices = versions.choose_history(table)
        approved = sum(choice.approved for choice in choices)
        remark(f"{approved} approved version(s); for other dates, the newest with these results.")
        if gaps := sorted(set(versions.by_date) - {choice.run.as_of for choice in choices}):
            remark(f"No {table} for {listing(list(map(str, gaps)))}.", "yellow")
        return choices
    if run:
        has_table = not model or named.done(model)
        has_table &= not named.predates(definition.since)
        choices = [Choice(named, versions.is_approved(named))] if has_table else []
    else:
        choices = versions.choose(table, named.as_of)
    if not choices and named.predates(definition.since):
        raise PrudensError(
            f"Run {named.run_id} is older than the table {table}, which came with release "
            f"{definition.since}. Run its date again to store one."
        )
    if not choices:
        state = f": {model} was {named.statuses.get(model, 'not run')}" if model else ""
        raise PrudensError(
            f"Run {named.run_id} has no {table}{state.replace('was failed', 'failed')}. "
            f"`prudens show notes --run {named.run_id}` says why; --as-of picks another date."
        )
    for choice in choices:
        why = "approved" if choice.approved else "not approved" if run else "newest, not approved"
        remark(f"{table} of run {choice.run.run_id} ({why})")
    return choices
