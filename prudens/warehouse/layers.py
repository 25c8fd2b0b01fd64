"""The SQL that lays a dataset's files over one another, later names winning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import pyarrow.parquet as pq

from prudens.schemas.datasets import BALANCE_SHEETS, DATASETS, ENTITIES, Dataset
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

    @cached_property
    def absent_columns(self) -> list[Column]:
        """The columns that its dataset has gained since it was stored."""
        with pq.ParquetFile(self.rows) as file:
            stored = file.schema_arrow.names
        return [c for c in DATASETS[self.batch.dataset].columns if c.name not in stored]

    def sql(self, read: Callable[[Path], str] = parquet) -> str:
        """Return a table expression with all the dataset's columns, the absent ones empty."""
        if not (absent := self.absent_columns):
            return read(self.rows)
        added = replace(DATASETS[self.batch.dataset], columns=tuple(absent))
        return f"(FROM {read(self.rows)} UNION ALL BY NAME {empty_rows(added)})"


def visible_from(dataset: Dataset) -> str:
    """SQL for the first day on which a run may use a row."""
    if dataset is BALANCE_SHEETS:
        return "greatest(date, available_from)"
    return "coalesce(date, DATE '0001-01-01')" if dataset is ENTITIES else "date"


@dataclass(frozen=True)
class Layer:
    """One file as a run on `as_of` sees it."""

    file: StoredFile
    dataset: Dataset
    as_of: date
    spellings: Spellings
    read: Callable[[Path], str] = parquet

    @cached_property
    def renamed(self) -> dict[str, str]:
        names = {name: self.spellings.entity(name) for name in self.file.batch.first_seen}
        return {spelling: entity for spelling, entity in names.items() if spelling != entity}

    @cached_property
    def snapshots(self) -> set[Snapshot]:
        return {
            (self.spellings.entity(reporter), day)
            for reporter, days in self.file.batch.snapshots.items()
            for day in days
            if day <= self.as_of
        }

    @cached_property
    def sql(self) -> str:
        cases = " ".join(f"WHEN {literal(a)} THEN {literal(b)}" for a, b in self.renamed.items())
        columns = ", ".join(
            f"CASE {name} {cases} ELSE {name} END AS {name}"
            if cases and column.names_entity
            else name
            for column in self.dataset.columns
            for name in [identifier(column.name)]
        )
        return (
            f"SELECT {columns} FROM {self.file.sql(self.read)} "
            f"WHERE {visible_from(self.dataset)} <= DATE '{self.as_of}'"
        )


def dataset_sql(dataset: Dataset, layers: Sequence[Layer], overlap: str | None) -> str:
    if not layers:
        return empty_rows(dataset)
    if dataset.additive:
        return " UNION ALL ".join(
            _contracts_sql(layer, layers[place + 1 :], overlap)
            for place, layer in enumerate(layers)
        )
    if not dataset.key:
        return " UNION ALL ".join(layer.sql for layer in layers)
    if len(layers) == 1 and not layers[0].renamed:
        return layers[0].sql
    return _keyed_sql(dataset, layers)


def stacked_sql(layers: Sequence[Layer]) -> str:
    """All the layers' rows, each with the `place` of its file in name order."""
    return " UNION ALL ".join(
        f"SELECT *, {place} AS place FROM ({layer.sql})" for place, layer in enumerate(layers)
    )


def _keyed_sql(dataset: Dataset, layers: Sequence[Layer]) -> str:
    # Column by column, so that a sheet of prices and a sheet of market values complete each other.
    def merged(name: str) -> str:
        if name in dataset.key:
            return identifier(name)
        places = [p for p, layer in enumerate(layers) if name in layer.file.batch.reading.columns]
        supplied = f"place IN ({', '.join(map(str, places))})" if places else "false"
        return f"arg_max_null({identifier(name)}, place) FILTER ({supplied}) AS {identifier(name)}"

    return (
        f"SELECT {', '.join(map(merged, dataset.names))} FROM ({stacked_sql(layers)}) GROUP BY ALL"
    )


def _contracts_sql(layer: Layer, later: Sequence[Layer], overlap: str | None) -> str:
    dataset = layer.dataset
    later = [other for other in later if other.snapshots & layer.snapshots]
    if later and overlap == "correction":
        replaced = layer.snapshots & set().union(*(other.snapshots for other in later))
        return (
            f"SELECT * FROM ({layer.sql}) ANTI JOIN {snapshots_sql(dataset, replaced)} "
            f"USING ({dataset.reporter}, date)"
        )
    if later and dataset.key:
        return (
            f"SELECT * FROM ({layer.sql}) ANTI JOIN ({stacked_sql(later)}) "
            f"USING ({', '.join(dataset.key)})"
        )
    return layer.sql


def snapshots_sql(dataset: Dataset, snapshots: set[Snapshot]) -> str:
    """A table expression of (reporter, date) pairs."""
    pairs = ", ".join(f"({literal(name)}, DATE '{day}')" for name, day in sorted(snapshots))
    return f"(VALUES {pairs or '(NULL::VARCHAR, NULL::DATE)'}) AS chosen({dataset.reporter}, date)"
