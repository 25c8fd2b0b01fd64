"""A user's own SQL, on a database that can read the warehouse and write nowhere."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.dataset

from prudens.schemas.errors import PrudensError
from prudens.schemas.settings import Settings
from prudens.schemas.sql import connect, identifier
from prudens.schemas.table import Table
from prudens.warehouse import relations
from prudens.warehouse.store import Warehouse
from prudens.warehouse.versions import Versions

_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
_TEXT_AND_CLAUSES = re.compile(
    r"""'[^']*'|"[^"]*"|--.*|\b(group\s+by\b|within\s+group\b|limit\s+(\d|all\b))""", re.IGNORECASE
)


@contextmanager
def query(warehouse: Warehouse, settings: Settings, sql: str) -> Iterator[pa.RecordBatchReader]:
    """Run a SELECT. Rows reach DuckDB through Arrow, so its access to files can be turned off."""
    with (
        warehouse.scratch() as scratch,
        connect(scratch, settings.database_memory_gb) as database,
    ):
        _define(database, warehouse, settings, scratch)
        database.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            # PIVOT begins with a statement of its own, so the last is the one that counts.
            statements = database.extract_statements(sql)
            if not statements or statements[-1].type not in _READING:
                raise PrudensError(
                    "`sql` only reads. Give a SELECT; `SHOW TABLES` lists the tables."
                )
            yield database.sql(sql).to_arrow_reader()
        except duckdb.ParserException as error:
            raise PrudensError(f"{error}{_quoting_hint(database, sql)}") from None
        except (duckdb.Error, pa.ArrowException) as error:
            raise PrudensError(str(error)) from None


def _quoting_hint(database: duckdb.DuckDBPyConnection, sql: str) -> str:
    """Name the columns that are reserved words, and that the query seems to use without quotes."""
    reserved = database.sql(
        "SELECT keyword_name FROM duckdb_keywords() "
        "WHERE keyword_category IN ('reserved', 'type_function') "
        "INTERSECT SELECT column_name FROM duckdb_columns() WHERE NOT internal ORDER BY 1"
    )
    bare = _TEXT_AND_CLAUSES.sub(" ", sql)
    used = [word for (word,) in reserved.fetchall() if re.search(rf"(?i)\b{word}\b", bare)]
    if not used:
        return ""
    quoted = " and ".join(map(identifier, used))
    return (
        f"\nSQL reserves the word{'s' if used[1:] else ''} {' and '.join(used)}. For the column, "
        f"write {quoted}, with the double quotes, and put the query in single ones."
    )


def _define(
    database: duckdb.DuckDBPyConnection, warehouse: Warehouse, settings: Settings, scratch: Path
) -> None:
    numbers = count()

    def scan(source: pa.Table | pyarrow.dataset.Dataset) -> str:
        name = f"part_{next(numbers)}"
        database.execute("USE files")
        database.from_arrow(source).create_view(name)
        database.execute("USE main")
        return f"files.{name}"

    def read(table: Table, paths: Sequence[Path]) -> str:
        return scan(pyarrow.dataset.dataset(list(map(str, paths)), table.arrow_schema))

    for schema in (*relations.SCHEMAS, "files"):
        database.execute(f"CREATE SCHEMA {schema}")
    versions = Versions(warehouse)
    for name, rows in relations.lineage_tables(versions).items():
        database.from_arrow(rows).create_view(name)
    for relation in (
        *relations.input_relations(warehouse, settings, scratch / "inputs", read),
        *relations.result_relations(versions, read),
    ):
        database.execute(f"CREATE VIEW {relation.name} AS {relation.sql}")
