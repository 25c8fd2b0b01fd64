"""The header of a table of time series: one row, or a vendor's several."""

import re
from dataclasses import dataclass

from prudens.intake.faults import refusal
from prudens.intake.formats.grid import Row
from prudens.intake.layouts.fields import TICKER, are_fields, ranked_field, split_labels
from prudens.intake.layouts.layout import cells_in, spanned
from prudens.intake.layouts.vocabulary import UNIT_CELL, header_key, meanings, names_date
from prudens.intake.source import Options
from prudens.intake.values.dates import readings
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import DATASETS
from prudens.schemas.names import fold

BLOOMBERG_TICKER = re.compile(r".* (equity|corp|index|curncy|govt|comdty)", re.IGNORECASE)
# What the corner of a header row says when the row names the series, and when it describes them.
_NAMING = {"", "ticker", "security", "name", "code", "symbol", "mnemonic", "nombre", "codigo"}
_DESCRIBING = {"currency", "moneda", "unit", "units", "unidad", "frequency", "frecuencia"}


@dataclass(frozen=True)
class DatedRows:
    """A file's first rows, divided into those above the first dated row and the rest."""

    above: list[Row]
    rows: list[Row]
    date_place: int

    def column(self, place: int) -> list[str]:
        return cells_in(self.rows, place)

    def holds_dates(self, place: int, label: str) -> bool:
        if place == self.date_place or names_date(label, plainly=True):
            return True
        cells = cells_in(self.rows[:20], place)
        return bool(cells) and all(map(_is_day, cells))

    def labels(self, row: Row) -> list[str]:
        cells = row.cells[: self.date_place] + row.cells[self.date_place + 1 :]
        return [cell for cell in cells if cell and not names_date(cell, plainly=True)]


def find_dated_rows(head: list[Row], options: Options) -> DatedRows | None:
    labelled: dict[int, int] = {}
    wanted = options.columns.get("date")
    wanted = fold(wanted) if isinstance(wanted, str) else wanted
    for index, row in enumerate(head):
        first = next((place for place, cell in enumerate(row.cells) if cell), 0)
        for place in [*labelled, first]:
            others = row.cells[:place] + row.cells[place + 1 :]
            if readings(row.cell(place), options.date_format) and any(map(is_number, others)):
                # A first row with a bad date, or with no figures, must not pass for the header.
                while index > labelled.get(place, -1) + 1 and _is_data(head[index - 1], place):
                    index -= 1
                return DatedRows(head[:index], head[index:], place)
        found = [p for p, label in enumerate(row.cells) if wanted in (p + 1, fold(label))]
        for plainly in (True, False):
            found = found or [p for p, c in enumerate(row.cells) if names_date(c, plainly=plainly)]
        if found:
            labelled[found[0]] = index
    if not labelled:
        return None
    place, index = min(labelled.items())
    return DatedRows(head[: index + 1], head[index + 1 :], place)


def _is_data(row: Row, date_place: int) -> bool:
    corner = row.cell(date_place)
    numbers = [cell for cell in row.cells[date_place + 1 :] if is_number(cell)]
    if header_key(corner) in _NAMING:
        # Banks and series may have numbers for codes.
        return not all(map(str.isdigit, numbers))
    return bool(numbers or readings(corner)) or corner[0].isdigit()


def header_rows(table: DatedRows, options: Options) -> tuple[Row | None, Row | None]:
    """Return the row that names the entities, and the one that names their fields."""
    rows = [row for row in table.above if not _is_metadata(table, row)]
    for index, fields in reversed(list(enumerate(rows))):
        labels = table.labels(fields)
        if not are_fields(labels, options):
            continue
        # Below a row of fields, LOW is a ticker.
        tickers = all(map(TICKER.fullmatch, labels))
        if tickers and index and are_fields(table.labels(rows[index - 1]), options):
            continue
        below = [row for row in rows[index + 1 :] if table.labels(row)]
        # Below the row that heads the dates, one with an unknown corner only describes.
        heads_dates = names_date(fields.cell(table.date_place), plainly=True)
        below = [row for row in below if _corner_score(table, row)] or (
            [] if heads_dates else below
        )
        # Over a row of names, a lone word that names no figure is a title.
        if below and len(set(labels)) < 2 and not ranked_field(labels[0], options):
            continue
        if names := _names_above(table, rows[:index], options):
            return names, fields
        if below:
            # yfinance puts the fields above the tickers, and merges each field's cells.
            names = _names_row(table, below) or below[0]
            return names, Row(fields.line, spanned(fields, names))
        return None, fields
    names = _names_row(table, rows)
    return (names and split_labels(names, table.labels(names), options)) or (names, None)


def _is_metadata(table: DatedRows, row: Row) -> bool:
    """Tell whether a row gives the series' currencies, units or the like."""
    if header_key(row.cell(table.date_place)) in _DESCRIBING:
        return True
    units = all(map(UNIT_CELL.fullmatch, table.labels(row)))
    return row is not table.above[0] and bool(_corner_score(table, row)) and units


def _corner_score(table: DatedRows, row: Row) -> int:
    """Score a row as the one that names the series, by its cell above the dates.

    The score is 2 for a word such as `Ticker`, 1 for a blank, and 0 for anything else.
    """
    corner = row.cell(table.date_place)
    if not corner:
        return 1
    entity = any(name == "entity" for _, name in meanings(corner, DATASETS["entity_pds"]))
    # Above the last row, `Period` is a vendor's word for the frequency.
    dates = names_date(corner, plainly=row.line < table.above[-1].line)
    return 2 if header_key(corner) in _NAMING or entity or dates else 0


def _names_above(table: DatedRows, rows: list[Row], options: Options) -> Row | None:
    for row in reversed(rows):
        labels, corner = table.labels(row), row.cell(table.date_place)
        if are_fields(labels, options) or (labels and all(map(_is_day, labels))):
            continue
        # A ticker may also stand over its dates, with nothing over its figures.
        ticker = BLOOMBERG_TICKER.fullmatch(corner) or labels
        if (_corner_score(table, row) and labels) or (
            ticker and not row.cell(table.date_place + 1)
        ):
            return row
    return None


def _is_day(cell: str) -> bool:
    return not is_number(cell) and bool(readings(cell))


def _names_row(table: DatedRows, rows: list[Row]) -> Row | None:
    """Return the row that heads every column, and whose corner says that it names them."""
    if not rows:
        return None
    width = len(table.labels(rows[-1]))
    full = [
        row
        for row in rows[:-1]
        if len(labels := table.labels(row)) >= max(1, width) and not all(map(_is_day, labels))
    ]
    surest = max(_corner_score(table, row) for row in [*full, rows[-1]])
    best = [row for row in [*full, rows[-1]] if _corner_score(table, row) == surest]
    if surest < 2 and width > 1:
        best = [row for row in best if len(set(table.labels(row))) > 1] or best[-1:]
        if len(best) > 1:
            raise refusal(
                f"the columns could be named on line {best[-2].line} or on line {best[-1].line}",
                "Write `date` over the dates in the row that names them",
            )
    return best[-1]
