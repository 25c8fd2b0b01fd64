"""Whether two sets of files give a run the same rows."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import duckdb
import pyarrow as pa

from prudens.schemas.records import Input
from prudens.schemas.settings import Settings
from prudens.schemas.sql import connect, identifier, key_sql
from prudens.schemas.table import Column
from prudens.warehouse.batches import stored_files
from prudens.warehouse.cache import cached_table
from prudens.warehouse.layers import StoredFile, visible_from
from prudens.warehouse.store import Warehouse

# Of a file's visible rows: whether it is a patch, its columns, and the rows' count and hash.
_Digest = tuple[bool, list[str], int, int]


class Fingerprints:
    """Hashes of the rows that are visible on a date. A batch is scanned at most once.

    A draft gives its `files`, which the warehouse may lack, and a `cache` of its own.
    """

    def __init__(
        self,
        warehouse: Warehouse,
        spill_folder: Path,
        settings: Settings,
        files: Sequence[StoredFile] = (),
        cache: Path | None = None,
    ) -> None:
        self._warehouse, self._spill_folder, self._settings = warehouse, spill_folder, settings
        self._files = {file.batch.batch_id: file for file in files}
        self._cache = cache or warehouse.cache
        self._by_day: dict[str, list[tuple[date, int, str]]] = {}

    def changed(self, before: Sequence[Input], after: Sequence[Input], as_of: date) -> list[str]:
        """Return the datasets whose rows, as visible on `as_of`, differ between two inputs."""
        found = []
        for dataset in sorted({each.dataset for each in (*before, *after)}):
            old, new = (self._started_batches(inputs, dataset, as_of) for inputs in (before, after))
            if old != new and list(self._digests(old, as_of)) != list(self._digests(new, as_of)):
                found.append(dataset)
        return found

    def _started_batches(
        self, inputs: Sequence[Input], dataset: str, as_of: date
    ) -> list[tuple[str, bool]]:
        """Leave out the files whose own index shows that they start after the date."""
        own = [each for each in inputs if each.dataset == dataset]
        for each in own:
            if each.batch_id not in self._files:
                [self._files[each.batch_id]] = stored_files(self._warehouse, [each])
        return [
            (each.batch_id, each.patch)
            for each in own
            if not self._files[each.batch_id].dataset.reporter
            or min(self._files[each.batch_id].batch.first_seen.values(), default=as_of) <= as_of
        ]

    def _digests(self, batches: list[tuple[str, bool]], as_of: date) -> Iterator[_Digest]:
        for name, patch in batches:
            file = self._files[name]
            if name not in self._by_day:
                self._by_day[name] = self._scan(file)
            if visible := [
                (n, int(digest)) for day, n, digest in self._by_day[name] if day <= as_of
            ]:
                rows, digest = map(sum, zip(*visible, strict=True))
                yield patch, sorted(file.batch.reading.columns), rows, digest

    def _scan(self, file: StoredFile) -> list[tuple[date, int, str]]:
        dataset = file.dataset
        lag = self._settings.intake.publication_lag_days.get(dataset.name, 0)
        # The outer hash breaks the linearity that would let two rows swap values unnoticed.
        row = f"hash(hash({', '.join(map(_hashable, dataset.columns))}))"
        query = f"SELECT {visible_from(dataset, lag)}, count(*), sum({row})::VARCHAR"

        def compute() -> pa.Table:
            with connect(self._spill_folder, self._settings.database_memory_gb) as database:
                return database.sql(f"{query} FROM {file.sql()} GROUP BY 1").to_arrow_table()

        # DuckDB's hash may change between its versions.
        identity = [file.batch.batch_id, query, duckdb.__version__]
        columns = cached_table(self._cache, identity, compute).to_pydict().values()
        return list(zip(*columns, strict=True))


def _hashable(column: Column) -> str:
    name = identifier(column.name)
    return key_sql(name) if column.kind == "text" else name
