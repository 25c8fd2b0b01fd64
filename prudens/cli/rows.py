"""Printing rows as a table, CSV or JSON."""

import json
import math
import sys
from collections.abc import Sequence
from decimal import Decimal

import pyarrow as pa

from prudens.cli.arguments import Format
from prudens.cli.console import explain, printable, remark, say, terminal_width
from prudens.cli.layout import Field, fitted, whole
from prudens.report.csv_text import write_csv
from prudens.schemas.language import ENGLISH

MOST_ROWS_SHOWN = 1000


def print_rows(
    rows: pa.Table | pa.RecordBatchReader, form: Format, ranked: Sequence[str] = (), keys: int = 0
) -> list[str]:
    """Print rows, and return the columns that were left out for the table to fit a terminal.

    None is, unless they are `ranked` by importance. The first `keys` of those always stay.
    """
    reader = rows.to_reader() if isinstance(rows, pa.Table) else rows
    if form is Format.table:
        return _print_table(reader, ranked, keys)
    if form is Format.csv:
        write_csv(reader, sys.stdout)
    else:
        _print_json(reader)
    return []


def readable(cell: object) -> str:
    """Write a raw cell for the terminal."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return ENGLISH.precise(cell)
    return "" if cell is None else printable(str(cell)).replace("\n", " ")


def _print_table(reader: pa.RecordBatchReader, ranked: Sequence[str], keys: int) -> list[str]:
    fields = [Field(readable(each.name), [], _is_number(each.type)) for each in reader.schema]
    total = 0
    for batch in reader:
        shown = batch.slice(0, max(0, MOST_ROWS_SHOWN - total))
        for field, column in zip(fields, shown.columns, strict=True):
            field.cells.extend(map(readable, column.to_pylist()))
        total += len(batch)
    width = terminal_width()
    layout = fitted(fields, width, ranked, keys) if width else whole(fields)
    if layout.shared:
        explain(f"In every row shown: {'; '.join(layout.shared)}.")
    for line in layout.header:
        say(line, "bold")
    if layout.body:
        say("\n".join(layout.body))
    if layout.empty:
        remark(f"Empty: {', '.join(layout.empty)}.")
    if total > MOST_ROWS_SHOWN:
        remark(
            f"The first {MOST_ROWS_SHOWN:,} of {total:,} rows. `--format csv` gives all.", "yellow"
        )
    elif not total:
        remark("No rows.")
    return layout.left_out


def _is_number(kind: pa.DataType) -> bool:
    return bool(
        pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    )


def _print_json(reader: pa.RecordBatchReader) -> None:
    separator = "\n"
    sys.stdout.write("[")
    for batch in reader:
        for row in batch.to_pylist():
            cells = {name: _json_cell(cell) for name, cell in row.items()}
            sys.stdout.write(separator + json.dumps(cells, ensure_ascii=False, default=str))
            separator = ",\n"
    sys.stdout.write("\n]\n")


def _json_cell(cell: object) -> object:
    if isinstance(cell, Decimal):
        return int(cell) if cell == int(cell) else float(cell)
    return str(cell) if isinstance(cell, float) and not math.isfinite(cell) else cell
