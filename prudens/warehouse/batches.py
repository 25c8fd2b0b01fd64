"""Immutable batches: one for each content of a file and the options that it is read under."""

import hashlib
import json
from collections import defaultdict
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from prudens import __version__
from prudens.schemas.datasets import DATASETS, Dataset
from prudens.schemas.errors import PrudensError
from prudens.schemas.records import ROWS_FILE, Batch, Input, Reading
from prudens.schemas.sql import connect, parquet
from prudens.warehouse.files import move_into_place, sha256
from prudens.warehouse.folders import own_folders
from prudens.warehouse.layers import StoredFile, visible_from
from prudens.warehouse.sealed import Damaged, damage_to, intact, read_record, write_record
from prudens.warehouse.store import Warehouse

RECORD = "batch.json"
_CURRENT = "current.json"
_INPUTS = TypeAdapter(list[Input])


def batch_id(content_sha256: str, dataset: str, options: dict[str, Any]) -> str:
    identity = json.dumps([content_sha256, dataset, options], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:24]


def load_file(folder: Path, name: str) -> StoredFile:
    return StoredFile(name, read_record(folder / RECORD, Batch), folder / ROWS_FILE)


def verified(file: StoredFile) -> StoredFile:
    intact(file.rows, file.batch.sha256[file.rows.name])
    return file


def stored_files(warehouse: Warehouse, inputs: list[Input]) -> list[StoredFile]:
    return [load_file(warehouse.batches / each.batch_id, each.name) for each in inputs]


def read_batches(warehouse: Warehouse) -> tuple[list[StoredFile], dict[str, Damaged]]:
    """Return every intact batch, named by its id, and by id those that are damaged."""
    files, damaged = [], {}
    for folder in own_folders(warehouse.batches):
        try:
            file = load_file(folder, folder.name)
            for name, expected in file.batch.sha256.items():
                if damage := damage_to(folder / name, expected):
                    raise damage
            files.append(file)
        except Damaged as found:
            damaged[folder.name] = found
    return files, damaged


def current_inputs(warehouse: Warehouse) -> list[Input]:
    """What `data/` held at the last ingest."""
    path = warehouse.root / _CURRENT
    try:
        return _INPUTS.validate_json(path.read_bytes()) if path.exists() else []
    except ValueError:
        raise PrudensError(f"{path} is damaged. `prudens ingest` writes it again.") from None


def set_current_inputs(warehouse: Warehouse, inputs: list[Input], staging: Path) -> None:
    (staging / _CURRENT).write_bytes(_INPUTS.dump_json(inputs, indent=1))
    move_into_place(staging / _CURRENT, warehouse.root / _CURRENT)


def seal_batch(
    folder: Path,
    content_sha256: str,
    dataset: str,
    options: dict[str, Any],
    reading: Reading,
    memory_gb: float,
) -> None:
    """Describe the rows in a staged folder, which makes it a batch."""
    first_seen, snapshots = _index(folder, DATASETS[dataset], memory_gb)
    batch = Batch(
        batch_id=batch_id(content_sha256, dataset, options),
        dataset=dataset,
        content_sha256=content_sha256,
        options=options,
        reading=reading,
        created_at=datetime.now(UTC),
        prudens_version=__version__,
        first_seen=first_seen,
        snapshots=snapshots,
        sha256={path.name: sha256(path) for path in sorted(folder.glob("*.parquet"))},
    )
    write_record(folder / RECORD, batch)


def store_batch(warehouse: Warehouse, folder: Path, original: Path, batch: Batch) -> None:
    """Store a sealed batch and the file that it came from, unless they are there already."""
    with warehouse.lock("publish"):
        for staged, destination in (
            (original, warehouse.originals / batch.content_sha256),
            (folder, warehouse.batches / batch.batch_id),
        ):
            if not destination.exists():
                move_into_place(staged, destination)


def _index(
    folder: Path, dataset: Dataset, memory_gb: float
) -> tuple[dict[str, date], dict[str, list[date]]]:
    """Who appears from when, so that a run need not scan a register to learn it."""
    first_seen: dict[str, date] = {}
    snapshots: dict[str, list[date]] = defaultdict(list)
    rows = parquet(folder / ROWS_FILE)
    with connect(folder.with_name(f"{folder.name}-spill"), memory_gb) as database:
        for column in dataset.entity_columns:
            reports = dataset.additive and column == dataset.reporter
            groups = f"{column}, date" if reports else column
            found = database.execute(
                f"SELECT {column}, min({visible_from(dataset)}) FROM {rows} "
                f"WHERE {column} IS NOT NULL GROUP BY {groups} ORDER BY ALL"
            )
            for name, day in found.fetchall():
                first_seen[name] = min(day, first_seen.get(name, day))
                if reports:
                    snapshots[name].append(day)
    return first_seen, snapshots
