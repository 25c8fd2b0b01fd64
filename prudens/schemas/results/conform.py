"""The gate that every result passes on its way to the warehouse."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandera.errors import SchemaErrors

from prudens.schemas.table import Column, Table

Rows = pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]]


class InvalidResult(Exception):
    """A model's output breaks its table's definition. The text holds no cell's value."""


def conform(table: Table, rows: Rows) -> pa.Table:
    """The rows in the table's types. NaN counts as empty, which only optional columns may be."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(rows)
    if frame.empty:
        return table.arrow_schema.empty_table()
    if unknown := sorted(set(frame.columns) - set(table.names)):
        raise InvalidResult(f"{table.name} has no columns {unknown}")
    arrays = [
        _typed(frame, column, field.type)
        for column, field in zip(table.columns, table.arrow_schema, strict=True)
    ]
    return pa.table(arrays, schema=table.arrow_schema)


def validate(table: Table, rows: pa.Table) -> None:
    """Check a whole table: its cells by pandera, then its key."""
    if not rows.num_rows:
        return
    try:
        table.pandera_schema.validate(rows.to_pandas(), lazy=True)
    except SchemaErrors as errors:
        failed = errors.failure_cases[["column", "check"]].drop_duplicates()
        checks = "; ".join(f"{column} fails {check}" for column, check in failed.to_numpy())
        raise InvalidResult(f"in {table.name}, {checks}") from None
    if table.key and rows.group_by(list(table.key)).aggregate([]).num_rows < rows.num_rows:
        raise InvalidResult(f"{table.name} repeats a key {table.key}")


def _typed(frame: pd.DataFrame, column: Column, arrow_type: pa.DataType) -> pa.Array:
    if column.name not in frame or frame[column.name].isna().all():
        return pa.nulls(len(frame), arrow_type)
    return pc.cast(pa.array(frame[column.name], from_pandas=True), arrow_type)
