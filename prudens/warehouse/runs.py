"""Immutable, numbered runs."""

import getpass
import platform
from collections.abc import Mapping
from datetime import UTC, date, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import TypeAdapter

from prudens import __version__
from prudens.schemas.records import Plan, Run, Status
from prudens.schemas.results import ResultTable
from prudens.warehouse.files import move_into_place, sha256
from prudens.warehouse.folders import names_ever_used, own_folders
from prudens.warehouse.sealed import Damaged, damage_to, intact, read_record, write_record
from prudens.warehouse.store import Warehouse

RECORD = "run.json"
# Each file holds its table's definition under this key, so that it outlives its model's code.
_DEFINITION_KEY = b"prudens.table"
_DEFINITION = TypeAdapter(ResultTable)
_LIBRARIES = ("duckdb", "numba", "numpy", "pandas", "pyarrow", "scipy")
# Asked once a process, since each answer reads a package's metadata from disk.
_version_of = cache(version)


def library_versions() -> dict[str, str]:
    return {
        "prudens": __version__,
        "python": platform.python_version(),
        **{name: _version_of(name) for name in _LIBRARIES},
    }


def current_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


def run_id(as_of: date, number: int) -> str:
    return f"{as_of}-v{number}"


def split_run_id(name: str) -> tuple[str, int]:
    """Return the date and the version in a run's id."""
    day, _, number = name.rpartition("-v")
    return day, int(number)


def read_runs(warehouse: Warehouse) -> tuple[list[Run], dict[str, Damaged]]:
    """Return the runs by date and version, and by id those whose record is damaged."""
    runs, damaged = [], {}
    for folder in own_folders(warehouse.runs):
        try:
            runs.append(load_run(warehouse, folder.name))
        except Damaged as damage:
            damaged[folder.name] = damage
    return sorted(runs, key=lambda run: (run.as_of, run.version)), damaged


def list_runs(warehouse: Warehouse) -> list[Run]:
    """Every run whose record is intact: oldest first, then by version."""
    return read_runs(warehouse)[0]


def load_run(warehouse: Warehouse, name: str) -> Run:
    run = read_record(warehouse.runs / name / RECORD, Run)
    if run.run_id != name:
        raise Damaged(warehouse.runs / name, f"holds run {run.run_id}")
    return run


def damaged_tables(warehouse: Warehouse, run: Run, *tables: str) -> list[Damaged]:
    """Check some tables of a run against their hashes; by default, all."""
    paths = [table_path(warehouse, run, table) for table in tables or run.rows if table in run.rows]
    return [damage for path in paths if (damage := damage_to(path, run.sha256[path.name]))]


def table_path(warehouse: Warehouse, run: Run, table: str) -> Path:
    return warehouse.runs / run.run_id / f"{table}.parquet"


def read_table(warehouse: Warehouse, run: Run, table: str) -> pa.Table:
    """Read one table of a run. A column added since the run was stored is empty."""
    empty = warehouse.tables[table].stored.arrow_schema.empty_table()
    return pa.concat_tables(
        [empty, read_as_stored(warehouse, run, table)], promote_options="default"
    )


def read_as_stored(warehouse: Warehouse, run: Run, table: str) -> pa.Table:
    """Read one table of a run, checked against its hash. It is empty if the run wrote none."""
    if table not in run.rows:
        return warehouse.tables[table].stored.arrow_schema.empty_table()
    with _checked_file(warehouse, run, table) as file:
        return file.read().replace_schema_metadata()


def with_stored_tables(warehouse: Warehouse, run: Run) -> Warehouse:
    """Return the warehouse, adding the stored definitions of tables of uninstalled models."""
    tables = dict(warehouse.tables)
    for name in [name for name in run.rows if name not in tables]:
        with _checked_file(warehouse, run, name) as file:
            tables[name] = _DEFINITION.validate_json(file.schema_arrow.metadata[_DEFINITION_KEY])
    return Warehouse(warehouse.root, tables)


def _checked_file(warehouse: Warehouse, run: Run, table: str) -> pq.ParquetFile:
    path = table_path(warehouse, run, table)
    return pq.ParquetFile(intact(path, run.sha256[path.name]))


def with_lineage(table: ResultTable, rows: pa.Table, name: str, as_of: date) -> pa.Table:
    """Put a run's id and date before the rows that its model wrote."""
    lineage = [pa.repeat(name, len(rows)), pa.repeat(as_of, len(rows))]
    return pa.table([*lineage, *rows.columns], schema=table.stored.arrow_schema)


def store_run(
    warehouse: Warehouse,
    plan: Plan,
    statuses: dict[str, Status],
    tables: Mapping[str, pa.Table],
    libraries: dict[str, str],
    flow_run_id: str | None = None,
) -> Run:
    """Give the results the date's next version, and make them visible in one rename."""
    with warehouse.stage() as staging, warehouse.lock("publish"):
        taken = map(split_run_id, names_ever_used(warehouse, "runs"))
        number = max((number for day, number in taken if day == str(plan.as_of)), default=0) + 1
        name = run_id(plan.as_of, number)
        folder = staging / name
        folder.mkdir()
        for table, rows in tables.items():
            definition = warehouse.tables[table]
            described = {_DEFINITION_KEY: _DEFINITION.dump_json(definition, exclude_defaults=True)}
            stored = with_lineage(definition, rows, name, plan.as_of)
            with (folder / f"{table}.parquet").open("wb") as file:
                pq.write_table(stored.replace_schema_metadata(described), file, compression="zstd")
        run = Run(
            **dict(plan),
            run_id=name,
            version=number,
            seed=plan.settings["seed"],
            created_at=datetime.now(UTC),
            created_by=current_user(),
            flow_run_id=flow_run_id,
            libraries=libraries,
            statuses=statuses,
            rows={table: len(rows) for table, rows in tables.items()},
            sha256={path.name: sha256(path) for path in sorted(folder.iterdir())},
        )
        write_record(folder / RECORD, run)
        move_into_place(folder, warehouse.runs / name)
    return run
