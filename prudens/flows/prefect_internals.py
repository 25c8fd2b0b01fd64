"""Every use of Prefect that its documentation does not promise to keep.

Check each of these before raising the cap on Prefect's version in `pyproject.toml`. Prefect is
imported within the functions, since a process must set its environment first.
"""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any
from uuid import UUID

from prudens.schemas.errors import PrudensError

if TYPE_CHECKING:
    from prefect import Task
    from prefect.futures import PrefectTaskRunFuture
    from prefect.task_runners import TaskRunner

# Defaults for the server's services, which suit a brief run better than Prefect's own.
TUNING = {
    # The default of 2 s stalls the end of every flow.
    "PREFECT_LOGGING_TO_API_BATCH_INTERVAL": "0.1",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    # One write for many task records, rather than one each, and soon enough to await at exit.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
    # Prefect rounds this one down to whole seconds, and at 0 it spins.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.3",
    # Prudens uses no blocks, and registering them slows every start.
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
}


def submit_after(
    runner: TaskRunner[Any], task: Task[..., Any], parameters: dict[str, Any], after: Sequence[UUID]
) -> PrefectTaskRunFuture[Any]:
    """Submit a task, with an edge in Prefect's graph from each of some tasks that have ended.

    `wait_for` would draw them too, but would not run the task after one that failed. Prefect hangs
    these edges on a parameter, so they go on the first: the folder that those tasks filled.
    """
    from prefect.client.schemas.objects import RunInput, TaskRunResult

    edges: set[RunInput] = {TaskRunResult(id=each) for each in after}
    future: PrefectTaskRunFuture[Any] = runner.submit(
        task, parameters, dependencies={next(iter(parameters)): edges}
    )
    return future


def send_queued_records(seconds: float) -> None:
    """Send the logs and events that this process still holds."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=seconds)
    EventsWorker.drain_all(timeout=seconds)


async def send_records_of_worker(seconds: float) -> None:
    """Make a Dask worker send its records and hang up.

    It would otherwise send every later run's events to the first server that it ever met.
    """
    await asyncio.to_thread(send_queued_records, seconds)


def server_application(embedded: bool) -> Callable[..., Any]:
    """Return Prefect's server as an ASGI application. An embedded one has no UI or scheduler."""
    from prefect.server.api.server import create_app

    return create_app(ephemeral=embedded, final=True)


def build_database() -> None:
    """Create the server's tables, by running all its migrations."""
    from prefect.server.database import provide_database_interface

    asyncio.run(provide_database_interface().create_db())


def tidy_logs(hook: str) -> None:
    """Keep a refusal's traceback, and Prefect's lines on a hook and on success, out of the log."""

    def tidy(record: logging.LogRecord) -> bool:
        if record.exc_info and isinstance(record.exc_info[1], PrudensError):
            record.exc_info = None
        message = record.getMessage()
        return hook not in message and message != "Finished in state Completed()"

    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).addFilter(tidy)
