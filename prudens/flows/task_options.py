"""The one kind of Prefect task and of flow that Prudens uses, and their records at exit."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

import httpx
from prefect import Flow, Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import TaskRunFilter, TaskRunFilterId
from prefect.client.schemas.objects import State, TaskRun
from prefect.context import FlowRunContext

from prudens.engine.faults import TransientFault
from prudens.flows import progress
from prudens.flows.crashes import report_crash
from prudens.flows.prefect_internals import send_queued_records, tidy_logs

_P = ParamSpec("_P")
_R = TypeVar("_R")
# `prudens serve` begins the idempotency key of each run that it starts with this.
SCHEDULE_KEY = "prudens-schedule"
_RETRY_SECONDS = [1.0, 10.0]
_SECONDS_TO_RECORD = 30

# The server records tasks in order, so the last few stand for all.
_last_ended: deque[UUID] = deque(maxlen=100)


def prudens_task(name: str, run_name: str) -> Callable[[Callable[_P, _R]], Task[_P, _R]]:
    """Make a task that caches and stores nothing, and is retried for transient faults alone."""
    return lambda function: Task(
        function,
        name=name,
        task_run_name=run_name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(_RETRY_SECONDS),
        retry_delay_seconds=_RETRY_SECONDS,
        retry_condition_fn=_is_transient,
        on_completion=[_note_end],
        on_failure=[_note_end],
    )


def prudens_flow(
    name: str, run_name: str | Callable[[], str]
) -> Callable[[Callable[_P, _R]], Flow[_P, _R]]:
    """Make a flow that stores nothing, and whose crash is told."""
    return lambda function: Flow(
        function, name=name, flow_run_name=run_name, persist_result=False, on_crashed=[report_crash]
    )


def started_by_hand() -> bool:
    """Tell whether someone started this flow run from a deployment, as the UI's form does."""
    context = FlowRunContext.get()
    if not (context and (run := context.flow_run) and run.deployment_id):
        return False
    return not (run.auto_scheduled or (run.idempotency_key or "").startswith(SCHEDULE_KEY))


def warn(message: str) -> None:
    """Tell both the UI and the terminal."""
    get_run_logger().warning(message)
    progress.listener.get().warn(message)


def await_records() -> None:
    """Wait until the server holds every task's end; an embedded one loses those still queued."""
    send_queued_records(_SECONDS_TO_RECORD)
    awaited = set(_last_ended)
    deadline = time.monotonic() + _SECONDS_TO_RECORD
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        while awaited and time.monotonic() < deadline:
            time.sleep(0.1)
            wanted = TaskRunFilter(id=TaskRunFilterId(any_=list(awaited)))
            found = client.read_task_runs(task_run_filter=wanted)
            awaited -= {run.id for run in found if run.state and run.state.is_final()}


def _is_transient(task: Task[..., Any], task_run: TaskRun, state: State[Any]) -> bool:
    return isinstance(state.data, TransientFault)


def _note_end(task: Task[..., Any], task_run: TaskRun, state: State[Any]) -> None:
    _last_ended.append(task_run.id)


tidy_logs(hook=_note_end.__name__)
