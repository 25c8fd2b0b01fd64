"""Showing a command's progress, and connecting it to Prefect."""

import importlib
import os
import pkgutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn

from prudens.cli.arguments import command_line
from prudens.cli.console import err, printable, remark, show_refusal
from prudens.engine.project import Project
from prudens.flows.attended import attended
from prudens.flows.crashes import mark_as_told, report_killed
from prudens.flows.notices import FAILED
from prudens.flows.outbox import Outbox
from prudens.flows.progress import Listener, listener
from prudens.flows.server import connected
from prudens.flows.startup import loading


class Warnings(Listener):
    """Prints warnings, and shows no progress."""

    def warn(self, message: str) -> None:
        remark(f"Warning: {message}", "yellow")


class Bars(Warnings):
    """A bar for each activity under way; off a terminal, a line as each ends."""

    def __init__(self, display: Progress) -> None:
        self._display = display
        self._bars: dict[str, TaskID] = {}
        self._quarters: dict[str, int] = {}

    def advance(self, activity: str, fraction_done: float) -> None:
        if err.is_terminal:
            if activity not in self._bars:
                self._bars[activity] = self._display.add_task(printable(activity), total=1)
            bar = self._bars[activity]
            self._display.update(bar, completed=fraction_done, visible=fraction_done < 1)
            return
        quarters = int(4 * fraction_done)
        if quarters > self._quarters.get(activity, 0) and (quarters == 4 or activity == "periods"):
            self._quarters[activity] = quarters
            remark(f"{activity}: {'finished' if quarters == 4 else f'{fraction_done:.0%}'}")


@contextmanager
def bars() -> Iterator[Bars]:
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn()
    with Progress(
        *columns,
        TimeElapsedColumn(),
        console=err,
        transient=True,
        disable=not err.is_terminal,
        redirect_stdout=False,
    ) as display:
        yield Bars(display)


def abort(project: Project, error: Exception) -> None:
    """Tell of a fault and end the process, from any thread. The warehouse is safe at any moment."""
    try:
        show_refusal(error)
        err.show_cursor()
        title = f"`{command_line()}` failed"
        for warning in Outbox(project.folder).notify(FAILED, title, [str(error)]):
            Warnings().warn(warning)
        mark_as_told()
    finally:
        os._exit(1)


@contextmanager
def orchestrated(project: Project, models: Sequence[str] | None = None) -> Iterator[None]:
    """Within this block flows can be imported and called. Import them no sooner.

    `models` are those that will be run; by default, all.
    """

    def load() -> None:
        with loading():
            importlib.import_module("prudens.flows.ingest")
            for model in project.models.specs if models is None else models:
                # A model that cannot be imported fails in its own step, and the others still run.
                with suppress(Exception):
                    pkgutil.resolve_name(project.models.specs[model].steps)

    # Prefect's log goes to its UI; the terminal gets the bars.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with bars() as shown:
        listener.set(shown)
        shown.advance("start Prefect", 0)
        with attended(project, command_line()), connected(project, load, partial(abort, project)):
            from prefect.client.orchestration import get_client

            shown.advance("start Prefect", 1)
            with get_client(sync_client=True) as client:
                warnings = Outbox(project.folder).resend() + report_killed(project.folder, client)
            for warning in warnings:
                shown.warn(warning)
            yield
