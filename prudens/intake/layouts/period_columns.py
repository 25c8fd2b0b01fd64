"""A date that a table spreads over columns: a year, with a quarter, a month or a day."""

import re
from collections.abc import Generator
from dataclasses import replace
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from prudens.intake.formats.grid import BLANKS, Block, Grid, GridView, Row
from prudens.intake.layouts.layout import cells_in, is_ignored
from prudens.intake.layouts.vocabulary import header_key, names_date
from prudens.intake.source import Options
from prudens.intake.values.dates import readings
from prudens.intake.values.numbers import is_number
from prudens.schemas.names import fold

_YEAR = {"year", "yr", "yyyy", "ano", "anio", "ejercicio", "exercicio", "gestion", "reportyear"}
_DAY = {"day", "dia", "dd"}
# Finest first.
_PARTS = {
    "month": {"month", "mes", "mon", "mo", "mm", "mth", "reportmonth"},
    "quarter": {"quarter", "qtr", "qrt", "q", "trimestre", "trim", "tri", "reportquarter"},
    "half": {"half", "halfyear", "semester", "semestre"},
}
# The search for the header stops after this many rows that hold a number.
_MOST_NUMBERED_TITLES = 10
_ORDINALS = {"1": 1, "2": 2, "i": 1, "ii": 2}


def part_of_year(label: str, cells: list[str]) -> str | None:
    """Return which part of a year a column holds, by its header or by cells such as `Q1`."""
    if not cells or any(readings(cell) for cell in cells[:3]):
        return None
    if named := [kind for kind, labels in _PARTS.items() if header_key(label) in labels]:
        return named[0]
    if all(re.fullmatch(r"(?i)[QT][1-4]|[1-4][QT]|.*(trim|quarter).*", cell) for cell in cells):
        return "quarter"
    months = all(re.fullmatch(r"M\d\d|[^\W\d]{3,}\.?", c) and readings(f"{c} 2000") for c in cells)
    return "month" if months and "III" not in cells else None


def _is_part(label: str) -> bool:
    return any(header_key(label) in labels for labels in _PARTS.values())


def joined_period(year: str, part: str, kind: str, day: str | None = None) -> str:
    """Return one date's text. Parts that make none give a text that cannot pass for a year."""
    year, part = year.removesuffix(".0"), part.removesuffix(".0")
    if not re.fullmatch(r"\d{4}", year):
        return f"{year} {part}".strip()
    if kind == "half":
        half = _ORDINALS.get(part.lower().strip("hs"))
        forms = [f"{year}-{6 * half}"] if half else []
    else:
        forms = [f"{year}{'Q' if kind == 'quarter' else 'M'} {part}"] if part else []
        forms += [f"{part} {year}"] if part and not part.isdigit() else []
    end = next((found for form in forms for found in readings(form).values()), None)
    if not end or (kind == "quarter" and end.month % 3):
        return f"{year}, {kind} {part or '?'}?"
    return str(end) if day is None else f"{end:%Y-%m}-{day.removesuffix('.0'):0>2}"


def with_joined_periods(grid: Grid, options: Options) -> Grid:
    """Return the grid, with one column of dates in place of a year's and its parts'."""
    if "date" in options.constants or options.layout or not options.header:
        return grid
    wanted = options.columns.get("date")
    numbered = (n for n, row in enumerate(grid.head) if any(map(is_number, row.cells)))
    end = next(islice(numbered, _MOST_NUMBERED_TITLES, None), None)
    for index, header in enumerate(grid.head[:end]):
        labels = {p: c for p, c in enumerate(header.cells) if not is_ignored(c, options)}
        mapped = [p for p, c in labels.items() if wanted == p + 1 or fold(c) == fold(str(wanted))]
        years = [place for place, label in labels.items() if header_key(label) in _YEAR] or mapped
        years = years or [p for p, c in labels.items() if names_date(c) and not _is_part(c)]
        if not years:
            continue
        rows = [row for row in grid.head[index + 1 :] if re.match(r"\d{4}", row.cell(years[0]))]
        cells = {place: cells_in(rows, place) for place in labels}
        if not all(re.fullmatch(r"\d{4}(\.0)?", cell) for cell in cells[years[0]][:3]):
            continue
        parts = {
            kind: place
            for place in reversed(labels)
            if (kind := part_of_year(labels[place], cells[place]))
        }
        kind = next((kind for kind in _PARTS if kind in parts), None)
        if kind is None:
            continue
        days = [p for p, label in labels.items() if header_key(label) in _DAY and kind == "month"]
        places = [years[0], parts[kind], *days[:1]]
        others = [p for p in labels if p not in places and (names_date(labels[p]) or not labels[p])]
        dated = any(readings(cell) for place in others for cell in cells[place][:1])
        if set(mapped) - set(places) or (dated and not mapped):
            return grid
        return _JoinedPeriods(grid, header, places, kind, mapped[0] if mapped else None)
    return grid


class _JoinedPeriods(GridView):
    def __init__(
        self, grid: Grid, header: Row, places: list[int], kind: str, mapped: int | None
    ) -> None:
        super().__init__(grid)
        self._places, self._kind = places, kind
        self._labels = [header.cells[place] for place in places]
        self._place = places[0] if mapped is None else mapped
        self._label = "date" if mapped is None else header.cells[mapped]
        self.head = [row if row.line < header.line else self._row(row) for row in grid.head]

    def describe(self) -> str:
        return f"{super().describe()}, dates from {' and '.join(self._labels)}"

    def blocks(self, header: Row) -> Generator[Block]:
        for block in super().blocks(header):
            parts = [pc.utf8_trim(block.columns[place], BLANKS) for place in self._places]
            coded = pc.binary_join_element_wise(*parts, "\0").dictionary_encode()
            dates = [self._date(cell.split("\0")) for cell in coded.dictionary.to_pylist()]
            columns = list(block.columns)
            for place in self._places:
                new = pa.array(dates, pa.string()).take(coded.indices)
                new = new if place == self._place else ""
                # A row of the wrong size keeps its text.
                columns[place] = pc.if_else(block.misfits > 0, columns[place], new)
            yield replace(block, columns=columns)

    def _row(self, row: Row) -> Row:
        date = self._date([row.cell(place) for place in self._places])
        new = dict.fromkeys(self._places, "") | {self._place: date}
        return Row(row.line, [new.get(place, cell) for place, cell in enumerate(row.cells)])

    def _date(self, parts: list[str]) -> str:
        if parts == self._labels:
            return self._label
        return joined_period(parts[0], parts[1], self._kind, *parts[2:3])
