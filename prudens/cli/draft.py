"""`run --draft`."""

import gc
from datetime import date

import typer

from prudens.cli.arguments import Format, chosen_models, open_project
from prudens.cli.console import err, remark, say
from prudens.engine.startup import loading
from prudens.schemas.errors import PrudensError


def run_draft(
    context: typer.Context,
    as_of: date,
    only: list[str] | None,
    changes: list[str],
    tables: list[str],
) -> None:
    with loading():
        from prudens.cli.bars import bars
        from prudens.cli.result_table import print_table
        from prudens.cli.summary import print_parts
        from prudens.engine.draft import compute_draft
        from prudens.engine.draft_changes import draft_changes, new_rows
        from prudens.engine.draft_summary import summarise_draft
        from prudens.engine.selection import table_named
        from prudens.engine.walk import ignore_progress
        from prudens.schemas.results import DATA
        from prudens.schemas.settings.overrides import Override

    try:
        overrides = list(map(Override.parse, changes))
    except PrudensError as error:
        raise typer.BadParameter(str(error), param_hint="--set") from None
    project = open_project(context).with_settings(overrides, "--set")
    models = chosen_models(project, only)
    wanted = [table_named(project.models.tables, name) for name in tables]
    for table in wanted:
        if table.model and table.model not in (*project.models.chosen(models), DATA):
            raise typer.BadParameter(
                f"{table.name} needs --only {table.model}.", param_hint="--show"
            )
    with bars() as advance:
        draft = compute_draft(
            project, as_of, models, advance if err.is_terminal else ignore_progress
        )
    # Python's last collections would go through all that the models imported, for 0.3 s.
    gc.freeze()
    found = draft_changes(project, draft)
    print_parts(summarise_draft(draft, found))
    for table in wanted:
        rows, total = new_rows(table, draft, found), len(draft.table(table.name))
        say(
            f"\n{table.name}: {len(rows):,} of the draft's {total:,} rows are new or differ", "bold"
        )
        if len(rows) and print_table(table, rows, Format.table, [], False, False, one_run=True):
            remark("A pipe gets every column.")
    if found and found.tables and not wanted:
        remark("`--show TABLE` prints the draft's rows that differ.")
    if failed := draft.run.failed_models:
        raise PrudensError(f"In the draft, {', '.join(failed)} failed.")
