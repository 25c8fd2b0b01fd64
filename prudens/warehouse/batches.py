"""Immutable batches: one for each content of a file and the options that it is read under."""

import hashlib
import json
from collections import defaultdict
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import duckdb
from pydantic import TypeAdapter

from prudens import __version__
from prudens.schemas.datasets import DATASETS, Dataset
from prudens.schemas.errors import PrudensError
from prudens.schemas.records import ROWS_FILE, Batch, Input, Reading
from prudens.schemas.sql import parquet
from prudens.warehouse.files import move_into_place, sha256
from prudens.warehouse.folders import own_folders
from prudens.warehouse.layers import StoredFile, visible_from
from prudens.warehouse.sealed import Damaged, damage_to, read_record, write_record
from prudens.warehouse.store import Warehouse

RECORD = "batch.json"
_CURRENT = "current.json"
_INPUTS = TypeAdapter(list[Input])


def batch_id(content_sha256: str, dataset: str, options: dict[str, Any]) -> str:
    identity = json.dumps([content_sha256, dataset, options], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:24]


def load_file(folder: Path, name: str, patch: bool = False) -> StoredFile:
    return StoredFile(name, read_record(folder / RECORD, Batch), folder / ROWS_FILE, patch)


def verified(file: StoredFile) -> StoredFile:
    if damage := damage_to(file.rows, file.batch.sha256[file.rows.name]):
        raise damage
    return file


def stored_files(warehouse: Warehouse, inputs: list[Input]) -> list[StoredFile]:
    return [load_file(warehouse.batches / each.batch_id, each.name, each.patch) for each in inputs]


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
    """Return the files that `data/` held at the last ingest."""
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
    database: duckdb.DuckDBPyConnection,
) -> None:
    """Write the record of a staged folder of rows, with their index and hashes."""
    rows = parquet(folder / ROWS_FILE)
    index = _entity_index(database, rows, DATASETS[dataset])
    if "currency" in reading.columns and DATASETS[dataset].amounts:
        index["currencies"] = _currencies(database, rows)
    batch = Batch(
        batch_id=batch_id(content_sha256, dataset, options),
        dataset=dataset,
        content_sha256=content_sha256,
        options=options,
        reading=reading,
        created_at=datetime.now(UTC),
        prudens_version=__version__,
        **index,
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


def _entity_index(
    database: duckdb.DuckDBPyConnection, rows: str, dataset: Dataset
) -> dict[str, Any]:
    """Return each entity's first date and snapshots, so that a run need not scan the rows."""
    first_seen: dict[str, date] = {}
    snapshots: dict[str, list[date]] = defaultdict(list)
    published: dict[str, dict[date, date]] = defaultdict(dict)
    for column in dataset.entity_columns:
        reports = dataset.additive and column == dataset.reporter
        found = database.execute(
            f"SELECT {column}, min({visible_from(dataset)}), min(date), max(available_from) "
            f"FROM {rows} WHERE {column} IS NOT NULL "
            f"GROUP BY {f'{column}, date' if reports else column} ORDER BY 1, 3"
        )
        for name, seen, day, known in found.fetchall():
            first_seen[name] = min(seen, first_seen.get(name, seen))
            if reports:
                snapshots[name].append(day)
            if reports and known:
                published[name][day] = known
    return {"first_seen": first_seen, "snapshots": snapshots, "published": published}


def _currencies(database: duckdb.DuckDBPyConnection, rows: str) -> dict[str, list[date]]:
    found = database.execute(
        "SELECT coalesce(currency, ''), list(date ORDER BY date) "
        f"FROM (SELECT DISTINCT currency, date FROM {rows}) GROUP BY 1 ORDER BY 1"
    )
    return dict(found.fetchall())
