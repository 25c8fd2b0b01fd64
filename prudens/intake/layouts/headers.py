"""The header of a table of time series: one row, or a vendor's several."""

import re
from dataclasses import dataclass

from prudens.intake.formats.grid import Row
from prudens.intake.layouts.vocabulary import header_key, meanings, names_date, names_quote
from prudens.intake.source import Options
from prudens.intake.values.dates import readings
from prudens.intake.values.marks import is_missing
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import DATASETS

BLOOMBERG_TICKER = re.compile(r".* (equity|corp|index|curncy|govt|comdty)", re.IGNORECASE)
# What the corner of a header row says when the row names the series, and when it describes them.
_NAMING = {"", "ticker", "security", "name", "code", "symbol", "mnemonic", "nombre", "codigo"}
_DESCRIBING = {"currency", "moneda", "unit", "units", "unidad", "frequency", "frecuencia"}
_UNIT_CELL = re.compile(r"[(\[]?(bps?|pbs?|usd|eur|u?\$|%|-)[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class DatedRows:
    """A file's first rows, parted where the dated ones start."""

    above: list[Row]
    rows: list[Row]
    date_place: int

    def column(self, place: int) -> list[str]:
        return [cell for row in self.rows if not is_missing(cell := row.cell(place))]

    def holds_dates(self, place: int, label: str) -> bool:
        if place == self.date_place or names_date(label, plainly=True):
            return True
        cells = [cell for row in self.rows[:20] if not is_missing(cell := row.cell(place))]
        return bool(cells) and all(not is_number(cell) and readings(cell) for cell in cells)

    def labels(self, row: Row) -> list[str]:
        cells = row.cells[: self.date_place] + row.cells[self.date_place + 1 :]
        return [cell for cell in cells if cell and not names_date(cell, plainly=True)]


def find_dated_rows(head: list[Row], options: Options) -> DatedRows | None:
    labelled: dict[int, int] = {}
    wanted = options.columns.get("date")
    for index, row in enumerate(head):
        first = next((place for place, cell in enumerate(row.cells) if cell), 0)
        for place in [*labelled, first]:
            others = row.cells[:place] + row.cells[place + 1 :]
            if readings(row.cell(place), options.date_format) and any(map(is_number, others)):
                # A first row with a bad date, or with no figures, must not pass for the header.
                while index > labelled.get(place, -1) + 1 and _is_data(head[index - 1], place):
                    index -= 1
                return DatedRows(head[:index], head[index:], place)
        found = [p for p, label in enumerate(row.cells) if label == wanted]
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
    """The row that names the entities, and the one that names their fields."""
    fields = None
    for upper, row in reversed(list(zip([None, *table.above], table.above, strict=False))):
        labels, corner = table.labels(row), row.cell(table.date_place)
        naming = header_key(corner) in _NAMING or names_date(corner, plainly=True)
        if _are_fields(labels, options):
            fields = fields or row
        elif fields:
            # A ticker may also stand over its dates, with nothing over its figures.
            ticker = BLOOMBERG_TICKER.fullmatch(corner) or labels
            if (naming and labels) or (ticker and not row.cell(table.date_place + 1)):
                return row, fields
        elif header_key(corner) in _DESCRIBING:
            continue
        elif upper and header_key(corner) == "ticker" and _are_fields(table.labels(upper), options):
            # yfinance puts the fields above the tickers.
            return row, upper
        elif not (upper and naming and all(map(_UNIT_CELL.fullmatch, labels))):
            return row, None
    return None, fields


def _are_fields(labels: list[str], options: Options) -> bool:
    known = {label: found for label in labels if (found := ranked_field(label, options))}
    if any(rank <= 0 for rank, _ in known.values()):
        return True
    return bool(known) and 2 * len({*known, *filter(names_quote, labels)}) > len(set(labels))


def ranked_field(label: str, options: Options) -> tuple[int, str] | None:
    """The column of numbers that a header names, after its rank."""
    dataset = DATASETS[options.dataset]
    offers = [(-1, name) for name, header in options.columns.items() if header == label]
    offers += [offer for offer in meanings(label, dataset) if offer[1] not in options.columns]
    return next((offer for offer in offers if dataset.column(offer[1]).kind == "number"), None)
