"""`run --draft`."""

from datetime import date

import typer

from prudens.cli.arguments import chosen_models, open_project
from prudens.cli.console import err
from prudens.engine.startup import loading
from prudens.schemas.errors import PrudensError


def run_draft(
    context: typer.Context, as_of: date, only: list[str] | None, changes: list[str]
) -> None:
    with loading():
        from prudens.cli.bars import bars
        from prudens.cli.summary import print_parts
        from prudens.engine.draft import compute_draft
        from prudens.engine.draft_changes import draft_changes
        from prudens.engine.draft_summary import summarise_draft
        from prudens.engine.ingest import unheard
        from prudens.schemas.settings.overrides import Override

    try:
        overrides = list(map(Override.parse, changes))
    except PrudensError as error:
        raise typer.BadParameter(str(error), param_hint="--set") from None
    project = open_project(context).with_settings(overrides, "--set")
    models = chosen_models(project, only)
    with bars() as shown:
        draft = compute_draft(project, as_of, models, shown.advance if err.is_terminal else unheard)
    print_parts(summarise_draft(draft, draft_changes(project, draft)))
    if failed := draft.run.failed_models:
        raise PrudensError(f"In the draft, {', '.join(failed)} failed.")
