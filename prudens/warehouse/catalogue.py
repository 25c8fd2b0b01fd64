"""`prudens.duckdb`: every input and result, for analysts' own tools. Prudens never reads it."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from prudens.schemas.settings import Settings
from prudens.schemas.sql import connect, literal, parquet
from prudens.schemas.table import Table
from prudens.warehouse import relations
from prudens.warehouse.files import move_into_place
from prudens.warehouse.store import Warehouse
from prudens.warehouse.versions import Versions

# Smaller relations are copied in, so they work wherever the file is opened from. Larger ones are
# views on the Parquet files, by absolute path, because copying them would slow every run.
MOST_ROWS_COPIED = 200_000


def refresh_catalogue(warehouse: Warehouse, settings: Settings) -> str | None:
    """Rebuild `prudens.duckdb`. No run needs it, so a failure is returned as a warning."""
    try:
        _rebuild(warehouse, settings)
    except PermissionError:
        cause = "someone has it open"
    except (OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException):
        cause = "it could not be written; check the disk's free space"
    else:
        return None
    return f"{warehouse.catalogue.name} stays as it was until the next ingest or run: {cause}."


def _rebuild(warehouse: Warehouse, settings: Settings) -> None:
    with warehouse.stage() as staging, warehouse.lock("catalogue"):
        versions, draft = Versions(warehouse), staging / warehouse.catalogue.name
        with connect(staging / "spill", settings.database_memory_gb) as database:
            # Small blocks, since each of some hundred small tables takes at least one.
            database.execute(
                f"ATTACH {literal(draft)} AS prudens (STORAGE_VERSION 'v1.4.0', BLOCK_SIZE 16384)"
            )
            database.execute("USE prudens; BEGIN")
            for schema in relations.SCHEMAS:
                database.execute(f"CREATE SCHEMA {schema}")
            for name, rows in relations.lineage_tables(versions).items():
                database.from_arrow(rows).create(name)
            for relation in (
                *relations.input_relations(warehouse, settings, staging / "inputs", _read),
                *relations.result_relations(versions, _read),
            ):
                kind = "TABLE" if 0 < relation.rows <= MOST_ROWS_COPIED else "VIEW"
                database.execute(f"CREATE {kind} {relation.name} AS {relation.sql}")
            database.execute("COMMIT; USE memory; DETACH prudens")
        move_into_place(draft, warehouse.catalogue)
        # An analyst's unsaved changes belong to the old file, and would be replayed on the new.
        warehouse.catalogue.with_suffix(".duckdb.wal").unlink(missing_ok=True)


def _read(table: Table, paths: Sequence[Path]) -> str:
    return parquet(*paths)
