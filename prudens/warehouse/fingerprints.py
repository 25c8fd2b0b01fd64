"""Whether two sets of files show a run the same rows."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from prudens.schemas.datasets import DATASETS
from prudens.schemas.records import Input
from prudens.schemas.sql import connect, identifier, key_sql
from prudens.schemas.table import Column
from prudens.warehouse.batches import stored_files
from prudens.warehouse.layers import visible_from
from prudens.warehouse.store import Warehouse

# For each file with visible rows, in name order: its dataset, columns, row count and hash.
Fingerprint = list[tuple[str, list[str], int, int]]


class Fingerprints:
    """Digests of the rows that a date sees. Each batch is scanned once, however many dates ask.

    DuckDB's hash may change between its versions, so fingerprints are compared and never stored.
    """

    def __init__(self, warehouse: Warehouse, spill_folder: Path, memory_gb: float) -> None:
        self._warehouse = warehouse
        self._spill_folder, self._memory_gb = spill_folder, memory_gb
        self._by_day: dict[str, tuple[list[str], list[tuple[date, int, int]]]] = {}

    def of(self, inputs: Sequence[Input], as_of: date) -> Fingerprint:
        found = []
        for each in sorted(inputs, key=lambda each: each.dataset):
            if each.batch_id not in self._by_day:
                self._by_day[each.batch_id] = self._scan(each)
            columns, days = self._by_day[each.batch_id]
            if visible := [(rows, digest) for day, rows, digest in days if day <= as_of]:
                rows, digest = map(sum, zip(*visible, strict=True))
                found.append((each.dataset, columns, rows, digest))
        return found

    def _scan(self, each: Input) -> tuple[list[str], list[tuple[date, int, int]]]:
        [file], dataset = stored_files(self._warehouse, [each]), DATASETS[each.dataset]
        # The outer hash breaks the linearity that would let two rows swap values unnoticed.
        row = f"hash(hash({', '.join(map(_hashable, dataset.columns))}))"
        with connect(self._spill_folder, self._memory_gb) as database:
            days = database.execute(
                f"SELECT {visible_from(dataset)}, count(*), sum({row}) FROM {file.sql()} GROUP BY 1"
            ).fetchall()
        return sorted(file.batch.reading.columns), days


def _hashable(column: Column) -> str:
    name = identifier(column.name)
    return key_sql(name) if column.kind == "text" else name
