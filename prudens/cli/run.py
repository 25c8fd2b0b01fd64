"""`run`, `backfill`, `serve` and `status`."""

import os
from datetime import UTC, date, datetime
from enum import StrEnum
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

from prudens.cli.arguments import (
    OnlyOption,
    chosen_models,
    comma_separated,
    command_line,
    date_option,
    open_project,
)
from prudens.cli.console import remark, say, warn

if TYPE_CHECKING:
    from prudens.engine.project import Project


class Period(StrEnum):
    quarter = "quarter"
    month = "month"
    week = "week"


def run(
    context: typer.Context,
    as_of: Annotated[date, date_option("--as-of", "The reporting date")],
    only: OnlyOption = None,
    draft: Annotated[
        bool,
        typer.Option("--draft", help="Store nothing, and say what differs from the official run."),
    ] = False,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="With --draft: change a setting, as in contagion.lgd=0.5. Repeatable.",
        ),
    ] = None,
    tables: Annotated[
        list[str] | None,
        typer.Option(
            "--show",
            metavar="TABLE",
            help="With --draft: print this table's rows that differ. Repeatable.",
        ),
    ] = None,
) -> None:
    """Ingest, compute, store and report one date; or try it, with --draft."""
    if draft:
        from prudens.cli.draft import run_draft

        run_draft(context, as_of, only, changes or [], comma_separated(tables))
        return
    if tables:
        raise typer.BadParameter("Add --draft, or use `prudens show TABLE`.", param_hint="--show")
    if changes:
        raise typer.BadParameter(
            "A stored run takes its settings from prudens.toml alone, so that later months agree "
            "with it. Add --draft to try the change, or write it in that file.",
            param_hint="--set",
        )
    from prudens.cli.progress import orchestrated

    project = _open_unattended(context)
    models, incomplete = chosen_models(project, only), None
    with orchestrated(project, models):
        from prudens.flows.run import IncompleteRun, supervisory_run

        try:
            stored = supervisory_run(str(project.folder), as_of, models)
        except IncompleteRun as error:
            stored, incomplete = error.run, error

    from prudens.cli.summary import print_summary

    print_summary(project, stored)
    if incomplete:
        raise incomplete


def backfill(
    context: typer.Context,
    first: Annotated[date, date_option("--from", "The first period")],
    last: Annotated[date, date_option("--to", "The last period")],
    every: Annotated[
        Period, typer.Option(help="Ends of quarters or months, or weeks counted from --from.")
    ] = Period.quarter,
    force: Annotated[bool, typer.Option("--force", help="Redo up-to-date periods too.")] = False,
    only: OnlyOption = None,
) -> None:
    """Run each past period that is missing, or whose data or settings changed."""
    from prudens.cli.progress import orchestrated
    from prudens.cli.revisions import print_revisions
    from prudens.warehouse.versions import Versions

    if first > last:
        raise typer.BadParameter(f"{first} is after --to {last}.", param_hint="--from")
    project, incomplete = _open_unattended(context), None
    models = chosen_models(project, only)
    with orchestrated(project, models):
        from prudens.flows import backfill as flows

        try:
            done = flows.backfill(str(project.folder), first, last, every.value, force, models)
        except flows.IncompleteBackfill as error:
            done, incomplete = error.done, error
    for day, cause in sorted(done.failures.items()):
        say(f"{day}: {cause}", "red")
    computed = sum(stored.as_of not in done.failures for stored in done.runs)
    say(f"{computed} computed, {len(done.up_to_date)} up to date, {len(done.failures)} failed.")
    print_revisions(Versions(project.warehouse), done.periods, say)
    if done.report:
        say(f"Report: {done.report}")
    if incomplete:
        raise incomplete
    remark("`prudens show TABLE --history` gives a table's series.")


def serve(
    context: typer.Context,
    host: Annotated[str | None, typer.Option(help="Address to listen on.")] = None,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Port of the UI.")] = None,
) -> None:
    """Start Prefect's server and UI, with the monthly schedule."""
    from prudens.cli.progress import abort
    from prudens.engine.schedule import start_times
    from prudens.flows import serve as serving
    from prudens.flows.attended import attended

    project = _open_unattended(context)
    server, schedule = project.settings.server, project.settings.schedule

    def announce(url: str) -> None:
        say(f"Prefect UI: {url}")
        if os.environ.get("PRUDENS_PASSWORD"):
            say("Sign in with prudens:PASSWORD.")
        say(f"Monthly run: '{schedule.cron}' ({schedule.timezone}). Stop with Ctrl-C.")
        for start in islice(start_times(schedule, datetime.now(UTC)), 3):
            say(f"  {start:%Y-%m-%d %H:%M:%S}")

    remark("Starting Prefect...")
    with attended(project, command_line()):
        port = server.port if port is None else port
        serving.serve(project, host or server.host, port, announce, partial(abort, project))
    remark("Stopped.")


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


def _open_unattended(context: typer.Context) -> "Project":
    """Open the project for a command that may run unattended. A failure sends a notice."""
    from prudens.flows.attended import telling_failure
    from prudens.flows.progress import Listener, listener

    listener.set(Listener(warn=warn))
    with telling_failure(context.obj, command_line()):
        return open_project(context)
