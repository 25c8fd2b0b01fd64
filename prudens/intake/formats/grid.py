"""What every format is reduced to: rows of text, in blocks of bounded size."""

from __future__ import annotations

import re
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from prudens.intake.faults import refusal
from prudens.schemas.notes import Note

Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]

# The header must lie within these rows.
HEAD_ROWS = 200
MAX_COLUMNS = 5_000
# Spaces of all kinds, the invisible ones included.
BLANKS = " \t\n\r\x0b\x0c\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


@dataclass(frozen=True)
class Block:
    """Rows as columns of text with no nulls."""

    columns: list[pa.Array]
    lines: Indices
    # The size of each row that has the wrong size, and 0 for the others. Such a row, a misfit,
    # has its whole text in the first column.
    misfits: Indices
    # The fraction of the file read so far.
    done: float
    # By column, the cells that the format stores as numbers, and so writes with a decimal point.
    typed: dict[int, Mask] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, row: int) -> list[str]:
        return [column[row].as_py().strip(BLANKS) for column in self.columns]

    def __getitem__(self, rows: slice | Mask) -> Block:
        return Block(
            [c[rows] if isinstance(rows, slice) else c.filter(rows) for c in self.columns],
            self.lines[rows],
            self.misfits[rows],
            self.done,
            {place: mask[rows] for place, mask in self.typed.items()},
        )

    def below(self, header: Row) -> Block:
        return self[int(np.searchsorted(self.lines, header.line, "right")) :]

    def after(self, earlier: Block) -> Block:
        return Block(
            [pa.concat_arrays(pair) for pair in zip(earlier.columns, self.columns, strict=True)],
            np.concatenate([earlier.lines, self.lines]),
            np.concatenate([earlier.misfits, self.misfits]),
            self.done,
            {p: np.concatenate([earlier.typed[p], mask]) for p, mask in self.typed.items()},
        )


class Grid(Protocol):
    # The first rows that hold anything, trimmed.
    head: list[Row]
    # Whether a cell may show one number and hold another, as 2.5% and 0.025.
    formatted: bool = False

    def blocks(self, header: Row) -> Generator[Block]:
        """Yield the rows below `header`, at least as wide as its last label. It can be repeated."""

    def misfit(self, size: int) -> tuple[str, str]:
        """Return the problem with a row of the wrong size, and its remedy."""
        return "the row is of the wrong size", "Mend it"

    def describe(self) -> str: ...

    def notes(self) -> list[Note]:
        return []


class GridView(Grid):
    """A wrapper around another grid, for subclasses that change its rows."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self.head, self.formatted = grid, grid.head, grid.formatted

    def blocks(self, header: Row) -> Generator[Block]:
        return self._grid.blocks(header)

    def misfit(self, size: int) -> tuple[str, str]:
        return self._grid.misfit(size)

    def describe(self) -> str:
        return self._grid.describe()

    def notes(self) -> list[Note]:
        return self._grid.notes()


def head_row(line: int, cells: Sequence[str]) -> Row:
    check_width(len(cells), line)
    return Row(line, [cell.strip(BLANKS) for cell in cells])


def misfit_cells(text: str) -> list[str]:
    """Split a row with the wrong number of cells, which a block holds as one text, roughly."""
    return [cell.strip(BLANKS + '"') for cell in re.split("[,;|\t]", text)]


def check_width(width: int, line: int | None = None) -> None:
    if width > MAX_COLUMNS:
        raise refusal(
            f"there are {width:,} columns, and the limit is {MAX_COLUMNS:,}",
            "Split the table, or give it in long form",
            line,
        )


def all_bytes(text: pa.Array) -> bytes:
    """Return all the cells joined, since one search of that often saves a search of each."""
    _, offsets, data = text.buffers()
    if not len(text) or data is None:
        return b""
    start, end = np.frombuffer(offsets, np.int32)[[text.offset, text.offset + len(text)]]
    return bytes(data[start:end].to_pybytes())


def among(column: pa.Array, cells: Sequence[str]) -> Mask:
    """Tell which cells of a column are one of these, whatever their case and margins."""
    ours, theirs = (
        pc.utf8_lower(pc.utf8_trim(text, BLANKS)) for text in (column, pa.array(cells, pa.string()))
    )
    return as_mask(pc.is_in(ours, theirs))


def as_mask(flags: pa.Array) -> Mask:
    return np.asarray(flags.fill_null(False).to_numpy(zero_copy_only=False))
