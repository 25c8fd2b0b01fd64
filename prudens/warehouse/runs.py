"""Immutable, numbered runs."""

import getpass
import platform
from collections.abc import Mapping
from datetime import UTC, date, datetime
from importlib.metadata import version
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from prudens import __version__
from prudens.schemas.records import Plan, Run, Status
from prudens.schemas.results import RESULT_TABLES
from prudens.warehouse.files import publish, sha256
from prudens.warehouse.sealed import intact, read_record, write_record
from prudens.warehouse.store import Warehouse

RECORD = "run.json"
_LIBRARIES = ("duckdb", "numba", "numpy", "pandas", "pyarrow", "scipy")


def library_versions() -> dict[str, str]:
    return {
        "prudens": __version__,
        "python": platform.python_version(),
        **{name: version(name) for name in _LIBRARIES},
    }


def current_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


def run_id(as_of: date, number: int) -> str:
    return f"{as_of}-v{number}"


def run_folders(warehouse: Warehouse, as_of: date | None = None) -> list[Path]:
    return list(warehouse.runs.glob(f"{as_of or '????-??-??'}-v*"))


def list_runs(warehouse: Warehouse, as_of: date | None = None) -> list[Run]:
    """Every run, or those of one date: oldest date first, then by version."""
    runs = [read_record(folder / RECORD, Run) for folder in run_folders(warehouse, as_of)]
    return sorted(runs, key=lambda run: (run.as_of, run.version))


def load_run(warehouse: Warehouse, name: str) -> Run:
    return read_record(warehouse.runs / name / RECORD, Run)


def table_path(warehouse: Warehouse, run: Run, table: str) -> Path:
    return warehouse.runs / run.run_id / f"{table}.parquet"


def read_table(warehouse: Warehouse, run: Run, table: str) -> pa.Table:
    """One table of a run, checked against its hash; empty if the run wrote no such rows."""
    empty = RESULT_TABLES[table].stored.arrow_schema.empty_table()
    if table not in run.rows:
        return empty
    path = table_path(warehouse, run, table)
    with pq.ParquetFile(intact(path, run.sha256[path.name])) as file:
        # A column added since the run was stored reads as empty.
        return pa.concat_tables([empty, file.read()], promote_options="default")


def store_run(
    warehouse: Warehouse,
    plan: Plan,
    statuses: dict[str, Status],
    tables: Mapping[str, pa.Table],
    flow_run_id: str | None = None,
) -> Run:
    """Give the results the date's next version, and make them visible in one rename."""
    with warehouse.stage() as staging, warehouse.lock("publish"):
        taken = [int(f.name.rpartition("-v")[2]) for f in run_folders(warehouse, plan.as_of)]
        number = max(taken, default=0) + 1
        name = run_id(plan.as_of, number)
        folder = staging / name
        folder.mkdir()
        for table, rows in tables.items():
            lineage = [pa.repeat(name, len(rows)), pa.repeat(plan.as_of, len(rows))]
            schema = RESULT_TABLES[table].stored.arrow_schema
            with (folder / f"{table}.parquet").open("wb") as file:
                stored = pa.table([*lineage, *rows.columns], schema=schema)
                pq.write_table(stored, file, compression="zstd")
        run = Run(
            **dict(plan),
            run_id=name,
            version=number,
            seed=plan.settings["seed"],
            created_at=datetime.now(UTC),
            created_by=current_user(),
            flow_run_id=flow_run_id,
            libraries=library_versions(),
            statuses=statuses,
            rows={table: len(rows) for table, rows in tables.items()},
            sha256={path.name: sha256(path) for path in sorted(folder.iterdir())},
        )
        write_record(folder / RECORD, run)
        publish(folder, warehouse.runs / name)
    return run
