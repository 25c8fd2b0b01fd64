"""Connecting a command to Prefect, and showing the progress of its flows."""

import importlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from prudens.cli.arguments import command_line
from prudens.cli.bars import bars
from prudens.cli.console import err, show_refusal, warn
from prudens.engine.project import Project
from prudens.engine.startup import loading
from prudens.flows.attended import attended
from prudens.flows.crashes import mark_as_told, report_killed
from prudens.flows.notices import FAILED
from prudens.flows.outbox import Outbox
from prudens.flows.progress import Listener, listener
from prudens.flows.server import connected


def abort(project: Project, error: Exception) -> None:
    """Show an error, send a notice of it and end the process. Any thread may call this.

    Every write to the warehouse is atomic, so it is safe to stop at any moment.
    """
    try:
        show_refusal(error)
        err.show_cursor()
        title = f"`{command_line()}` failed"
        for warning in Outbox(project.folder).notify(FAILED, title, [str(error)]):
            warn(warning)
        mark_as_told()
    finally:
        os._exit(1)


@contextmanager
def orchestrated(project: Project, models: Sequence[str] | None = None) -> Iterator[None]:
    """Connect to Prefect and show progress. Import flows only within this block.

    `models` are those that will be run; by default, all.
    """

    def load() -> None:
        with loading():
            importlib.import_module("prudens.flows.ingest")
            from prudens.engine.steps import import_models

            names = project.models.specs if models is None else models
            import_models(project.settings.plugins, names)

    # Prefect's log goes to its UI; the terminal gets the bars.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with bars() as advance:
        listener.set(Listener(advance, warn))
        advance("start Prefect", 0)
        with attended(project, command_line()), connected(project, load, partial(abort, project)):
            from prefect.client.orchestration import get_client

            advance("start Prefect", 1)
            with get_client(sync_client=True) as client:
                warnings = Outbox(project.folder).resend() + report_killed(project.folder, client)
            for warning in warnings:
                warn(warning)
            yield
