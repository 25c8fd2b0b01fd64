"""Parquet. Its rows are numbered as if the column names were line 1."""

from collections.abc import Generator
from contextlib import closing

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from prudens.intake.faults import decoding
from prudens.intake.formats.containers import Content
from prudens.intake.formats.grid import HEAD_ROWS, Block, Grid, Row, check_width, head_row

_MAX_WRAPPED_BYTES = 500_000_000
_BLOCK_CELLS = 1_000_000


class Parquet(Grid):
    def __init__(self, content: Content) -> None:
        wrapped = content.wrapping()
        self._file = pa.py_buffer(content.whole(_MAX_WRAPPED_BYTES)) if wrapped else content.path
        with decoding("Parquet file"):
            names = pq.read_schema(self._file).names
        check_width(len(names))
        self.head = [head_row(1, names)]
        with closing(self._blocks(HEAD_ROWS)) as blocks:
            if block := next(blocks, None):
                rows = zip(*(column.to_pylist() for column in block.columns), strict=True)
                self.head += [head_row(line, cells) for line, cells in enumerate(rows, 2)]

    def describe(self) -> str:
        return "Parquet"

    def blocks(self, header: Row) -> Generator[Block]:
        for block in self._blocks(max(1, _BLOCK_CELLS // len(header.cells))):
            yield block.below(header)

    def _blocks(self, rows: int) -> Generator[Block]:
        read = 0
        with (
            decoding("Parquet file"),
            pq.ParquetFile(self._file, pre_buffer=False, buffer_size=1 << 16) as file,
        ):
            for batch in file.iter_batches(rows, use_threads=False):
                size = len(batch)
                yield Block(
                    [_as_text(column) for column in batch.columns],
                    read + 2 + np.arange(size),
                    np.zeros(size, np.int64),
                    (read + size) / file.metadata.num_rows,
                    {
                        place: np.ones(size, bool)
                        for place, column in enumerate(batch.columns)
                        if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
                    },
                )
                read += size


def _as_text(column: pa.Array) -> pa.Array:
    if isinstance(column.type, pa.ExtensionType):
        # Such as pandas's periods, whose stored integers would pass for other values.
        return pa.repeat(f"({column.type.extension_name})", len(column))
    try:
        text = column.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        return pa.repeat(f"({column.type})", len(column))
    text.validate(full=True)
    if pa.types.is_floating(column.type):
        # An identifier stored as a float keeps its digits, with no exponent.
        whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**53))
        digits = pc.if_else(whole, column, None).cast(pa.int64(), safe=False).cast(pa.string())
        text = pc.coalesce(digits, text)
    return text.fill_null("")
