"""Checking the stored files and their references, and moving what is damaged out of the way."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Approval, Batch
from prudens.warehouse import approvals, batches, runs
from prudens.warehouse.files import rename, replacing
from prudens.warehouse.folders import KINDS, names_ever_used, own_folders, stray_folders
from prudens.warehouse.sealed import Damaged, intact, read_record
from prudens.warehouse.store import Warehouse


@dataclass
class Verification:
    checked: set[Path] = field(default_factory=set)
    findings: list[str] = field(default_factory=list)
    # The files and folders that are damaged or stray.
    damaged: set[Path] = field(default_factory=set)

    @contextmanager
    def noting_damage(self) -> Iterator[None]:
        try:
            yield
        except Damaged as damage:
            self.findings.append(damage.finding)
            self.damaged.add(damage.path)

    def check(self, path: Path, expected_sha256: str) -> None:
        if path not in self.checked:
            self.checked.add(path)
            with self.noting_damage():
                intact(path, expected_sha256)

    def check_folder(self, record: Path, hashes: dict[str, str]) -> None:
        self.checked.add(record)
        for name, expected in hashes.items():
            self.check(record.with_name(name), expected)


def verify(warehouse: Warehouse) -> Verification:
    found = Verification()
    checks: list[tuple[list[Path], Callable[[Warehouse, Path, Verification], None]]] = [
        (own_folders(warehouse.batches), _check_batch),
        (own_folders(warehouse.runs), _check_run),
        (own_folders(warehouse.approvals), _check_approval),
    ]
    for folders, check in checks:
        for folder in folders:
            with found.noting_damage():
                check(warehouse, folder, found)
    for folder in stray_folders(warehouse):
        found.findings.append(f"{folder} is a stray folder")
        found.damaged.add(folder)
    return found


def set_aside(warehouse: Warehouse, name: str, reason: str) -> Path:
    """Move the run, batch, approval or stray folder of this name, and return where it went."""
    folders = [each for kind in KINDS for each in (warehouse.root / kind).glob("*/")]
    folder = next((each for each in folders if each.name == Path(name).name), None)
    if folder is None:
        raise PrudensError(f"The warehouse has no folder '{name}'. `prudens verify` names them.")
    if not any(path.is_relative_to(folder) for path in verify(warehouse).damaged):
        raise PrudensError(f"{folder.name} is intact, and so stays on record.")
    now, mode = datetime.now(UTC), warehouse.root.stat().st_mode & 0o777
    place = warehouse.set_aside / f"{now:%Y%m%dT%H%M%S%f}"
    destination = place / folder.parent.name / folder.name
    with warehouse.lock("publish"):
        for each in (warehouse.set_aside, place, destination.parent):
            each.mkdir(mode=mode, exist_ok=True)
        with replacing(place / "why.json") as draft:
            why = {"by": runs.current_user(), "at": now.isoformat(), "reason": reason}
            draft.write_text(json.dumps(why, ensure_ascii=False), encoding="utf-8")
        rename(folder, destination)
    return destination


def _check_batch(warehouse: Warehouse, folder: Path, found: Verification) -> None:
    batch = read_record(folder / batches.RECORD, Batch)
    found.check_folder(folder / batches.RECORD, batch.sha256)
    found.check(warehouse.originals / batch.content_sha256, batch.content_sha256)


def _check_run(warehouse: Warehouse, folder: Path, found: Verification) -> None:
    run = runs.load_run(warehouse, folder.name)
    found.check_folder(folder / runs.RECORD, run.sha256)
    for each in run.inputs:
        if _is_lost(warehouse, warehouse.batches / each.batch_id):
            found.findings.append(f"batch {each.batch_id} ({each.name}) of {run.run_id} is missing")
    needed = {name for names in run.earlier.values() for name in names}
    if run.version > 1:
        needed.add(runs.run_id(run.as_of, run.version - 1))
    for name in sorted(needed):
        if _is_lost(warehouse, warehouse.runs / name):
            found.findings.append(f"run {name} is missing")


def _check_approval(warehouse: Warehouse, folder: Path, found: Verification) -> None:
    approval = read_record(folder / approvals.RECORD, Approval)
    found.checked.add(folder / approvals.RECORD)
    approved = warehouse.runs / approval.run_id
    if approved.exists() or _is_lost(warehouse, approved):
        intact(approved / runs.RECORD, approval.run_sha256)
    before = folder.with_name(f"{int(folder.name) - 1:06d}")
    if int(folder.name) > 1 and _is_lost(warehouse, before):
        found.findings.append(f"approval {before.name} is missing")


def _is_lost(warehouse: Warehouse, folder: Path) -> bool:
    """Tell whether a folder is neither in place nor set aside."""
    return not folder.exists() and folder.name not in names_ever_used(warehouse, folder.parent.name)
