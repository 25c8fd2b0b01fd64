"""Writing files so that a crash leaves either the old state or the new."""

import hashlib
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _flush_file(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _flush_folder(path: Path) -> None:
    # Windows and some network file systems cannot flush a folder, and do not need to.
    with suppress(OSError):
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _rename(source: Path, destination: Path) -> None:
    # Windows refuses while a reader or a virus scanner has either open, which is seldom for long.
    for seconds in (0.05, 0.2, 0.5):
        with suppress(PermissionError):
            source.replace(destination)
            return
        time.sleep(seconds)
    source.replace(destination)


def move_into_place(staged: Path, destination: Path) -> None:
    """Move a finished file or folder into place in one step, once it is safely on disk."""
    for path in sorted(staged.iterdir()) if staged.is_dir() else [staged]:
        path.chmod(file_mode(destination.parent))
        _flush_file(path)
    if staged.is_dir():
        staged.chmod(destination.parent.stat().st_mode & 0o7777)
        _flush_folder(staged)
    _rename(staged, destination)
    _flush_folder(destination.parent)


def file_mode(folder: Path) -> int:
    """Return a mode as open as the folder's: private, unless the owner has shared it."""
    return folder.stat().st_mode & 0o666


@contextmanager
def replacing(destination: Path) -> Iterator[Path]:
    """A path to write to, which becomes `destination` only if the block ends well."""
    draft = destination.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        yield draft
        _rename(draft, destination)
    finally:
        draft.unlink(missing_ok=True)
