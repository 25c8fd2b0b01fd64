"""The tables that analysts query, whether through `prudens sql` or `prudens.duckdb`."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

import pyarrow as pa

from prudens.schemas.datasets import ENTITIES, REJECTS
from prudens.schemas.records import REJECTS_FILE
from prudens.schemas.settings import Settings
from prudens.schemas.sql import empty_rows, identifier, literal
from prudens.schemas.table import Table
from prudens.warehouse import batches
from prudens.warehouse.approvals import list_approvals
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import dataset_sql
from prudens.warehouse.runs import damaged_tables, table_path
from prudens.warehouse.sealed import Damaged
from prudens.warehouse.store import Warehouse
from prudens.warehouse.versions import Choice, Versions

SCHEMAS = ("official", "stored")
# Gives a table expression over some Parquet files of one table.
Reader = Callable[[Table, Sequence[Path]], str]


@dataclass(frozen=True)
class Relation:
    name: str
    sql: str
    # How many stored rows it reads; 0 if it only reads other relations.
    rows: int = 0


def left_out(versions: Versions) -> list[Damaged]:
    """Return whatever is damaged or stray, and so is in none of these tables."""
    warehouse = versions.warehouse
    tables = [damage for run in versions.runs for damage in damaged_tables(warehouse, run)]
    return [*versions.damage, *tables, *batches.read_batches(warehouse)[1].values()]


def lineage_tables(versions: Versions) -> dict[str, pa.Table]:
    text, day, whole, moment = pa.string(), pa.date32(), pa.int64(), pa.timestamp("us")
    runs = [
        {
            **dict(run),
            "status": run.status,
            "approved": versions.is_approved(run),
            **{
                name: json.dumps(getattr(run, name))
                for name in ("statuses", "libraries", "settings")
            },
        }
        for run in versions.runs
    ]
    inputs = [{"run_id": run.run_id, **dict(each)} for run in versions.runs for each in run.inputs]
    stored = [
        {**dict(file.batch.reading), **dict(file.batch)}
        for file in batches.read_batches(versions.warehouse)[0]
    ]
    approvals = [dict(approval) for approval in list_approvals(versions.warehouse)]

    def table(rows: list[dict[str, object]], **types: pa.DataType) -> pa.Table:
        return pa.Table.from_pylist(rows, pa.schema(types))

    return {
        "runs": table(
            runs,
            run_id=text,
            as_of=day,
            version=whole,
            status=text,
            approved=pa.bool_(),
            trigger=text,
            created_at=moment,
            created_by=text,
            seed=whole,
            statuses=text,
            libraries=text,
            settings=text,
        ),
        "run_inputs": table(inputs, run_id=text, name=text, dataset=text, batch_id=text),
        "batches": table(
            stored,
            batch_id=text,
            dataset=text,
            content_sha256=text,
            created_at=moment,
            description=text,
            rows_read=whole,
            rows_stored=whole,
            rows_rejected=whole,
            rows_skipped=whole,
        ),
        "approvals": table(
            approvals, run_id=text, as_of=day, approved_by=text, approved_at=moment, reason=text
        ),
        "left_out": table(
            [{"path": str(each.path), "problem": each.problem} for each in left_out(versions)],
            path=text,
            problem=text,
        ),
    }


def result_relations(versions: Versions, read: Reader) -> Iterator[Relation]:
    """Yield each result table with every version, and under `official` with one a date."""
    for name, table in versions.warehouse.tables.items():
        runs = [run for run in versions.runs if name in run.rows and versions.is_intact(run, name)]
        sql = empty_rows(table.stored)
        if runs:
            files = [table_path(versions.warehouse, run, name) for run in runs]
            sql += f" UNION ALL BY NAME SELECT * FROM {read(table.stored, files)}"
        yield Relation(identifier(name), sql, sum(run.rows[name] for run in runs))
        chosen = _chosen_sql(versions.choose_history(name))
        everything = f"main.{identifier(name)}"
        yield Relation(f"official.{identifier(name)}", f"SELECT * FROM {everything} WHERE {chosen}")


def input_relations(
    warehouse: Warehouse, settings: Settings, spill_folder: Path, read: Reader
) -> Iterator[Relation]:
    """Yield each dataset as last ingested, and under `stored` with every batch ever read."""
    everything, damaged = batches.read_batches(warehouse)
    for damage in damaged.values():
        damage.warn()
    inputs, whole = batches.current_inputs(warehouse), {file.name for file in everything}
    current = batches.stored_files(warehouse, [each for each in inputs if each.batch_id in whole])
    lost = {each.dataset: each.name for each in inputs if each.batch_id not in whole}
    with closing(Inputs(current, date.max, settings, spill_folder)) as data:
        datasets = {file.batch.dataset: file.dataset for file in everything} | data.datasets
        for name, dataset in datasets.items():
            reader = partial(_read_one, read, dataset)
            layers = [replace(layer, read=reader) for layer in data.layers.get(name, [])]
            rows = sum(layer.file.batch.reading.rows_stored for layer in layers)
            # Part of a dataset would pass for all of it, and every one takes the entities' aliases.
            if file_name := lost.get(name) or lost.get(ENTITIES.name):
                yield _failing_view(dataset, file_name)
            else:
                yield Relation(name, dataset_sql(dataset, layers, data.overlap.get(name)), rows)
            files = [file for file in everything if file.batch.dataset == name]
            paths = {file.rows: file.batch.reading.rows_stored for file in files}
            yield _by_batch(f"stored.{name}", dataset, paths, read)
    rejects = {
        file.rows.with_name(REJECTS_FILE): file.batch.reading.rows_rejected
        for file in everything
        if file.batch.reading.rows_rejected
    }
    yield _by_batch(REJECTS.name, REJECTS, rejects, read)


def _failing_view(dataset: Table, file_name: str) -> Relation:
    """Return a view with the dataset's columns, which fails when it is read."""
    refusal = f"The stored rows of {file_name} are missing or have changed. See `prudens verify`."
    error = f"error({literal(refusal)})"
    cells = ", ".join(f"{error}::{c.sql_type} AS {identifier(c.name)}" for c in dataset.columns)
    return Relation(dataset.name, f"SELECT {cells} WHERE {error}")


def _read_one(read: Reader, table: Table, path: Path) -> str:
    return read(table, [path])


def _by_batch(name: str, table: Table, rows_by_path: dict[Path, int], read: Reader) -> Relation:
    selects = [f"SELECT NULL::VARCHAR AS batch_id, * FROM ({empty_rows(table)})"] + [
        f"SELECT {literal(path.parent.name)} AS batch_id, * FROM {read(table, [path])}"
        for path in rows_by_path
    ]
    return Relation(name, " UNION ALL BY NAME ".join(selects), sum(rows_by_path.values()))


def _chosen_sql(choices: list[Choice]) -> str:
    if not choices:
        return "false"
    if column := choices[0].column:
        pairs = [f"{choice.run.run_id} {value}" for choice in choices for value in choice.values]
        return f"run_id || ' ' || {column} IN ({', '.join(map(literal, pairs))})"
    return f"run_id IN ({', '.join(literal(choice.run.run_id) for choice in choices)})"
