"""The commands, in the order of the help page."""

from pathlib import Path
from typing import Annotated

import typer

from prudens import __version__
from prudens.cli import audit, diff, explain, load, look, run, show, start, what_if, write

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    # A rich traceback would print local variables, and so borrowers' data.
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"prudens {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    folder: Annotated[
        Path, typer.Option("-C", metavar="DIR", help="The project folder.", show_default=False)
    ] = Path(),
    _version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """The monthly credit-risk run of a bank supervisor. Try `prudens demo`."""
    context.obj = folder


_PANELS = {
    "Start": (start.demo, start.init, look.settings),
    "Load": (load.check, load.ingest),
    "Run": (run.run, run.backfill, run.serve, run.status),
    "Look": (look.runs, show.show, look.sql, explain.explain, what_if.what_if),
    "Publish": (write.report, write.export),
    "Audit": (diff.diff, audit.reproduce, audit.approve, audit.verify, audit.set_aside),
}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)
