"""Rows of one file that share a key."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from prudens.intake.formats.grid import Indices, Mask
from prudens.schemas.datasets import Dataset
from prudens.schemas.names import fold
from prudens.schemas.sql import connect, file_pattern, identifier, literal

# The hashes of so many keys are sorted at a time, at 8 bytes each.
_KEYS_AT_ONCE = 32_000_000


@dataclass(frozen=True)
class Repeats:
    """Row numbers: each row that repeats another, that other, and whether the two differ."""

    rows: Indices
    originals: Indices
    conflicting: Mask


def find_repeats(
    path: Path, count: int, dataset: Dataset, names: set[str], memory_gb: float
) -> Repeats:
    """`names` are the file's spellings of entities; those that fold alike are one key."""
    spellings = {fold(name): name for name in sorted(names)}
    same = {name: spellings[fold(name)] for name in names if spellings[fold(name)] != name}
    key = ", ".join(_key_sql(dataset, name, same) for name in dataset.key)
    filled = [f"{name} IS NOT NULL" for name in dataset.key if dataset.additive]
    rows = (
        f"read_parquet({file_pattern(path)}, hive_partitioning = false, file_row_number = true) "
        f"WHERE {' AND '.join(filled) or 'true'}"
    )
    spill = path.with_name("spill")
    try:
        with connect(spill, memory_gb / 2) as database:
            suspects = _repeated_hashes(database, key, rows, count)
            if not len(suspects):
                return Repeats(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, bool))
            database.register("suspects", pa.table({"suspect": suspects}))
            return _compare(database, dataset, key, rows)
    except duckdb.IOException as error:
        raise OSError(f"No room to look for duplicates in {path.parent}.") from error
    finally:
        shutil.rmtree(spill, ignore_errors=True)


def _key_sql(dataset: Dataset, name: str, same: Mapping[str, str]) -> str:
    if not same or name not in dataset.entity_columns:
        return identifier(name)
    cases = " ".join(f"WHEN {literal(a)} THEN {literal(b)}" for a, b in same.items())
    return f"CASE {name} {cases} ELSE {name} END"


def _repeated_hashes(
    database: duckdb.DuckDBPyConnection, key: str, rows: str, count: int
) -> Indices:
    """Sorting hashes clears a clean register in a fraction of the time that grouping it takes."""
    shares = count // _KEYS_AT_ONCE + 1
    repeated = []
    for share in range(shares):
        chosen = f"AND hash({key}) % {shares} = {share}" if shares > 1 else ""
        # Pages that are never written take no memory.
        hashes, size = np.empty(count, np.uint64), 0
        for batch in database.sql(f"SELECT hash({key}) FROM {rows} {chosen}").to_arrow_reader():
            hashes[size : size + len(batch)] = batch.column(0).to_numpy()
            size += len(batch)
        hashes = hashes[:size]
        hashes.sort()
        repeated.append(hashes[1:][hashes[1:] == hashes[:-1]])
    return np.concatenate(repeated)


def _compare(database: duckdb.DuckDBPyConnection, dataset: Dataset, key: str, rows: str) -> Repeats:
    rest = ", ".join(
        f"{identifier(name)}::VARCHAR" for name in dataset.names if name not in dataset.key
    )
    # Of two spellings the first in the alphabet stays, whatever the order of the rows.
    order = ", ".join([*dataset.entity_columns, "file_row_number"])
    found = (
        database.sql(
            f"SELECT file_row_number AS repeat, first(file_row_number) OVER same AS original, "
            f"content <> first(content) OVER same AS conflicting "
            f"FROM (SELECT *, hash([{rest}]::VARCHAR) AS content FROM {rows} "
            f"AND hash({key}) IN (FROM suspects)) "
            f"WINDOW same AS (PARTITION BY {key} ORDER BY {order}) QUALIFY repeat <> original"
        )
        .to_arrow_table()
        .sort_by("repeat")
    )
    return Repeats(*(column.to_numpy() for column in found.columns))
