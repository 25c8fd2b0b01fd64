"""Where a run's tasks are computed: on this machine, or on Dask."""

import contextvars
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar
from uuid import UUID

from prefect import Task
from prefect.futures import PrefectTaskRunFuture
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from prudens.engine.ingest import Ingested
from prudens.engine.project import Project
from prudens.engine.spares import spares
from prudens.engine.steps import import_models
from prudens.flows.prefect_internals import send_records_of_worker, submit_after
from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Plan
from prudens.schemas.settings.operations import ComputeSettings

_T = TypeVar("_T")
# With fewer rows to work through, a spare process costs more to start than it saves.
_ROWS_FOR_SPARES = 300_000


class Workers:
    """A task runner that takes no more work once the run is given up."""

    def __init__(self, runner: TaskRunner[Any]) -> None:
        self._runner = runner
        self._given_up: str | None = None

    def submit(
        self, task: Task[..., Any], parameters: dict[str, Any], after: Sequence[UUID]
    ) -> PrefectTaskRunFuture[Any]:
        self._refuse_if_given_up()
        return submit_after(self._runner, task, parameters, after)

    def wait(self, future: Any) -> None:
        future.wait()

    def in_spare_time(self, items: Sequence[_T]) -> Iterator[_T]:
        """Yield each item when a task for it would hold up no other. Dask decides that itself."""
        yield from items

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


class _Threads(Workers):
    """This machine, which takes tasks in the order in which they come."""

    def __init__(self, runner: TaskRunner[Any], count: int) -> None:
        super().__init__(runner)
        self._count = count
        self._unfinished: set[futures.Future[Any]] = set()

    def submit(
        self, task: Task[..., Any], parameters: dict[str, Any], after: Sequence[UUID]
    ) -> Any:
        future: Any = super().submit(task, parameters, after)
        self._unfinished.add(future.wrapped_future)
        future.wrapped_future.add_done_callback(self._unfinished.discard)
        return future

    def in_spare_time(self, items: Sequence[_T]) -> Iterator[_T]:
        for item in items:
            # A few parts are likely to be long ones, which should not be left to the end.
            while len(items) > self._count and len(busy := self._busy()) > self._count:
                futures.wait(busy, return_when=futures.FIRST_COMPLETED)
            yield item

    def _busy(self) -> list[futures.Future[Any]]:
        return [future for future in self._unfinished.copy() if not future.done()]


class _Cluster(Workers):
    """Dask, which would itself wait for ever for a worker."""

    def __init__(self, runner: Any, settings: ComputeSettings) -> None:
        super().__init__(runner)
        self._dask, self._settings = runner, settings

    def has_workers(self) -> bool:
        with suppress(OSError, RuntimeError):
            return self._dask.client.status == "running" and bool(self._dask.client.nthreads())
        return False

    def wait(self, future: Any) -> None:
        last_seen = time.monotonic()
        future.wait(1)
        while (status := future.wrapped_future.status) not in ("finished", "error"):
            if status == "cancelled":
                self._give_up("The Dask scheduler was lost")
            elif self.has_workers():
                last_seen = time.monotonic()
            elif time.monotonic() > last_seen + self._settings.dask_wait_seconds:
                self._give_up("Every Dask worker was lost")
            self._refuse_if_given_up()
            future.wait(1)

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
        count = settings.worker_count - 1 if rows >= _ROWS_FOR_SPARES else 0
        prepare = partial(import_models, project.settings.plugins, plans[0].models)
        with spares(count, prepare), ThreadPoolTaskRunner[Any](settings.worker_count) as threads:
            yield _Threads(threads, settings.worker_count)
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
