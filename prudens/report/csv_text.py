"""CSV that a spreadsheet opens without running anything."""

import csv
from typing import TextIO

import pyarrow as pa

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(rows: pa.RecordBatchReader, stream: TextIO) -> None:
    """Numbers keep every digit. Text that would be taken for a formula gets a leading `'`."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_inert, rows.schema.names))
    for batch in rows:
        columns = [map(_inert, column.to_pylist()) for column in batch.columns]
        writer.writerows(zip(*columns, strict=True))


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
