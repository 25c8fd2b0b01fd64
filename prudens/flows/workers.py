"""Where a run's tasks are computed: on this machine, or on Dask."""

import contextvars
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar, cast
from uuid import UUID

from prefect import Task
from prefect.futures import PrefectWrappedFuture
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from prudens.engine.ingest import Ingested
from prudens.engine.project import Project
from prudens.engine.steps import import_models
from prudens.engine.worker_processes import worker_processes
from prudens.flows.prefect_internals import send_records_of_worker, submit_after
from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Plan
from prudens.schemas.settings.operations import ComputeSettings

_T = TypeVar("_T")
TaskFuture = PrefectWrappedFuture[Any, Any]
# With fewer rows to work through, a worker process costs more to start than it saves.
_ROWS_FOR_PROCESSES = 300_000


class Workers:
    """This machine's threads, which take no more work once the run is given up."""

    def __init__(self, runner: TaskRunner[Any], capacity: float) -> None:
        self.capacity = capacity
        self._runner = runner
        self._given_up: str | None = None

    def submit(
        self, task: Task[..., Any], parameters: dict[str, Any], after: Sequence[UUID]
    ) -> TaskFuture:
        self._refuse_if_given_up()
        return cast(TaskFuture, submit_after(self._runner, task, parameters, after))

    def take(self, ended: SimpleQueue[_T]) -> _T:
        """Wait for the next item of a queue that these workers' tasks fill as they end."""
        return ended.get()

    def check(self, ended: TaskFuture) -> None:
        """Raise if a task was ended by more than a failure of its own."""
        ended.wait()

    def abandon(self, tasks: Iterable[TaskFuture]) -> None:
        """Cancel the tasks that have not begun, and wait for the others."""
        futures.wait([task.wrapped_future for task in tasks if not task.wrapped_future.cancel()])

    def in_threads(self, work: Callable[[_T], None], items: Iterable[_T], at_once: int) -> None:
        """Call a function on each item, in threads that see the current flow run."""
        pool = futures.ThreadPoolExecutor(at_once)
        try:
            for future in [pool.submit(contextvars.copy_context().run, work, i) for i in items]:
                future.result()
        except BaseException as error:
            if not isinstance(error, Exception):
                self._given_up = "The run was interrupted."
            raise
        finally:
            pool.shutdown(cancel_futures=True)

    def _refuse_if_given_up(self) -> None:
        if self._given_up:
            raise PrudensError(self._given_up)


class _Cluster(Workers):
    """Dask, which would itself wait for ever for a worker."""

    def __init__(self, runner: Any, settings: ComputeSettings) -> None:
        super().__init__(runner, math.inf)
        self._dask, self._settings = runner, settings

    def has_workers(self) -> bool:
        with suppress(OSError, RuntimeError):
            return self._dask.client.status == "running" and bool(self._dask.client.nthreads())
        return False

    def take(self, ended: SimpleQueue[_T]) -> _T:
        last_seen = time.monotonic()
        while True:
            with suppress(Empty):
                return ended.get(timeout=1)
            if self.has_workers():
                last_seen = time.monotonic()
            elif time.monotonic() > last_seen + self._settings.dask_wait_seconds:
                self._give_up("Every Dask worker was lost")
            self._refuse_if_given_up()

    def check(self, ended: TaskFuture) -> None:
        if ended.wrapped_future.status == "cancelled":
            self._give_up("The Dask scheduler was lost")
            self._refuse_if_given_up()

    def abandon(self, tasks: Iterable[TaskFuture]) -> None:
        """Wait for none, since their workers may be gone. Dask drops them with its client."""

    def send_records(self, seconds: float) -> None:
        if not self._given_up:
            with suppress(OSError):
                self._dask.client.run(send_records_of_worker, seconds, on_error="ignore")

    def _give_up(self, cause: str) -> None:
        self._given_up = f"{cause} ({self._settings.dask_address}). Restart it, and run again."


@contextmanager
def open_workers(project: Project, ingested: Ingested, plans: Sequence[Plan]) -> Iterator[Workers]:
    settings = project.settings.compute
    if not settings.dask_address:
        rows = len(plans) * sum(file.batch.reading.rows_stored for file in ingested.files)
        count = settings.worker_count - 1 if rows >= _ROWS_FOR_PROCESSES else 0
        prepare = partial(import_models, project.settings.plugins, plans[0].models)
        with (
            worker_processes(count, prepare),
            ThreadPoolTaskRunner[Any](settings.worker_count) as threads,
        ):
            yield Workers(threads, settings.worker_count)
        return
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise PrudensError("dask_address needs the `dask` extra of Prudens. Install it.") from None
    with DaskTaskRunner(address=settings.dask_address) as runner:
        cluster = _Cluster(runner, settings)
        if not cluster.has_workers():
            raise PrudensError(
                f"No Dask scheduler with workers answers at {settings.dask_address}. "
                "Start one, or remove dask_address to compute here."
            )
        # A run that was killed may have left the workers connected to its server.
        cluster.send_records(0)
        yield cluster
        cluster.send_records(30)
