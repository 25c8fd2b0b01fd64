"""Records stored with their own hash, and files checked against the hash in a record."""

import logging
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Record
from prudens.warehouse.files import sha256

_R = TypeVar("_R", bound=Record)
_REMEDY = "Restore it from a backup, or see `prudens verify`."


class Damaged(PrudensError):
    def __init__(self, path: Path, problem: str) -> None:
        self.path, self.problem, self.finding = path, problem, f"{path} {problem}"
        super().__init__(f"{self.finding}. {_REMEDY}")

    def warn(self) -> None:
        """Log a warning that the damaged file or folder is left out."""
        logging.getLogger(__name__).warning("%s, and is left out. %s", self.finding, _REMEDY)


def write_record(path: Path, record: Record) -> None:
    path.write_bytes(record.model_dump_json(indent=1).encode())
    path.with_suffix(".sha256").write_bytes(sha256(path).encode())


def read_record(path: Path, kind: type[_R]) -> _R:
    seal = path.with_suffix(".sha256")
    if not seal.exists():
        raise Damaged(seal, "is missing")
    return kind.model_validate_json(intact(path, seal.read_text(encoding="latin-1")).read_bytes())


def intact(path: Path, expected_sha256: str) -> Path:
    if not path.exists():
        raise Damaged(path, "is missing")
    if sha256(path) != expected_sha256:
        raise Damaged(path, "has changed since it was stored")
    return path


def damage_to(path: Path, expected_sha256: str) -> Damaged | None:
    """Return what is wrong with a file, if anything. An unchanged file is hashed only once."""
    try:
        status = path.stat()
        _check_once(path, expected_sha256, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except FileNotFoundError:
        return Damaged(path, "is missing")
    except Damaged as damage:
        return damage
    return None


@lru_cache(maxsize=100_000)
def _check_once(path: Path, expected_sha256: str, *_stamp: int) -> None:
    intact(path, expected_sha256)
