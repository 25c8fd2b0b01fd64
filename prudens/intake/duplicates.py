"""Rows of one file that share a key: duplicates, and the accounts of one bank and date."""

import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from prudens.intake.formats.grid import Indices, Mask
from prudens.schemas.datasets import Dataset
from prudens.schemas.names import fold
from prudens.schemas.sql import connect, file_pattern, identifier, literal

# The hashes of so many keys are sorted at a time, at 8 bytes each.
_KEYS_AT_ONCE = 4_000_000
_FEW_KEYS = 200_000


@dataclass(frozen=True)
class Repeats:
    """Row numbers: each row that repeats another, that other, and whether the two differ."""

    rows: Indices
    originals: Indices
    conflicting: Mask


def find_repeats(
    path: Path, count: int, dataset: Dataset, names: set[str], memory_gb: float
) -> Repeats | None:
    """Return the rows that repeat a key, or None if none does.

    `names` are the file's spellings of entities; those that fold alike are one key.
    """
    spellings = {fold(name): name for name in sorted(names)}
    same = {name: spellings[fold(name)] for name in names if spellings[fold(name)] != name}
    if count <= _FEW_KEYS and not same:
        # Most files are small and clean, and not worth starting a database for.
        with pq.ParquetFile(path) as file:
            keys = file.read(list(dataset.key), use_threads=False)
        if len(keys.group_by(list(dataset.key), use_threads=False).aggregate([])) == count:
            return None
    key = ", ".join(_key_sql(dataset, name, same) for name in dataset.key)
    # Long numbered identifiers often share a hash. With their last digits apart, they seldom do.
    tails = [f"{name}[-7:]" for name in dataset.key if dataset.column(name).confidential]
    key_hash = f"hash({', '.join([key, *tails])})"
    filled = [f"{name} IS NOT NULL" for name in dataset.key if dataset.additive]
    rows = (
        f"read_parquet({file_pattern(path)}, hive_partitioning = false, file_row_number = true) "
        f"WHERE {' AND '.join(filled) or 'true'}"
    )
    spill = path.with_name("spill")
    spill.mkdir(exist_ok=True)
    try:
        with connect(spill, max(0.25, memory_gb * 0.7)) as database:
            hashes = database.sql(f"SELECT {key_hash} FROM {rows}")
            suspects = _repeated_hashes(hashes, count, spill)
            if not len(suspects):
                return None
            database.register("suspects", pa.table({"suspect": suspects}))
            return _compare(database, dataset, key, f"{rows} AND {key_hash} IN (FROM suspects)")
    except (duckdb.IOException, duckdb.OutOfMemoryException):
        raise OSError(f"No room to look for duplicates in {path.parent}.") from None
    finally:
        shutil.rmtree(spill, ignore_errors=True)


def _key_sql(dataset: Dataset, name: str, same: Mapping[str, str]) -> str:
    if not same or name not in dataset.entity_columns:
        return identifier(name)
    cases = " ".join(f"WHEN {literal(a)} THEN {literal(b)}" for a, b in same.items())
    return f"CASE {name} {cases} ELSE {name} END"


def _repeated_hashes(hashes: duckdb.DuckDBPyRelation, count: int, folder: Path) -> Indices:
    """Return the hashes that occur more than once.

    Sorting hashes clears a clean register in a fraction of the time that grouping it takes.
    """
    shares = [folder / f"{share}.keys" for share in range(count // _KEYS_AT_ONCE + 1)]
    for batch in hashes.to_arrow_reader():
        some = batch.column(0).to_numpy()
        owners = some % np.uint64(len(shares))
        for share, path in enumerate(shares):
            with path.open("ab") as file:
                file.write(some[owners == share].data)
    repeated = [np.zeros(0, np.uint64)]
    for path in folder.glob("*.keys"):
        some = np.fromfile(path, np.uint64)
        some.sort()
        repeated.append(some[1:][some[1:] == some[:-1]])
    return np.concatenate(repeated)


def _compare(database: duckdb.DuckDBPyConnection, dataset: Dataset, key: str, rows: str) -> Repeats:
    """Find the repeats by their values, since DuckDB's hashes of similar names often collide."""
    rest = ", ".join(identifier(name) for name in dataset.names if name not in dataset.key)
    # Of two spellings the first in the alphabet stays, whatever the order of the rows.
    order = ", ".join([*dataset.entity_columns, "file_row_number"])
    found = (
        database.sql(
            f"SELECT file_row_number AS repeat, first(file_row_number) OVER same AS original, "
            f"content IS DISTINCT FROM first(content) OVER same AS conflicting "
            f"FROM (SELECT *, row({rest}) AS content FROM {rows}) "
            f"WINDOW same AS (PARTITION BY {key} ORDER BY {order}) QUALIFY repeat <> original"
        )
        .to_arrow_table()
        .sort_by("repeat")
    )
    return Repeats(*(column.to_numpy() for column in found.columns))


def _keys(rows: pd.DataFrame) -> list[pd.Series]:
    return [rows["date"], rows["entity"].map(fold)]


def clashing_rows(table: pa.Table, dataset: Dataset) -> Iterator[tuple[int, int]]:
    """Yield each row that gives a figure another value than an earlier row, and that row."""
    for name in (column.name for column in dataset.columns if column.kind == "number"):
        rows = table.select([*dataset.key, name]).to_pandas().dropna()
        first = rows.index.to_series().groupby(_keys(rows)).transform("first")
        differing = first[rows[name].to_numpy() != rows[name].loc[first].to_numpy()]
        yield from zip(differing.index.tolist(), differing.tolist(), strict=True)


def merged_rows(table: pa.Table, dataset: Dataset) -> pa.Table:
    """Return one row for each date and entity, published when its last figure was."""
    rows = table.to_pandas(date_as_object=False)
    ways = {name: "max" if name == "available_from" else "first" for name in dataset.names}
    merged = rows.groupby([key.to_numpy() for key in _keys(rows)]).agg(ways)
    return pa.Table.from_pandas(merged, preserve_index=False).cast(dataset.arrow_schema)
