"""Tables with an entity in each row: a square interbank matrix, or series with dates across."""

import re
from itertools import pairwise

from prudens.intake.faults import refusal
from prudens.intake.formats.grid import Row
from prudens.intake.layouts.layout import Layout, Series, is_ignored
from prudens.intake.layouts.vocabulary import TOTAL, meanings, names_date
from prudens.intake.layouts.wide import wide_value
from prudens.intake.source import Options
from prudens.intake.values.dates import readings
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import INTERBANK_EXPOSURES, Dataset
from prudens.schemas.names import fold
from prudens.schemas.reasons.intake import ASSUMED_LENDERS

_DATE_IN_TEXT = re.compile(
    r"(?<![0-9])(\d{4}[-_]\d\d(?:[-_]\d\d)?|\d\d?[/.-]\d\d?[/.-]\d{4}|\d{4}-?[QT][1-4]|\d{8}|\d{6})"
    r"(?![0-9])",
    re.IGNORECASE,
)


def matrix_layout(head: list[Row], options: Options) -> Layout | None:
    # Whatever stands above a matrix is a title, of a cell or two.
    index = next((n for n, row in enumerate(head) if sum(map(bool, row.cells[1:])) > 1), None)
    if index is None:
        return None
    header = head[index]
    for corner, label in enumerate(header.cells[:10]):
        across = {fold(label) for label in header.cells[corner + 1 :] if label}
        down = {fold(row.cell(corner)) for row in head[index + 1 :]} - {""}
        if len(across & down) > max(1, min(len(across), len(down)) / 2):
            return _matrix(header, corner, head[:index], options)
        if label[:1].isdigit():
            break
    return None


def _matrix(header: Row, corner: int, titles: list[Row], options: Options) -> Layout:
    # In `lender \ borrower`, the first word names the rows.
    first_word = re.split(r"\s*[\\/]\s*", header.cells[corner])[0]
    stated = [name for rank, name in meanings(first_word, INTERBANK_EXPOSURES) if rank < 2]
    down, across = ("borrower", "lender") if stated == ["borrower"] else ("lender", "borrower")
    places, constants = {down: corner}, dict(options.constants)
    dated = [place for place, label in enumerate(header.cells) if label and names_date(label)]
    if "date" not in constants:
        if dated and dated[0] != corner:
            places["date"] = dated[0]
        else:
            constants["date"] = _stated_date(header, corner, titles, options)
    spare = [
        place
        for place, label in enumerate(header.cells)
        if place not in (corner, *dated) and not is_ignored(label, options)
    ]
    banks = [p for p in spare if p > corner and not TOTAL.fullmatch(header.cells[p] or "total")]
    return Layout(
        f"matrix with a {down} in each row",
        header,
        [Series({**places, "amount": p}, {**constants, across: header.cells[p]}) for p in banks],
        [place for place in spare if place not in banks],
        [] if down in stated else [ASSUMED_LENDERS.note("")],
        sparse=True,
        matrix=True,
    )


def _stated_date(header: Row, corner: int, titles: list[Row], options: Options) -> str:
    texts = [header.cells[corner], *(cell for row in titles for cell in row.cells)]
    stated = {
        candidate
        for text in [*texts, options.title or ""]
        for candidate in ([text] if readings(text) else _DATE_IN_TEXT.findall(text))
        if readings(candidate)
    }
    if len({frozenset(readings(text).values()) for text in stated}) != 1:
        raise refusal(
            f"the matrix has {'more than one' if stated else 'no'} date in its corner, its title "
            "and its file's name",
            "Give one there, or set `constants = { date = 2010-06-30 }` in [[sources]]",
            header.line,
        )
    return min(stated)


def dates_across_layout(head: list[Row], dataset: Dataset, options: Options) -> Layout | None:
    value, notes = wide_value(dataset, options)
    if value is None or len(dataset.key) != 2:
        return None
    for header, below in pairwise(head):
        first = next(place for place, cell in enumerate(below.cells) if cell)
        labels = {p: label for p, label in enumerate(header.cells) if p > first and label}
        dated = [p for p, label in labels.items() if readings(label, options.date_format)]
        name = below.cells[first]
        if readings(name, options.date_format) and not name.isdigit():
            return None
        if 2 * len(dated) > len(labels) and any(is_number(below.cell(p)) for p in dated):
            corner = header.cell(first)
            named = dataset.key[1] in [column for _, column in meanings(corner, dataset)]
            if not named and (readings(corner) or all(labels[p].isdigit() for p in dated)):
                return None
            # From the first date on, a header that is no date is a fault, not a column to ignore.
            kept = [p for p in labels if p >= dated[0] and not is_ignored(labels[p], options)]
            series = [
                Series({dataset.key[1]: first, value: p}, {"date": labels[p], **options.constants})
                for p in kept
            ]
            ignored = [p for p in labels if p < dated[0]]
            return Layout("wide, dates across", header, series, ignored, notes, sparse=True)
    return None
