"""Printing rows as a table, CSV or JSON."""

import json
import math
import sys
from decimal import Decimal

import pyarrow as pa
from rich.cells import cell_len

from prudens.cli.arguments import Format
from prudens.cli.console import printable, remark, say
from prudens.report.csv_text import write_csv
from prudens.schemas.language import ENGLISH

MOST_ROWS_SHOWN = 1000


def print_rows(rows: pa.Table | pa.RecordBatchReader, form: Format) -> None:
    reader = rows.to_reader() if isinstance(rows, pa.Table) else rows
    if form is Format.csv:
        write_csv(reader, sys.stdout)
    elif form is Format.json:
        _print_json(reader)
    else:
        _print_table(reader)


def readable(cell: object) -> str:
    """Write a raw cell for the terminal."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return ENGLISH.precise(cell)
    return "" if cell is None else printable(str(cell)).replace("\n", " ")


def _print_table(reader: pa.RecordBatchReader) -> None:
    lines, total = [list(map(readable, reader.schema.names))], 0
    for batch in reader:
        shown = batch.slice(0, max(0, MOST_ROWS_SHOWN - total))
        columns = [column.to_pylist() for column in shown.columns]
        lines += [list(map(readable, row)) for row in zip(*columns, strict=True)]
        total += len(batch)
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    to_right = [_is_number(field.type) for field in reader.schema]
    # Padded by hand: a layout that fits the terminal would cut digits off.
    for number, line in enumerate(lines):
        cells = [
            " " * (width - cell_len(cell)) + cell
            if right
            else cell + " " * (width - cell_len(cell))
            for cell, width, right in zip(line, widths, to_right, strict=True)
        ]
        say("  ".join(cells).rstrip(), None if number else "bold")
    if total > MOST_ROWS_SHOWN:
        remark(
            f"The first {MOST_ROWS_SHOWN:,} of {total:,} rows. `--format csv` gives all.", "yellow"
        )
    elif not total:
        remark("No rows.")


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
