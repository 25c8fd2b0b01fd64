"""Parquet. Its rows are numbered as if the column names were line 1."""

from collections import Counter
from collections.abc import Generator
from contextlib import closing

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from prudens.intake.faults import decoding, quoted, refusal
from prudens.intake.formats.containers import Content
from prudens.intake.formats.grid import HEAD_ROWS, Block, Grid, Row, check_width, head_row

# As in Excel.
_MAX_CELL_BYTES = 32_767
_BLOCK_CELLS = 1_000_000
_BLOCK_BYTES = 64_000_000


class Parquet(Grid):
    def __init__(self, content: Content) -> None:
        wrapped = content.wrapping()
        self._file = pa.py_buffer(content.whole()) if wrapped else content.path
        with decoding("Parquet file"):
            names = pq.read_schema(self._file).names
            check_width(len(names))
            self._most_rows = max(1, _BLOCK_BYTES // max(1, self._row_bytes(names)))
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

    def _open(self, coded: list[str] | None = None) -> pq.ParquetFile:
        return pq.ParquetFile(
            self._file, read_dictionary=coded, pre_buffer=False, buffer_size=1 << 16
        )

    def _row_bytes(self, names: list[str]) -> int:
        """Return a row's likely size, given that the file may hold a long text only once."""
        sizes: Counter[str] = Counter()
        with self._open() as file:
            flat = [column.path for column in file.schema if column.path in names]
        with self._open(flat) as file:
            for group in range(file.num_row_groups):
                sizes |= _cell_bytes(file, group)
        for name, size in sizes.items():
            if size > _MAX_CELL_BYTES:
                raise refusal(
                    f"column {quoted(name)} has a cell of more than {_MAX_CELL_BYTES:,} bytes",
                    "Remove the column, or shorten the cell",
                )
        return sizes.total()

    def _blocks(self, rows: int) -> Generator[Block]:
        read = 0
        with decoding("Parquet file"), self._open() as file:
            for batch in file.iter_batches(min(rows, self._most_rows), use_threads=False):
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


def _cell_bytes(file: pq.ParquetFile, group: int) -> Counter[str]:
    """Return each text column's size in a row group: its dictionary's longest, or its mean."""
    sizes: Counter[str] = Counter()
    described = file.metadata.row_group(group)
    for chunk in map(described.column, range(described.num_columns)):
        name = chunk.path_in_schema
        if chunk.physical_type != "BYTE_ARRAY" or not chunk.num_values:
            continue
        sizes[name] = chunk.total_uncompressed_size // chunk.num_values
        if any("DICTIONARY" in encoding for encoding in chunk.encodings):
            # The first row brings the whole dictionary with it.
            first = next(file.iter_batches(1, [group], [name], use_threads=False)).column(0)
            if pa.types.is_dictionary(first.type):
                longest = pc.max(pc.binary_length(first.dictionary)).as_py() or 0
                sizes[name] = max(sizes[name], longest)
    return sizes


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
