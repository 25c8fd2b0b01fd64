"""Laying out a table of text, whole or within a terminal's width. No cell is ever cut short."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

_GAP = "  "
# Text is wrapped, to make room for other columns, but to no less than these.
_NAME_WIDTH, _SENTENCE_WIDTH, _LEAST_WIDTH = 24, 56, 8
_MOST_ROWS_TRANSPOSED = 4


@dataclass(frozen=True, eq=False)
class Field:
    """A column as text."""

    name: str
    cells: list[str]
    is_number: bool = False

    @cached_property
    def longest(self) -> int:
        return max(map(cell_len, self.cells), default=0)

    @property
    def width(self) -> int:
        return max(self.longest, cell_len(self.name))

    @cached_property
    def halves(self) -> list[str]:
        """Its name on two lines, broken after the `_` that is nearest the middle."""
        cuts = [place + 1 for place, letter in enumerate(self.name) if letter == "_"]
        cut = min(cuts, key=lambda at: max(at, len(self.name) - at), default=0)
        return [self.name[:cut], self.name[cut:]]

    @cached_property
    def narrowest(self) -> int:
        """The width below which it is no longer pleasant to read."""
        least = _SENTENCE_WIDTH if self.longest > 1.5 * _SENTENCE_WIDTH else _NAME_WIDTH
        cells = self.longest if self.is_number else min(self.longest, least)
        return max(cells, *map(cell_len, self.halves))


@dataclass(frozen=True)
class Layout:
    header: list[str]
    body: list[str]
    # Of the columns that are not in the table: the name and value of those with one value
    # throughout, and the names of those with none and of those that there was no room for.
    shared: list[str] = field(default_factory=list)
    empty: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def whole(fields: Sequence[Field]) -> Layout:
    return Layout(*_lines({each: each.width for each in fields}))


def wrapped(fields: Sequence[Field], width: int) -> Layout:
    return Layout(*_lines(_widths(fields, width)))


def fitted(fields: Sequence[Field], width: int, ranked: Sequence[str], keys: int) -> Layout:
    """Lay out a table within a width.

    Only `ranked` columns may be left out, and never the first `keys` of them.
    """
    if _span([each.width for each in fields]) <= width or not (rows := len(fields[0].cells)):
        return whole(fields) if fields[0].cells or not ranked else Layout([], [])
    if rows <= _MOST_ROWS_TRANSPOSED and (turned := _transposed(fields, width)):
        return turned
    if _span([max(each.longest, each.narrowest) for each in fields]) <= width:
        return wrapped(fields, width)
    if not ranked:
        fits = _span([each.narrowest for each in fields]) <= width
        return wrapped(fields, width) if fits else whole(fields)
    constant = [f for f in fields if len(set(f.cells)) == 1 and (rows > 1 or not f.longest)]
    chosen: list[Field] = []
    for each in sorted(set(fields) - set(constant), key=lambda f: ranked.index(f.name)):
        crowded = _span([other.narrowest for other in (*chosen, each)]) > width
        if crowded and chosen and each.name not in ranked[:keys]:
            break
        chosen.append(each)
    return Layout(
        *_lines(_widths([each for each in fields if each in chosen], width)),
        shared=[f"{each.name} {each.cells[0]}" for each in constant if each.longest],
        empty=[each.name for each in constant if not each.longest],
        left_out=[each.name for each in fields if each not in (*chosen, *constant)],
    )


def _transposed(fields: Sequence[Field], width: int) -> Layout | None:
    """Lay out a table of a few rows with its columns as lines, or return None if too wide."""
    filled = [each for each in fields if each.longest]
    records = zip(*(each.cells for each in filled), strict=True)
    columns = [Field("", [each.name for each in filled]), *(Field("", list(r)) for r in records)]
    if not filled or _span([each.width for each in columns]) > width:
        return None
    return Layout([], whole(columns).body, empty=[f.name for f in fields if not f.longest])


def _widths(fields: Sequence[Field], width: int) -> dict[Field, int]:
    """Return each column's width. Spare room goes first to wrapped cells, then to headers."""
    widths = {each: each.narrowest for each in fields}
    texts = [each for each in fields if not each.is_number]
    while _span(list(widths.values())) > width and texts:
        if widths[widest := max(texts, key=widths.__getitem__)] <= _LEAST_WIDTH:
            break
        widths[widest] -= 1
    while _span(list(widths.values())) < width:
        if not (cramped := [each for each in texts if widths[each] < each.longest]):
            break
        widths[min(cramped, key=lambda each: each.longest)] += 1
    unbroken = {each: max(own, cell_len(each.name)) for each, own in widths.items()}
    return unbroken if _span(list(unbroken.values())) <= width else widths


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _lines(widths: dict[Field, int]) -> tuple[list[str], list[str]]:
    """Return the lines of the header and of the body."""

    def joined(cells: Sequence[str]) -> str:
        # Padded by hand: rich's tables cut digits off, and are slow.
        padded = [
            " " * (width - cell_len(cell)) + cell
            if each.is_number
            else cell + " " * (width - cell_len(cell))
            for cell, (each, width) in zip(cells, widths.items(), strict=True)
        ]
        return _GAP.join(padded).rstrip()

    names = [
        [each.name]
        if cell_len(each.name) <= width
        else [piece for half in each.halves if half for piece in _wrapped(half, width)]
        for each, width in widths.items()
    ]
    # The names end on one line, just above the cells.
    header = [*zip_longest(*map(reversed, names), fillvalue="")][::-1]
    columns = [[_wrapped(cell, width) for cell in each.cells] for each, width in widths.items()]
    body = [line for row in zip(*columns, strict=True) for line in zip_longest(*row, fillvalue="")]
    return list(map(joined, header)), list(map(joined, body))


def _wrapped(cell: str, width: int) -> list[str]:
    if cell_len(cell) <= width:
        return [cell]
    lines = textwrap.wrap(cell, width, subsequent_indent=" ", break_on_hyphens=False)
    return [piece for line in lines for piece in chop_cells(line, width)]
