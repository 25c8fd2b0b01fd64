"""CSV that a spreadsheet opens without running anything."""

import csv
from typing import TextIO

import pyarrow as pa

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(rows: pa.RecordBatchReader, stream: TextIO, *, decimal_comma: bool = False) -> None:
    """Write rows with every digit. Text that would be taken for a formula gets a leading `'`.

    With `decimal_comma`, cells are parted by semicolons, as a Spanish Excel expects.
    """
    writer = csv.writer(stream, delimiter=";" if decimal_comma else ",", lineterminator="\n")
    write = _with_comma if decimal_comma else _inert
    writer.writerow(map(_inert, rows.schema.names))
    for batch in rows:
        columns = [map(write, column.to_pylist()) for column in batch.columns]
        writer.writerows(zip(*columns, strict=True))


def looks_like_formula(text: str) -> bool:
    return text.startswith(("\t", "\r")) or text.lstrip().startswith(_FORMULA_STARTS)


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and looks_like_formula(cell) else cell


def _with_comma(cell: object) -> object:
    return repr(cell).replace(".", ",") if isinstance(cell, float) else _inert(cell)
