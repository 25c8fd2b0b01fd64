"""The inputs as they stood on one day: the only way in which a model sees data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar

import duckdb
import pandas as pd
import pyarrow as pa

from prudens.schemas.datasets import BALANCE_SHEETS, ENTITIES
from prudens.schemas.periods import months_before
from prudens.schemas.settings import Settings
from prudens.schemas.sql import connect, identifier
from prudens.warehouse.cache import cached_table
from prudens.warehouse.currencies import read_currencies
from prudens.warehouse.endings import Ending, find_endings
from prudens.warehouse.layers import Layer, Snapshot, StoredFile, dataset_sql, visible_from
from prudens.warehouse.reporters import Reporters, find_reporters
from prudens.warehouse.snapshots import snapshot_sql
from prudens.warehouse.spellings import Spellings, resolve_spellings

_T = TypeVar("_T")


class Inputs:
    """The datasets as of one day, with aliases, corrections and exchange rates applied.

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
        self.whole_system = set[str](settings.intake.whole_system)
        self.stated_lags = settings.intake.publication_lag_days
        self._connect = partial(connect, spill_folder, settings.database_memory_gb)
        self._database: duckdb.DuckDBPyConnection | None = None
        self._lock = RLock()
        self._views: set[str] = set()
        self._answers: dict[tuple[str, str], Any] = {}
        self.spellings = self._resolve_spellings(files)
        # A stored file may be of a plug-in that the project no longer has.
        self.datasets = {**settings.known_datasets, **{f.batch.dataset: f.dataset for f in files}}
        self.layers = {name: self._layers(name, files) for name in self.datasets}
        self.currencies = read_currencies(self, settings)
        for layers in self.layers.values():
            layers[:] = [
                replace(layer, rates=self.currencies.rates_for(layer.file.batch, as_of))
                for layer in layers
            ]

    def close(self) -> None:
        if self._database:
            self._database.close()

    def has(self, dataset: str, since: date | None = None) -> bool:
        """Whether any row of the dataset is visible; with `since`, any that is not older."""
        if not self.layers[dataset]:
            return False
        recent = f"date IS NULL OR date >= DATE '{since}'" if since else "true"
        sql = f"SELECT 1 FROM {self.view(dataset)} WHERE {recent} LIMIT 1"
        return self._once("has", sql, lambda: self.query(sql).fetchone() is not None)

    def frame(self, dataset: str) -> pd.DataFrame:
        """Every visible row. For `loans`, use SQL on `view` instead."""
        return self._frame(self.view(dataset))

    def stated_sheets(self) -> pd.DataFrame:
        """Every visible balance sheet in its own currency, which is that of its market values."""
        if not self.converts(BALANCE_SHEETS.name):
            return self.frame(BALANCE_SHEETS.name)
        layers = [replace(layer, rates=None) for layer in self.layers[BALANCE_SHEETS.name]]
        return self._frame(f"({dataset_sql(BALANCE_SHEETS, layers, None)})")

    def converts(self, dataset: str) -> bool:
        """Whether any of a dataset's amounts is stated in another currency than the project's."""
        return any(layer.rates is not None for layer in self.layers[dataset])

    def wide(self, dataset: str, column: str) -> pd.DataFrame:
        """One column of a time series, as dates by entities (or factors)."""
        across = self.datasets[dataset].key[1]
        return self.frame(dataset).pivot(index="date", columns=across, values=column)

    def snapshot(self, dataset: str) -> pd.DataFrame:
        """Each reporter's latest rows, unless too old. Contracts are not added up.

        A reporter that has ended has none, and an absorbed one's are its successor's.
        """
        return self._frame(self.snapshot_view(dataset))

    def entities(self) -> pd.DataFrame:
        """Indexed by entity: the latest value given of each column."""
        rows = self.frame("entities").sort_values("date", na_position="first", kind="stable")
        return rows.groupby("entity").last()

    @property
    def ended(self) -> dict[str, Ending]:
        """The entities that have ceased to exist, or to be supervised."""

        def find() -> dict[str, Ending]:
            if not (self.layers["events"] or self.layers["entities"]):
                return {}
            return find_endings(self.frame("events"), self.frame("entities"), self.spellings)

        return self._once("ended", "", find)

    def reporters(self, dataset: str) -> Reporters:
        """Who reports in a dataset of snapshots, and which of their snapshots count."""

        def find() -> Reporters:
            return find_reporters(
                self,
                self.datasets[dataset],
                ended=self.ended,
                currencies=self.currencies,
                oldest_usable=self.oldest_usable,
                whole_system=dataset in self.whole_system,
            )

        return self._once("reporters", dataset, find)

    def latest_dates(self, dataset: str) -> dict[str, date]:
        """The date of each remaining reporter's latest snapshot, however old."""
        held = self.reporters(dataset).held
        return dict(sorted((holder, day) for (_, day), holder in held.items()))

    def view(self, dataset: str) -> str:
        """The name of a view of every visible row, for use in `query`."""
        with self._lock:
            if dataset not in self._views:
                layers, overlap = self.layers[dataset], self.overlap.get(dataset)
                self._create_view(dataset, dataset_sql(self.datasets[dataset], layers, overlap))
        return identifier(dataset)

    def snapshot_view(self, dataset: str) -> str:
        """The name of a view of the rows that `snapshot` returns."""
        name = f"{dataset}_now"
        with self._lock:
            if name not in self._views:
                self._create_view(
                    name, snapshot_sql(self, self.datasets[dataset], self.reporters, self.ended)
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
        self,
        sql: str,
        parameters: Mapping[str, object],
        dataset: str,
        snapshots: set[Snapshot],
        label: str = "",
    ) -> pa.Table:
        """A query that reads only these snapshots. Later runs on the same batches reuse it.

        A `label` identifies it in place of its text.
        """

        def compute() -> pa.Table:
            return self.cursor().sql(sql, params=parameters).to_arrow_table()

        if self._cache_folder is None:
            return compute()
        read = [
            each.identity(snapshots) for each in self.layers[dataset] if each.snapshots & snapshots
        ]
        identity = [label or sql, parameters, read, self.overlap.get(dataset)]
        return cached_table(self._cache_folder, identity, compute)

    def cursor(self) -> duckdb.DuckDBPyConnection:
        with self._lock:
            # Opened when first needed: checking a few plain files takes no query.
            self._database = self._database or self._connect()
            return self._database.cursor()

    def _create_view(self, name: str, sql: str) -> None:
        self.query(f"CREATE VIEW {identifier(name)} AS {sql}")
        self._views.add(name)

    def _once(self, question: str, about: str, answer: Callable[[], _T]) -> _T:
        with self._lock:
            if (question, about) not in self._answers:
                self._answers[question, about] = answer()
            found: _T = self._answers[question, about]
            return found

    def _frame(self, view: str) -> pd.DataFrame:
        sql = f"SELECT * FROM {view} ORDER BY ALL"
        return self._once("frame", view, lambda: self.query(sql).df()).copy(deep=False)

    def _layers(self, name: str, files: Sequence[StoredFile]) -> list[Layer]:
        dataset, own = self.datasets[name], [file for file in files if file.batch.dataset == name]
        stated = [
            Layer(f, dataset, self.as_of, self.spellings, self.stated_lags.get(name, 0))
            for f in own
        ]
        if not own or name in self.stated_lags or not dataset.usual_lag_days:
            return stated
        # The usual lag is only a guess, and so never hides all that there is.
        usual = [replace(layer, lag_days=dataset.usual_lag_days) for layer in stated]
        return (
            usual
            if self.query(f"{dataset_sql(dataset, usual, None)} LIMIT 1").fetchall()
            else stated
        )

    def _resolve_spellings(self, files: Sequence[StoredFile]) -> Spellings:
        listed: dict[tuple[str, date | None], str | None] = {}
        for file in files:
            if file.batch.dataset != ENTITIES.name:
                continue
            rows = self.query(
                f"SELECT entity, date, aliases FROM {file.sql()} "
                f"WHERE {visible_from(ENTITIES, self.stated_lags.get(ENTITIES.name, 0))} <= ? "
                "ORDER BY date NULLS FIRST, entity",
                [self.as_of],
            )
            for entity, day, aliases in rows.fetchall():
                if "aliases" in file.batch.reading.columns or (entity, day) not in listed:
                    listed[entity, day] = aliases
        return resolve_spellings(
            ((entity, day, aliases) for (entity, day), aliases in listed.items()),
            (
                (day, spelling, file.batch.dataset)
                for file in files
                for spelling, day in file.batch.first_seen.items()
                if day <= self.as_of
            ),
        )
