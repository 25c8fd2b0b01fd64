"""Turning any exception into words that are safe for Prefect's database and useful to the user."""

import errno
import traceback
import uuid
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import TypeVar

import duckdb

from prudens.schemas.errors import InvalidResult, PrudensError, UndeclaredUse
from prudens.warehouse.files import file_mode, make_private_folder
from prudens.warehouse.store import Warehouse

_R = TypeVar("_R")
_TRANSIENT = {errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.EIO, errno.ESTALE, errno.ETIMEDOUT}
_FULL = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
_FULL_WORDS = ("No space left", "not enough space", "File too large", "quota exceeded")
# Windows: another process, often a virus scanner, holds the file (5, 32, 33), or a share is away.
_TRANSIENT_ON_WINDOWS = {5, 32, 33, 53, 59, 64, 121}
DISK_FULL = "The disk is full. Nothing stored is lost: free space, and run again."


class TransientFault(PrudensError):
    """A fault of the machine that may be gone on a second try. Only these are retried."""


def guarded(warehouse: Warehouse, work: Callable[[], _R]) -> _R:
    """Do the work; whatever goes wrong comes out as a `PrudensError` that quotes no cell."""
    try:
        return work()
    except PrudensError as error:
        safe = error
    except Exception as error:
        safe = explain(warehouse, error)
    # Raised outside the handler, so that no chained exception carries the original's text along.
    safe.__cause__ = safe.__context__ = None
    raise safe


def machine_fault(error: Exception) -> PrudensError | None:
    """Put the error in words, if the disk, the memory or a permission is its cause."""
    code = error.errno if isinstance(error, OSError) else None
    writing = isinstance(error, OSError | duckdb.Error)
    if code in _FULL or (writing and any(words in str(error) for words in _FULL_WORDS)):
        return PrudensError(DISK_FULL)
    if isinstance(error, MemoryError | duckdb.OutOfMemoryException):
        return PrudensError(
            "Memory ran out. Raise database_memory_gb if the machine has more, "
            "or lower [compute] workers."
        )
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        if code in _TRANSIENT or getattr(error, "winerror", None) in _TRANSIENT_ON_WINDOWS:
            return TransientFault(
                f"{place}{error.strerror}. Check the disk or share, and its permissions."
            )
        return PrudensError(f"{place}{error.strerror}. Check the path and its permissions.")
    return None


def explain(warehouse: Warehouse, error: Exception) -> PrudensError:
    if known := machine_fault(error):
        return known
    what = str(error) if isinstance(error, InvalidResult | UndeclaredUse) else type(error).__name__
    log = warehouse.logs / f"{datetime.now(UTC):%Y%m%dT%H%M%S}-{uuid.uuid4().hex[:6]}.log"
    with suppress(OSError):
        # A draft or a check may come before there is a warehouse.
        make_private_folder(warehouse.root)
        make_private_folder(warehouse.logs)
        log.touch(mode=file_mode(log.parent))
        log.write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    return PrudensError(
        f"An error in Prudens itself ({what}). The details are in warehouse/logs/{log.name}, "
        "which may quote confidential data."
    )
