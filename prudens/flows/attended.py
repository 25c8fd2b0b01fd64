"""Seeing that someone is told when a command fails before, around or beneath its flow."""

import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from prudens.engine.faults import DISK_FULL, machine_fault
from prudens.engine.project import Project
from prudens.flows import progress
from prudens.flows.crashes import claimed
from prudens.flows.notices import FAILED
from prudens.flows.outbox import Outbox
from prudens.flows.server import ServerFault
from prudens.schemas.errors import PrudensError

# With less than this, Prefect's database cannot be relied on to start or to record a run.
_FEWEST_BYTES = 16_000_000


def cause_of(error: Exception) -> str:
    """Put an error in words that quote no data."""
    known = error if isinstance(error, PrudensError) else machine_fault(error)
    return str(known) if known else type(error).__name__


def is_new(error: Exception) -> bool:
    """Tell whether nobody has announced this error yet. After this call, somebody has."""
    new = not getattr(error, "announced", False)
    error.announced = True  # type: ignore[attr-defined]
    return new


@contextmanager
def telling_failure(project_folder: Path, command: str) -> Iterator[None]:
    """Send a notice if the block fails: one a day, since a service may restart every minute."""
    try:
        yield
    except Exception as error:
        if is_new(error):
            outbox = Outbox(project_folder)
            for warning in outbox.notify_daily(FAILED, f"`{command}` failed", [cause_of(error)]):
                progress.listener.get().warn(warning)
        raise


@contextmanager
def attended(project: Project, command: str) -> Iterator[None]:
    """Run a command's work so that its failure or its death is told, by its true cause."""
    Outbox(project.folder).remember_recipients()
    with _exiting_on_sigterm(), telling_failure(project.folder, command):
        project.warehouse.open()
        _refuse_a_full_disk(project)
        try:
            with claimed(project.folder, command):
                yield
        except Exception as error:
            if isinstance(error, ServerFault) or not isinstance(error, PrudensError):
                _refuse_a_full_disk(project)
            raise


@contextmanager
def _exiting_on_sigterm() -> Iterator[None]:
    """Prefect passes the signal on once it has told of it. To die of it would be to tell twice."""
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _refuse_a_full_disk(project: Project) -> None:
    if shutil.disk_usage(project.folder).free < _FEWEST_BYTES:
        raise PrudensError(DISK_FULL) from None
