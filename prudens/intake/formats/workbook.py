"""A sheet of an Excel workbook."""

from collections.abc import Generator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa

from prudens.intake.faults import decoding
from prudens.intake.formats.containers import Content
from prudens.intake.formats.grid import HEAD_ROWS, Block, Grid, Row, head_row
from prudens.intake.formats.xls import Xls
from prudens.intake.formats.xlsx import Xlsx

_BLOCK_CELLS = 250_000


def _open(content: Content) -> Xlsx | Xls:
    data = content.whole()
    return Xlsx(data) if data.startswith(b"PK") else Xls(data)


def sheets(content: Content) -> dict[str, bool]:
    """Return each sheet of cells, and whether it is visible."""
    with decoding("workbook"):
        return _open(content).sheets()


class Sheet(Grid):
    formatted = True

    def __init__(self, content: Content, name: str, skip_rows: int) -> None:
        self.head = []
        self._blocks: list[Block] = []
        with decoding("workbook"):
            height, rows = _open(content).rows(name)
            read = 0
            for first in rows:
                some = [first, *islice(rows, _BLOCK_CELLS // len(first))]
                self._blocks.append(_block(some, read, height))
                for line, cells in enumerate(some, read + 1):
                    if len(self.head) < HEAD_ROWS and line > skip_rows:
                        row = head_row(line, [_as_text(cell) for cell in cells])
                        self.head += [row] if any(row.cells) else []
                read += len(some)

    def describe(self) -> str:
        return "Excel sheet"

    def blocks(self, header: Row) -> Generator[Block]:
        for block in self._blocks:
            yield block.below(header)


def _block(rows: list[Sequence[object]], before: int, height: int) -> Block:
    columns = list(zip(*rows, strict=True))
    return Block(
        [pa.array([_as_text(cell) for cell in column], pa.string()) for column in columns],
        before + 1 + np.arange(len(rows)),
        np.zeros(len(rows), np.int64),
        (before + len(rows)) / height,
        {
            place: np.array([type(cell) is float for cell in column])
            for place, column in enumerate(columns)
        },
    )


def _as_text(cell: object) -> str:
    # Excel keeps 15 digits, so a longer identifier shows its exponent and is refused.
    if type(cell) is float and cell.is_integer():
        return str(int(cell)) if abs(cell) < 1e15 else f"{cell:.16e}"
    return str(cell)
