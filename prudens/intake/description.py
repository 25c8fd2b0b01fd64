"""Telling the user how a file was read."""

import math
from collections import Counter
from collections.abc import Iterator

from prudens.intake.faults import quoted
from prudens.intake.formats.grid import Grid, Row
from prudens.intake.layouts.layout import Layout, figures
from prudens.intake.values.columns import ColumnReader, NumberReader, TextReader
from prudens.intake.values.numbers import read_number
from prudens.schemas.datasets import Dataset
from prudens.schemas.names import fold
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons import intake as reasons

_CONVENTIONS = {
    ".": "decimal point",
    ",": "decimal comma",
    "dmy": "day-first dates",
    "mdy": "month-first dates",
    "ymd": "year-first dates",
    "padded": "2010.1 is October",
    "bare": "2010.1 is January",
}


def describe(grid: Grid, layout: Layout, readers: dict[str, ColumnReader]) -> str:
    shape = [layout.name]
    if len(layout.series) > 1:
        shape.append(f"{len(layout.series)} series")
    if layout.header.line > 1:
        shape.append(f"rows from line {layout.header.line + 1}")
    for name, reader in readers.items():
        label = name
        if layout.accounts and name in layout.accounts.labels:
            label = " or ".join(layout.accounts.labels[name])
        elif len(places := {each.places.get(name) for each in layout.series}) == 1:
            label = name if (place := places.pop()) is None else layout.label(place)
        times = reader.scaling.times if isinstance(reader, NumberReader) else 1
        if fold(label) != name or times != 1:
            shape.append(f"{name} = {label}" + (f" x {times:g}" if times != 1 else ""))
    settled = {_CONVENTIONS[each.convention]: 0 for each in readers.values() if each.convention}
    return "; ".join([grid.describe(), ", ".join(shape), *settled])


def ignored_columns(head: list[Row], layout: Layout) -> Iterator[Note]:
    below = [row for row in head if row.line > layout.header.line]
    names = [
        layout.label(place)
        for place in layout.ignored
        if layout.header.cell(place) or any(row.cell(place) for row in below)
    ]
    if names:
        yield reasons.IGNORED_COLUMNS.note("", names=listing(names))


def is_template(labels: list[str], dataset: Dataset) -> bool:
    """Tell whether a header is as `prudens init` writes it, or wrote it with fewer columns."""
    if not labels or labels != dataset.names[: len(labels)]:
        return False
    last, rest = dataset.column(labels[-1]), dataset.columns[len(labels) :]
    is_whole = len(labels) == len(dataset.names) or (
        not last.lenient and all(c.lenient for c in rest)
    )
    return is_whole or (last.optional and last.name not in figures(dataset))


def empty_columns(layout: Layout, dataset: Dataset, filled: set[tuple[int, str]]) -> Iterator[Note]:
    """Warn of a column of figures that has none, as after a failed download."""
    if not filled or layout.matrix or is_template(layout.header.cells, dataset):
        return
    columns = [
        (number, name, place)
        for number, series in enumerate(layout.series)
        for name, place in series.places.items()
        if dataset.column(name).kind == "number"
    ]
    live = {place for number, name, place in columns if (number, name) in filled}
    # A year for which there is nothing yet is no failure.
    if len({each.constants.get("date", each.part_of_year) for each in layout.series}) == 1:
        dead = sorted({place for _, _, place in columns} - live)
        dead += [place for place in layout.ignored if layout.label(place).upper() == "#ERROR"]
        if dead:
            yield reasons.EMPTY_COLUMNS.note("", names=listing(list(map(layout.label, dead))))


def labels_alike(readers: dict[str, ColumnReader]) -> Iterator[Note]:
    """Warn of ratings, sectors and the like that are spelled alike. Entities are joined later."""
    for name, reader in readers.items():
        if isinstance(reader, TextReader) and not reader.column.names_entity:
            counts = Counter(map(fold, reader.labels))
            alike = sorted((fold(each), each) for each in reader.labels if counts[fold(each)] > 1)
            if alike:
                names = listing([quoted(label) for _, label in alike])
                yield reasons.LABELS_ALIKE.note("", column=name, names=names)


def total_differs(
    totals: list[Row], layout: Layout, reader: NumberReader, found: float
) -> Iterator[Note]:
    """Warn if the rows do not add up to the file's one total, since some may have been lost."""
    name = reader.column.name
    if not len(totals) == len(layout.series) == 1 or name not in layout.series[0].places:
        return
    cell = totals[0].cell(layout.series[0].places[name])
    readings = (read_number(cell, m, reader.scaling) for m in (reader.convention or ".", ".", ","))
    stated = [value for value in readings if math.isfinite(value)]
    # Rows that were rounded one by one may miss their total by a little.
    if stated and not any(math.isclose(value, found, rel_tol=1e-3) for value in stated):
        yield reasons.TOTAL_DIFFERS.note(
            "", line=totals[0].line, column=name, stated=stated[0], found=found
        )
