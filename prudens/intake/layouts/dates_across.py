"""Series with their dates across, as the World Bank, the IMF and the BIS give them."""

import re
from itertools import pairwise

from prudens.intake.faults import quoted, refusal
from prudens.intake.formats.grid import Grid, Row
from prudens.intake.layouts.accounts import find_accounts, without_accounts
from prudens.intake.layouts.fields import check_names
from prudens.intake.layouts.layout import (
    Layout,
    Series,
    cells_in,
    is_ignored,
    is_row_count,
    missing_header,
    spanned,
    unread_places,
)
from prudens.intake.layouts.long import match_header
from prudens.intake.layouts.period_columns import joined_period, part_of_year
from prudens.intake.layouts.vocabulary import NO_ENTITY, meanings
from prudens.intake.layouts.wide import unknown_value, wide_value
from prudens.intake.source import Options
from prudens.intake.values.dates import readings
from prudens.intake.values.marks import is_missing
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import DATASETS, Dataset
from prudens.schemas.notes import listing


def dates_across_layout(grid: Grid, dataset: Dataset, options: Options) -> Layout | None:
    found = _find_header(grid.head, options) if len(dataset.series_key) == 1 else None
    if not found:
        return None
    header, dated = found
    rows = [row for row in grid.head if row.line > header.line]
    # From the first date on, a header with a digit that is no date is a fault, not a remark.
    places = [
        place
        for place in range(dated[0], len(header.cells))
        if place in dated or re.search(r"\d", header.cells[place]) or place < dated[-1]
        if not is_ignored(header.cells[place], options)
    ]
    for place in places:
        if not header.cells[place] and cells_in(rows, place):
            raise missing_header(header.line, place)
    places = [place for place in places if header.cells[place]]
    left = [p for p in range(dated[0]) if not is_ignored(header.cells[p], options)]
    accounts = None if options.value else find_accounts(grid, header, left, options)
    value, notes = wide_value(dataset, options)
    if accounts:
        left.remove(accounts.place)
        filled, notes = list(accounts.labels), []
    elif value and value not in options.columns:
        filled = [value]
    elif value:
        return None
    else:
        raise unknown_value(dataset, header, "")
    labels = Row(header.line, [c if p in left else "" for p, c in enumerate(header.cells)])
    claims = match_header(labels, dataset, without_accounts(options, accounts)).claims
    name = dataset.key[1]
    shared = {
        column: found[0]
        for column, found in claims.items()
        if column != "date" and len(found) == 1 and column in (*dataset.key, *options.columns)
    }
    if name not in {*shared, *options.constants, *options.columns}:
        # Beside a column of accounts, a lone column of text may as well hold their codes.
        shared[name] = _place_of_names(header, rows, [] if accounts else left, name)
        check_names(cells_in(rows, shared[name]), header.line, options)
    series = [
        Series(shared | dict.fromkeys(filled, p), {"date": header.cells[p], **options.constants})
        for p in places
    ]
    used = {*places, *shared.values(), *([accounts.place] if accounts else [])}
    ignored = unread_places(header, used, options)
    return Layout(
        "wide, dates across", header, series, ignored, notes, sparse=True, accounts=accounts
    )


def _find_header(head: list[Row], options: Options) -> tuple[Row, list[int]] | None:
    """Return the row of dates, and their places."""
    for index, (header, below) in enumerate(pairwise(head)):
        rows = head[index + 1 :]
        if readings(header.cells[0], options.date_format):
            return None
        if periods := _with_parts(header, below):
            header, rows = periods, rows[1:]
        dated = [p for p, c in enumerate(header.cells) if p and readings(c, options.date_format)]
        if not dated or not rows or 2 * len(dated) <= sum(map(bool, header.cells[dated[0] :])):
            continue
        first = [cell for place in dated for cell in cells_in(rows[:1], place)]
        if first and not any(map(is_number, first)):
            continue
        left = [cell for cell in header.cells[: dated[0]] if cell]
        names = [next(filter(None, row.cells), "") for row in rows]
        if sum(not n.isdigit() and bool(readings(n)) for n in names) > len(names) / 3:
            return None
        labels = [header.cells[place] for place in dated]
        # Under a header, these are a row's figures, which happen to look like dates.
        if any(map(is_number, labels)) and any(all(map(r.cell, dated)) for r in head[:index]):
            return None
        if all(map(is_number, labels)) and not _are_periods(labels, left, options):
            continue
        if any(is_number(row.cell(place)) for row in rows for place in dated):
            return header, dated
    return None


def _with_parts(years: Row, below: Row) -> Row | None:
    """Return one header for a row of years over a row of their quarters or months."""
    start = next((p for p, c in enumerate(years.cells) if re.fullmatch(r"\d{4}", c)), 0)
    parts = [cell for cell in below.cells[start:] if not is_missing(cell)]
    kind = part_of_year(below.cell(start - 1), parts) if start and parts else None
    if not kind:
        return None
    cells = [
        joined_period(year, part, kind) if place >= start and year else part or years.cell(place)
        for place, (year, part) in enumerate(zip(spanned(years, below), below.cells, strict=False))
    ]
    return Row(below.line, cells)


def _are_periods(labels: list[str], left: list[str], options: Options) -> bool:
    """Tell whether headers of digits alone are years or months, and not the codes of banks."""
    dataset = DATASETS[options.dataset]
    named = {column for label in left for _, column in meanings(label, dataset)}
    if dataset.key[1] in named or dataset.key[1] in options.columns:
        return True
    if (len(left) == 1 and "date" in named) or any(map(is_number, left)):
        return False
    days = [max(readings(label, options.date_format).values()) for label in labels]
    steps = {round((later - day).days / 30.4) for day, later in pairwise(days)}
    return len(steps) == 1 and abs(steps.pop()) in (1, 3, 6, 12)


def _place_of_names(header: Row, rows: list[Row], left: list[int], name: str) -> int:
    """Return the one column that names the rows, passing over ranks and repeated labels."""
    rows = [row for row in rows if sum(map(bool, row.cells)) > 1]
    cells = {p: cells_in(rows, p) for p in left if not NO_ENTITY.fullmatch(header.cells[p])}
    places = [p for p, found in cells.items() if found and not is_row_count(found)]
    for fits in (
        lambda place: not all(map(is_number, cells[place])),
        lambda place: len(set(cells[place])) == len(cells[place]),
        lambda place: re.search("(?i)(name|nombre|nome)$", header.cells[place]),
    ):
        places = list(filter(fits, places)) or places
    if len(places) != 1:
        rivals = listing([quoted(header.cells[place] or f"no. {place + 1}") for place in places])
        raise refusal(
            f"the dates go across, and {f'each of {rivals}' if places else 'no column'} could be "
            f"the {name}",
            f'Say which in [[sources]]: `columns = {{ {name} = "its header" }}`, or `constants`',
            header.line,
        )
    return places[0]
