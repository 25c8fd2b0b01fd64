"""The SQL that lays a dataset's files over one another, the later winning."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Protocol

import duckdb
import pyarrow.parquet as pq
from pydantic import TypeAdapter

from prudens.schemas.datasets import DATASETS, ENTITIES, EVENTS, Dataset
from prudens.schemas.records import Batch
from prudens.schemas.sql import empty_rows, identifier, literal, parquet
from prudens.schemas.table import Column
from prudens.warehouse.spellings import Spellings

Snapshot = tuple[str, date]


@dataclass(frozen=True)
class StoredFile:
    """A batch, the name that its file had, and where its rows are."""

    name: str
    batch: Batch
    rows: Path
    patch: bool = False

    @cached_property
    def dataset(self) -> Dataset:
        """Its dataset. That of a plug-in which is not loaded is as the batch recorded it."""
        try:
            return DATASETS[self.batch.dataset]
        except KeyError:
            return TypeAdapter(Dataset).validate_python(self.batch.options["definition"])

    @cached_property
    def absent_columns(self) -> list[Column]:
        """The columns that its dataset has gained since it was stored."""
        with pq.ParquetFile(self.rows) as file:
            stored = file.schema_arrow.names
        return [c for c in self.dataset.columns if c.name not in stored]

    def sql(self, read: Callable[[Path], str] = parquet) -> str:
        """Return a table expression with all the dataset's columns, the absent ones empty."""
        if not (absent := self.absent_columns):
            return read(self.rows)
        added = replace(self.dataset, columns=tuple(absent))
        return f"(FROM {read(self.rows)} UNION ALL BY NAME {empty_rows(added)})"


def visible_from(dataset: Dataset, lag_days: int = 0) -> str:
    """Return SQL for the first day on which a run may use a row."""
    known = f"greatest(date, coalesce(available_from, date + {lag_days}))"
    return f"coalesce({known}, DATE '0001-01-01')" if dataset is ENTITIES else known


@dataclass(frozen=True)
class Layer:
    """One file as a run on `as_of` sees it."""

    file: StoredFile
    dataset: Dataset
    as_of: date
    spellings: Spellings
    lag_days: int = 0
    # By currency and date, the rates that are known. If None, amounts are taken as they stand.
    rates: Mapping[str, Mapping[date, float]] | None = None
    read: Callable[[Path], str] = parquet

    @cached_property
    def renamed(self) -> dict[str, str]:
        names = {name: self.spellings.entity(name) for name in self.file.batch.first_seen}
        return {spelling: entity for spelling, entity in names.items() if spelling != entity}

    @cached_property
    def takeovers(self) -> dict[str, list[tuple[date, str]]]:
        """For each spelling that passes to another entity, the days and the new entities.

        `entities` and `events` record the takeovers, and so keep their own spellings.
        """
        if not self.spellings.taken_over or self.dataset in (ENTITIES, EVENTS):
            return {}
        found = {name: self.spellings.takeovers(name) for name in self.file.batch.first_seen}
        return {spelling: steps for spelling, steps in found.items() if steps}

    @cached_property
    def snapshots(self) -> set[Snapshot]:
        return {(self.spellings.entity_on(name, day), day) for name, day in self._as_spelled}

    def identity(self, snapshots: set[Snapshot]) -> str:
        """Return a cache key that holds everything on which these snapshots' rows depend."""
        own = sorted(self.snapshots & snapshots)
        days = sorted({day for _, day in own})
        rates = {code: list(map(by_day.get, days)) for code, by_day in (self.rates or {}).items()}
        file = self.file
        return repr([file.batch.batch_id, file.patch, own, self.renamed, self.takeovers, rates])

    @cached_property
    def sql(self) -> str:
        rate = f", {_rate_sql(self.rates)} AS rate" if self.rates is not None else ""
        cells = (f"{self._cell(c)} AS {identifier(c.name)}" for c in self.dataset.columns)
        rows = f"SELECT *{rate} FROM {self.file.sql(self.read)} {self._visible_rows()}"
        return f"SELECT {', '.join(cells)} FROM ({rows})"

    @cached_property
    def _as_spelled(self) -> set[Snapshot]:
        """The visible snapshots, under the file's own spellings.

        A snapshot is visible only once its last row is published, so no run sees part of one.
        """
        batch = self.file.batch
        return {
            (name, day)
            for name, days in batch.snapshots.items()
            for day in days
            for known in [batch.published.get(name, {}).get(day)]
            if (self.as_of - max(day, known or day)).days >= (0 if known else self.lag_days)
        }

    def _visible_rows(self) -> str:
        dataset, batch = self.dataset, self.file.batch
        if batch.published:
            chosen = snapshots_sql(dataset, self._as_spelled)
            rows = f"SEMI JOIN {chosen} USING ({dataset.reporter}, date) WHERE true"
        elif "available_from" in batch.reading.columns or dataset is ENTITIES:
            rows = f"WHERE {visible_from(dataset, self.lag_days)} <= DATE '{self.as_of}'"
        else:
            # In this form, DuckDB skips the later parts of a file unread.
            rows = f"WHERE date <= DATE '{self.as_of}' - {self.lag_days}"
        if batch.reading.nil_returns:
            rows += f" AND {dataset.counterparty_columns[0]} IS NOT NULL"
        return rows

    def _cell(self, column: Column) -> str:
        name = identifier(column.name)
        if column.names_entity and (self.renamed or self.takeovers):
            cases = [
                f"WHEN {name} = {literal(spelling)} AND date >= DATE '{day}' THEN {literal(entity)}"
                for spelling, steps in self.takeovers.items()
                for day, entity in reversed(steps)
            ]
            cases += [
                f"WHEN {name} = {literal(a)} THEN {literal(b)}" for a, b in self.renamed.items()
            ]
            return f"CASE {' '.join(cases)} ELSE {name} END"
        if column.unit == "amount" and self.rates is not None:
            # An amount with no rate is empty, unless it is 0.
            return f"if({name} = 0, 0, {name} * rate)"
        if column.name == "available_from" and self.lag_days:
            return f"coalesce({name}, date + {self.lag_days})"
        return name


class LayeredData(Protocol):
    """Each dataset's layers, and SQL on them: the part of `Inputs` that the rest is built on."""

    layers: dict[str, list[Layer]]

    def converts(self, dataset: str) -> bool: ...
    def view(self, dataset: str) -> str: ...
    def query(self, sql: str) -> duckdb.DuckDBPyConnection: ...


def _rate_sql(rates: Mapping[str, Mapping[date, float]]) -> str:
    cases = ["WHEN currency IS NULL THEN 1::DOUBLE"]
    for code, by_day in rates.items():
        days = " ".join(
            f"WHEN DATE '{day}' THEN '{rate!r}'::DOUBLE" for day, rate in by_day.items()
        )
        cases += [f"WHEN currency = {literal(code)} THEN CASE date {days} END"] if days else []
    return f"CASE {' '.join(cases)} END"


def dataset_sql(dataset: Dataset, layers: Sequence[Layer], overlap: str | None) -> str:
    if not layers:
        return empty_rows(dataset)
    if dataset.additive:
        return " UNION ALL ".join(
            contracts_sql(layer, layers[place + 1 :], overlap) for place, layer in enumerate(layers)
        )
    if not dataset.key:
        return " UNION ALL ".join(layer.sql for layer in layers)
    if len(layers) == 1 and not (layers[0].renamed or layers[0].takeovers):
        return layers[0].sql
    return _keyed_sql(dataset, layers)


def stacked_sql(layers: Sequence[Layer]) -> str:
    """All the layers' rows, each with the `place` of its file in the order of precedence."""
    return " UNION ALL ".join(
        f"SELECT *, {place} AS place FROM ({layer.sql})" for place, layer in enumerate(layers)
    )


def _keyed_sql(dataset: Dataset, layers: Sequence[Layer]) -> str:
    # Column by column, so that a sheet of prices and a sheet of market values complete each other.
    def merged(name: str) -> str:
        if name in dataset.key:
            return identifier(name)
        places = [
            place
            for place, layer in enumerate(layers)
            if name in layer.file.batch.reading.columns
            or (name == "available_from" and layer.lag_days)
        ]
        supplied = f"place IN ({', '.join(map(str, places))})" if places else "false"
        return f"arg_max_null({identifier(name)}, place) FILTER ({supplied}) AS {identifier(name)}"

    return (
        f"SELECT {', '.join(map(merged, dataset.names))} FROM ({stacked_sql(layers)}) GROUP BY ALL"
    )


def contracts_sql(layer: Layer, later: Sequence[Layer], overlap: str | None) -> str:
    """Return SQL for the contracts of one file that no later one replaces."""
    dataset, sql = layer.dataset, layer.sql
    later = [other for other in later if other.snapshots & layer.snapshots]
    if whole := [other for other in later if overlap == "correction" and not other.file.patch]:
        replaced = layer.snapshots & set().union(*(other.snapshots for other in whole))
        sql = (
            f"SELECT * FROM ({sql}) ANTI JOIN {snapshots_sql(dataset, replaced)} "
            f"USING ({dataset.reporter}, date)"
        )
    if dataset.key and (parts := [other for other in later if other not in whole]):
        sql = (
            f"SELECT * FROM ({sql}) ANTI JOIN ({stacked_sql(parts)}) "
            f"USING ({', '.join(dataset.key)})"
        )
    return sql


def snapshots_sql(dataset: Dataset, snapshots: set[Snapshot]) -> str:
    """A table expression of (reporter, date) pairs."""
    pairs = ", ".join(f"({literal(name)}, DATE '{day}')" for name, day in sorted(snapshots))
    return f"(VALUES {pairs or '(NULL::VARCHAR, NULL::DATE)'}) AS chosen({dataset.reporter}, date)"


def rows_of(dataset: Dataset, view: str, snapshots: Iterable[Snapshot]) -> str:
    """Return SQL for the rows of some snapshots, as they were reported."""
    chosen = set(snapshots)
    days = [day for _, day in chosen]
    between = f"date BETWEEN DATE '{min(days)}' AND DATE '{max(days)}'" if days else "false"
    return (
        f"SELECT * FROM {view} SEMI JOIN {snapshots_sql(dataset, chosen)} "
        f"USING ({dataset.reporter}, date) WHERE {between}"
    )
