"""`runs`, `settings` and `sql`."""

from typing import TYPE_CHECKING, Annotated

import typer

from prudens.cli.arguments import Format, FormatOption, open_project
from prudens.cli.console import remark, say, terminal_width

if TYPE_CHECKING:
    from prudens.schemas.records import Run


def runs(context: typer.Context, form: FormatOption = Format.table) -> None:
    """List the stored runs."""
    import pyarrow as pa

    from prudens.cli.revisions import print_revisions
    from prudens.cli.rows import print_rows
    from prudens.engine.listings import run_list
    from prudens.warehouse.versions import Versions

    project = open_project(context)
    versions = Versions(project.warehouse)
    rows = run_list(project.models, versions)
    if form is Format.table and terminal_width():
        # A column for each model would not fit.
        rows = rows.select(["run_id", "status", "approved", "trigger", "created_at"])
        rows = rows.append_column(
            "models", pa.array(map(_models_in_words, versions.runs), pa.string())
        )
    print_rows(rows, form)
    print_revisions(versions)


def settings(
    context: typer.Context,
    table: Annotated[
        str | None, typer.Argument(metavar="TABLE", help="Such as credit. By default, all.")
    ] = None,
) -> None:
    """List every setting with its meaning and default, as TOML to copy from."""
    from prudens.demo.empty import commented_settings
    from prudens.engine.project import SETTINGS_FILE

    is_project = (context.obj / SETTINGS_FILE).is_file()
    say(commented_settings(open_project(context).models if is_project else None, table))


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
        if left_out := print_rows(rows, form, rows.schema.names, keys=1):
            remark(f"Left out, to fit: {', '.join(left_out)}. A pipe gets every column.", "yellow")


def _models_in_words(run: "Run") -> str:
    def having(status: str) -> str:
        return ", ".join(model for model, own in run.statuses.items() if own == status)

    exceptions = [
        f"{status}: {having(status)}" for status in ("failed", "skipped") if having(status)
    ]
    if set(run.models) < set(run.known_models):
        return "; ".join([f"only {', '.join(run.models)}", *exceptions])
    return "; ".join(exceptions) or "all done"
