"""Writing files so that a crash leaves either the old state or the new."""

import hashlib
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

WINDOWS = os.name == "nt"


def unique_name() -> str:
    """Return a name for a temporary file: a short one, as Windows limits a path's length."""
    return secrets.token_hex(6)


def make_private_folder(folder: Path) -> None:
    """Make a folder for its owner alone. On Windows it inherits its parent's access list."""
    # There, Python answers 0o700 with an access list of its own, which shuts out the group.
    folder.mkdir(mode=0o777 if WINDOWS else 0o700, parents=True, exist_ok=True)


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


def rename(source: Path, destination: Path) -> None:
    """Rename a file or folder, replacing any file of that name."""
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
        staged.chmod(destination.parent.stat().st_mode & 0o7777 | 0o700)
        _flush_folder(staged)
    rename(staged, destination)
    _flush_folder(destination.parent)


def file_mode(folder: Path) -> int:
    """Return a mode as open as the folder's: private, unless the owner has shared it."""
    # Windows marks many folders read-only, and means nothing by it for their files.
    return folder.stat().st_mode & 0o666 | 0o600


@contextmanager
def replacing(destination: Path, durable: bool = True) -> Iterator[Path]:
    """Yield a temporary path, which replaces `destination` only if the block raises nothing.

    A file that need not outlive a power cut is quicker to write without `durable`.
    """
    draft = destination.with_name(f".{unique_name()}.tmp")
    try:
        yield draft
        if durable:
            _flush_file(draft)
        rename(draft, destination)
        if durable:
            _flush_folder(destination.parent)
    finally:
        draft.unlink(missing_ok=True)
