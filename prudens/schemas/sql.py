"""Opening DuckDB offline, and putting text into SQL so that it stays text."""

from pathlib import Path

import duckdb

from prudens.schemas.table import Table


def connect(spill_folder: Path, memory_gb: float) -> duckdb.DuckDBPyConnection:
    """Open a database in memory that fetches no extension, and spills only into one folder."""
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": str(spill_folder),
            "memory_limit": f"{int(memory_gb * 1000)}MB",
            "storage_compatibility_version": "v1.4.0",
        }
    )
    connection.execute("SET enable_progress_bar = false")
    return connection


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def empty_rows(table: Table) -> str:
    """Return a query with the table's columns and no rows."""
    nulls = ", ".join(f"NULL::{c.sql_type} AS {identifier(c.name)}" for c in table.columns)
    return f"SELECT {nulls} WHERE false"


def file_pattern(path: Path) -> str:
    """Return a literal that DuckDB matches to this one file, whatever its folders are called."""
    return literal("".join(f"[{mark}]" if mark in "[*?" else mark for mark in str(path)))


def parquet(*paths: Path) -> str:
    """Return a table expression over these files; a folder named `a=b` adds no column."""
    files = ", ".join(file_pattern(path) for path in paths)
    return f"read_parquet([{files}], hive_partitioning = false, union_by_name = true)"


def key_sql(text: str) -> str:
    """Return SQL for a 64-bit hash of an expression of text.

    DuckDB's hash mixes the last bytes of each 8-byte block weakly, so it is taken twice. MD5 would
    do as well, at a microsecond a loan.
    """
    return f"xor(hash({text}), hash('....' || {text}))"


def exact_sum(amount: str) -> str:
    """Return SQL for a sum that is the same in any order, to a millionth of a unit."""
    return f"sum(try_cast({amount} AS DECIMAL(38, 6)))::DOUBLE"
