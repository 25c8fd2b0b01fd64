"""Noticing that a process was killed, which it cannot say for itself.

Prefect's runner and workers watch the flows that they start. A command has no such parent, so it
holds a lock while it works. A lock that is free, with its file still there, marks a death.
"""

from __future__ import annotations

import multiprocessing
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import UUID

import httpx
from filelock import FileLock

from prudens.engine.project import PREFECT_FOLDER
from prudens.flows.notices import FAILED
from prudens.flows.outbox import Outbox
from prudens.warehouse.files import make_private_folder, unique_name

if TYPE_CHECKING:
    from prefect import Flow, State
    from prefect.client.orchestration import SyncPrefectClient
    from prefect.client.schemas.objects import FlowRun

# Names the claim's file: the command on its first line, then the ids of its flow runs.
_CLAIM = "PRUDENS_CLAIM"
_UNFINISHED = ["SCHEDULED", "PENDING", "RUNNING"]
_TOLD = "told"
_KILLED = "Its process was killed, perhaps for lack of memory, or the machine went down."
_NOTHING_LOST = "Nothing stored is lost. `prudens status` says what is left to do."


@contextmanager
def claimed(project_folder: Path, command: str) -> Iterator[None]:
    """Leave a trace if this process dies within the block."""
    for folder in (project_folder / PREFECT_FOLDER, _claims(project_folder)):
        make_private_folder(folder)
    claim = _claims(project_folder) / f"{unique_name()}.txt"
    try:
        with FileLock(claim.with_suffix(".lock")):
            try:
                claim.write_text(" ".join(command.split()) + "\n", encoding="utf-8")
                os.environ[_CLAIM] = str(claim)
                yield
            finally:
                os.environ.pop(_CLAIM, None)
                claim.unlink(missing_ok=True)
    finally:
        with suppress(OSError):
            claim.with_suffix(".lock").unlink()


def join_claim(flow_run_id: str) -> None:
    """Add a flow run to its command's claim. A flow that `serve` started also ends with it."""
    if claim := os.environ.get(_CLAIM):
        with suppress(OSError), Path(claim).open("r+", encoding="utf-8") as file:
            file.seek(0, os.SEEK_END)
            print(flow_run_id, file=file)
        if parent := multiprocessing.parent_process():
            threading.Thread(target=_exit_after, args=[parent], daemon=True).start()


def mark_as_told() -> None:
    """Leave this process's flow runs to be ended later, with no notice that it was killed."""
    with suppress(KeyError, OSError), Path(os.environ[_CLAIM]).open("a", encoding="utf-8") as file:
        print(_TOLD, file=file)


def report_killed(project_folder: Path, client: SyncPrefectClient) -> list[str]:
    """Tell of each command that was killed, and end its flow runs. Return any warnings."""
    warnings = []
    for claim in sorted(_claims(project_folder).glob("*.txt")):
        # The lock of a living command times out, which is an OSError.
        with suppress(OSError):
            with FileLock(claim.with_suffix(".lock"), timeout=0):
                text = claim.read_text(encoding="utf-8", errors="replace")
                command, *ids = text.splitlines() or ["prudens"]
                if _TOLD not in ids:
                    title = f"`{command}` was killed"
                    unsent = Outbox(project_folder).notify(FAILED, title, [_KILLED, _NOTHING_LOST])
                    warnings += [f"An earlier {title}.", *unsent]
                claim.unlink()
                with suppress(ValueError, httpx.HTTPError):
                    end_abandoned(client, [UUID(each) for each in ids if each != _TOLD])
            claim.with_suffix(".lock").unlink()
    return warnings


def report_crash(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Prefect's hook for a flow run that was killed or interrupted."""
    from prefect.client.orchestration import get_client

    if flow_run.parent_task_run_id:
        return
    folder, cause = flow_run.parameters["project"], state.message or _KILLED
    with get_client(sync_client=True) as client:
        try:
            # The runner's copy still has the random name that the run was created with.
            flow_run = client.read_flow_run(flow_run.id)
        finally:
            Outbox(folder).notify(FAILED, f"{flow_run.name} crashed", [cause, _NOTHING_LOST])
        end_abandoned(client, [flow_run.id])


def end_abandoned(client: SyncPrefectClient, flow_run_ids: list[UUID]) -> None:
    """Mark as crashed whatever is unfinished of some flow runs, their tasks and their subflows."""
    from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
    from prefect.states import Crashed

    if not flow_run_ids:
        return
    among = {"any_": flow_run_ids}
    these = FlowRunFilter.model_validate({"id": among})
    begun = TaskRunFilter.model_validate({"state": {"type": {"any_": _UNFINISHED}}})
    for run in client.read_flow_runs(flow_run_filter=these):
        if run.state and not run.state.is_final():
            client.set_flow_run_state(run.id, Crashed(message=_KILLED), force=True)
    for task in client.read_task_runs(flow_run_filter=these, task_run_filter=begun):
        client.set_task_run_state(task.id, Crashed(message=_KILLED), force=True)
    inner = FlowRunFilter.model_validate({"parent_flow_run_id": among})
    end_abandoned(client, [run.id for run in client.read_flow_runs(flow_run_filter=inner)])


def _claims(project_folder: Path) -> Path:
    return project_folder / PREFECT_FOLDER / "running"


def _exit_after(parent: multiprocessing.process.BaseProcess) -> None:
    parent.join()
    os._exit(1)
