"""The gate that every result passes on its way to the warehouse."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from prudens.schemas.errors import InvalidResult
from prudens.schemas.table import Column, Table

Rows = pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]]


def conform(table: Table, rows: Rows) -> pa.Table:
    """Return the rows in the table's types.

    NaN counts as empty, which only optional columns may be.

    In a mapping of columns, a single value stands for a whole column.
    """
    if isinstance(rows, Sequence):
        names = dict.fromkeys(name for row in rows for name in row)
        rows = {name: [row.get(name) for row in rows] for name in names}
    columns = {str(name): _arrow(cells) for name, cells in rows.items()}
    lengths = {len(cells) for cells in columns.values() if not isinstance(cells, pa.Scalar)}
    if lengths <= {0}:
        return table.arrow_schema.empty_table()
    if unknown := sorted(set(columns) - set(table.names)):
        raise InvalidResult(f"{table.name} has no columns {unknown}")
    if len(lengths) > 1:
        raise InvalidResult(f"the columns of {table.name} differ in length")
    [length] = lengths
    arrays = [_typed(columns.get(field.name), field.type, length) for field in table.arrow_schema]
    return pa.table(arrays, schema=table.arrow_schema)


def validate(table: Table, rows: pa.Table) -> None:
    """Check a whole table: its cells, and then its key."""
    if not rows.num_rows:
        return
    # pandera's own work would add a second to every run, so it gets only the tables that fail.
    if not all(_passes_checks(column, rows[column.name]) for column in table.columns):
        _check_cells(table, rows)
    by_key = rows.group_by(list(table.key), use_threads=False)
    if table.key and len(by_key.aggregate([])) < len(rows):
        raise InvalidResult(f"{table.name} repeats a key {table.key}")


def _passes_checks(column: Column, cells: pa.ChunkedArray) -> bool:
    """Apply the functions that pandera applies, without its bookkeeping."""
    if cells.null_count and not column.optional:
        return False
    if not (checks := list(column.checks())):
        return True
    filled = cells.drop_null() if cells.null_count else cells
    values = (filled.unique() if column.choices else filled).to_numpy(zero_copy_only=False)
    return all(check.holds(values).all() for check in checks)


def _check_cells(table: Table, rows: pa.Table) -> None:
    from pandera.errors import SchemaErrors

    try:
        table.pandera_schema.validate(rows.to_pandas(), lazy=True)
    except SchemaErrors as errors:
        failed = errors.failure_cases[["column", "check"]].drop_duplicates()
        checks = "; ".join(f"{column} fails {check}" for column, check in failed.to_numpy())
        raise InvalidResult(f"in {table.name}, {checks}") from None


def _arrow(cells: Any) -> pa.Array | pa.Scalar:
    convert = pa.scalar if pd.api.types.is_scalar(cells) else pa.array
    return convert(cells, from_pandas=True)


def _typed(cells: pa.Array | pa.Scalar | None, kind: pa.DataType, length: int) -> pa.Array:
    if isinstance(cells, pa.Scalar):
        cells = pa.repeat(cells, length)
    if cells is None or cells.null_count == length:
        return pa.nulls(length, kind)
    return cells.cast(kind)
