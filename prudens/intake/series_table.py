"""A small table that is no dataset: a name, a date, and then a column for each series."""

from collections.abc import Collection
from datetime import date
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from prudens.intake.conventions import settle
from prudens.intake.faults import Faults, quoted, refusal
from prudens.intake.formats import open_grid
from prudens.intake.formats.containers import Content
from prudens.intake.formats.grid import Grid, Row
from prudens.intake.formats.workbook import sheets
from prudens.intake.layouts.layout import Layout, Series, cells_in, missing_header
from prudens.intake.layouts.vocabulary import NO_ENTITY, header_key, names_date
from prudens.intake.rows import Stack
from prudens.intake.source import Options
from prudens.intake.values.columns import ColumnReader, DateReader, Flaw, NumberReader, TextReader
from prudens.intake.values.dates import readings
from prudens.intake.values.numbers import Scaling
from prudens.schemas.datasets import MACRO_FACTORS
from prudens.schemas.names import fold
from prudens.schemas.table import day, number, text

_MOST_UNPACKED_GB = 0.1
# The keys of the two columns that are no series. No header can be written so.
_NAME, _DATE = "\0name", "\0date"


class SeriesRow(NamedTuple):
    # Empty where the cell is, or where the table has no column of names.
    name: str
    day: date
    # By header, without the cells that are empty.
    values: dict[str, float]


def read_series_table(path: Path, name_headers: Collection[str]) -> list[SeriesRow]:
    """Return the rows, or raise `Refused`. `name_headers` are given as `header_key` gives them."""
    content, options = Content(path, None, _MOST_UNPACKED_GB), Options(dataset=MACRO_FACTORS.name)
    if content.kind() in ("zip", "xls"):
        visible = [sheet for sheet, shown in sheets(content).items() if shown]
        if len(visible) != 1:
            raise refusal(f"the workbook has {len(visible)} sheets", "Keep one")
        options = options.model_copy(update={"sheet": visible[0]})
    grid = open_grid(content, options)
    header, places = _find_columns(grid, name_headers)
    blocks = list(grid.blocks(header))
    if not blocks:
        return []
    block = reduce(lambda earlier, later: later.after(earlier), blocks)
    block = block[np.array([any(block.cells(row)) for row in range(len(block))], bool)]
    if not len(block):
        return []
    cells = _read_cells(grid, Stack(block, Layout("long", header, [Series(places, {})])), options)
    days, names = cells.pop(_DATE), cells.pop(_NAME, [None] * len(block))
    return [
        SeriesRow(name or "", days[n], {s: c[n] for s, c in cells.items() if c[n] is not None})
        for n, name in enumerate(names)
    ]


def _find_columns(grid: Grid, name_headers: Collection[str]) -> tuple[Row, dict[str, int]]:
    """Return the header, and the places of the names, the dates and each series."""
    tables = (row for row in grid.head if sum(map(bool, row.cells)) > 1)
    headers = (row for row in tables if any(map(names_date, row.cells)))
    header = next((row for row in headers if not any(map(readings, row.cells))), None)
    if header is None:
        raise refusal("there is no header with a column of dates", "Add one")
    places: dict[str, int] = {}
    for place, label in enumerate(header.cells):
        if not label and cells_in([row for row in grid.head if row.line > header.line], place):
            raise missing_header(header.line, place)
        if not label or NO_ENTITY.fullmatch(label):
            continue
        key = _NAME if header_key(label) in name_headers else _DATE if names_date(label) else label
        if fold(key) in map(fold, places):
            raise refusal(f"{quoted(label)} repeats another header", "Remove one", header.line)
        places[key] = place
    return header, places


def _read_cells(grid: Grid, stack: Stack, options: Options) -> dict[str, list[Any]]:
    readers: dict[str, ColumnReader] = {
        key: NumberReader(number(key, ""), options, Scaling())
        for key in stack.layout.series[0].places
    }
    readers[_DATE] = DateReader(day(_DATE, ""), options)
    if _NAME in readers:
        readers[_NAME] = TextReader(text(_NAME, ""), options)
    faults, sizes = Faults(), stack.block.misfits
    for size in np.unique(sizes[sizes > 0]):
        stack.report(None, Flaw(sizes == size, *grid.misfit(int(size))), faults)
    settle(readers, stack, lambda: (each for each in [stack]), faults)
    parsed = {key: reader.read(stack[key]) for key, reader in readers.items()}
    parsed[_DATE].flaws.append(Flaw(parsed[_DATE].empty, "the cell is empty", "Fill it"))
    for key, column in parsed.items():
        for flaw in column.flaws:
            stack.report(key, flaw, faults)
    if faults.total:
        raise faults.refused()
    return {key: column.values.to_pylist() for key, column in parsed.items()}
