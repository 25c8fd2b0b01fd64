"""The inputs as they stood on one day: the only way in which a model sees data."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from threading import RLock

import duckdb
import pandas as pd
import pyarrow as pa

from prudens.schemas.datasets import DATASETS, ENTITIES
from prudens.schemas.periods import months_before
from prudens.schemas.settings import Settings
from prudens.schemas.sql import connect, identifier
from prudens.warehouse.cache import cached_table
from prudens.warehouse.layers import (
    Layer,
    Snapshot,
    StoredFile,
    dataset_sql,
    snapshots_sql,
    visible_from,
)
from prudens.warehouse.spellings import Spellings, resolve_spellings


class Inputs:
    """The datasets as of one day, with aliases and overrides applied.

    No row dated or published after `as_of` is visible.

    Frames hold all of a dataset's columns, sorted, with `datetime64` dates and NaN or NA where a
    cell is empty. Safe to share between threads.
    """

    def __init__(
        self,
        files: Sequence[StoredFile],
        as_of: date,
        settings: Settings,
        spill_folder: Path,
        cache_folder: Path | None = None,
    ) -> None:
        self._cache_folder = cache_folder
        self.as_of = as_of
        self.oldest_usable = months_before(as_of, settings.max_snapshot_age_months)
        self.overlap = {str(name): kind for name, kind in settings.intake.overlap.items()}
        self._database = connect(spill_folder, settings.database_memory_gb)
        self._lock = RLock()
        self._views: set[str] = set()
        self._frames: dict[str, pd.DataFrame] = {}
        self.spellings = self._resolve_spellings(files)
        self.layers = {
            name: [
                Layer(file, dataset, as_of, self.spellings)
                for file in files
                if file.batch.dataset == name
            ]
            for name, dataset in DATASETS.items()
        }

    def close(self) -> None:
        self._database.close()

    def has(self, dataset: str, since: date | None = None) -> bool:
        """Whether any row of the dataset is visible; with `since`, any that is not older."""
        if not self.layers[dataset]:
            return False
        recent = f"date IS NULL OR date >= DATE '{since}'" if since else "true"
        found = self.query(f"SELECT 1 FROM {self.view(dataset)} WHERE {recent} LIMIT 1")
        return found.fetchone() is not None

    def frame(self, dataset: str) -> pd.DataFrame:
        """Every visible row. For `loans`, use SQL on `view` instead."""
        return self._frame(self.view(dataset))

    def wide(self, dataset: str, column: str) -> pd.DataFrame:
        """One column of a time series, as dates by entities (or factors)."""
        across = DATASETS[dataset].key[1]
        return self.frame(dataset).pivot(index="date", columns=across, values=column)

    def snapshot(self, dataset: str) -> pd.DataFrame:
        """Each reporter's latest rows, unless too old. Contracts are not added up."""
        return self._frame(self.snapshot_view(dataset))

    def entities(self) -> pd.DataFrame:
        """Indexed by entity: the latest value given of each column."""
        rows = self.frame("entities").sort_values("date", na_position="first", kind="stable")
        return rows.groupby("entity").last()

    def latest_dates(self, dataset: str) -> dict[str, date]:
        """The date of each reporter's latest snapshot, however old."""
        if DATASETS[dataset].additive:
            return dict(sorted(set().union(*(layer.snapshots for layer in self.layers[dataset]))))
        reporter, view = DATASETS[dataset].reporter, self.view(dataset)
        latest = self.query(f"SELECT {reporter}, max(date) FROM {view} GROUP BY 1 ORDER BY 1")
        return dict(latest.fetchall())

    def view(self, dataset: str) -> str:
        """The name of a view of every visible row, for use in `query`."""
        with self._lock:
            if dataset not in self._views:
                layers, overlap = self.layers[dataset], self.overlap.get(dataset)
                self._create_view(dataset, dataset_sql(DATASETS[dataset], layers, overlap))
        return identifier(dataset)

    def snapshot_view(self, dataset: str) -> str:
        """The name of a view of the rows that `snapshot` returns."""
        name = f"{dataset}_now"
        with self._lock:
            if name not in self._views:
                latest = self.latest_dates(dataset).items()
                usable = {(reporter, day) for reporter, day in latest if day >= self.oldest_usable}
                first = min((day for _, day in usable), default=self.as_of)
                self._create_view(
                    name,
                    f"SELECT * FROM {self.view(dataset)} "
                    f"SEMI JOIN {snapshots_sql(DATASETS[dataset], usable)} "
                    f"USING ({DATASETS[dataset].reporter}, date) WHERE date >= DATE '{first}'",
                )
        return identifier(name)

    def query(
        self, sql: str, parameters: Sequence[object] | Mapping[str, object] | None = None
    ) -> duckdb.DuckDBPyConnection:
        """Run SQL on a cursor of its own.

        DuckDB adds doubles in no fixed order, so take a sum that must repeat in DECIMAL.
        """
        return self.cursor().execute(sql, parameters)

    def query_once(
        self, sql: str, parameters: Mapping[str, object], dataset: str, snapshots: set[Snapshot]
    ) -> pa.Table:
        """A query that reads only these snapshots. Later runs on the same batches reuse it."""

        def compute() -> pa.Table:
            return self.cursor().sql(sql, params=parameters).to_arrow_table()

        if self._cache_folder is None:
            return compute()
        read = [
            (layer.file.batch.batch_id, layer.renamed)
            for layer in self.layers[dataset]
            if layer.snapshots & snapshots
        ]
        identity = [sql, parameters, read, self.overlap.get(dataset)]
        return cached_table(self._cache_folder, identity, compute)

    def cursor(self) -> duckdb.DuckDBPyConnection:
        with self._lock:
            return self._database.cursor()

    def _create_view(self, name: str, sql: str) -> None:
        self.query(f"CREATE VIEW {identifier(name)} AS {sql}")
        self._views.add(name)

    def _frame(self, view: str) -> pd.DataFrame:
        with self._lock:
            if view not in self._frames:
                self._frames[view] = self.query(f"SELECT * FROM {view} ORDER BY ALL").df()
            return self._frames[view].copy(deep=False)

    def _resolve_spellings(self, files: Sequence[StoredFile]) -> Spellings:
        listed: dict[tuple[str, date | None], str | None] = {}
        for file in files:
            if file.batch.dataset != ENTITIES.name:
                continue
            rows = self.query(
                f"SELECT entity, date, aliases FROM {file.sql()} "
                f"WHERE {visible_from(ENTITIES)} <= ? ORDER BY date NULLS FIRST, entity",
                [self.as_of],
            )
            for entity, day, aliases in rows.fetchall():
                if "aliases" in file.batch.reading.columns or (entity, day) not in listed:
                    listed[entity, day] = aliases
        return resolve_spellings(
            ((entity, aliases) for (entity, _), aliases in listed.items()),
            (
                (day, spelling)
                for file in files
                for spelling, day in file.batch.first_seen.items()
                if day <= self.as_of
            ),
        )
