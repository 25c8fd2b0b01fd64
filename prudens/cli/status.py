"""`status`."""

from datetime import UTC, datetime
from typing import Annotated

import typer

from prudens.cli.arguments import open_project
from prudens.cli.console import say


def status(
    context: typer.Context,
    without_serve: Annotated[
        bool, typer.Option("--without-serve", help="Do not expect `prudens serve` to be running.")
    ] = False,
) -> None:
    """Say whether the monthly run is in good order. Exits 1 if anything needs attention."""
    from prudens.flows.status import checks

    found = checks(open_project(context), datetime.now(UTC), expect_serving=not without_serve)
    for check in found:
        verdict, style = ("ok", None) if check.ok else ("PROBLEM", "red")
        say(f"{verdict:8} {check.name:20} {check.finding}", style)
    if not all(check.ok for check in found):
        raise typer.Exit(1)
