"""Records stored with their own hash, and files checked against the hash in a record."""

from pathlib import Path
from typing import TypeVar

from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Record
from prudens.warehouse.files import sha256

_R = TypeVar("_R", bound=Record)


class Damaged(PrudensError):
    def __init__(self, path: Path, problem: str) -> None:
        self.finding = f"{path} {problem}"
        super().__init__(
            f"{self.finding}. Restore it from a backup; `prudens verify` lists all such files."
        )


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
