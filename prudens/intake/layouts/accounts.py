"""Tables with an account in each row: banks across, or one column of figures."""

import re
from collections import Counter
from contextlib import closing

import pyarrow.compute as pc

from prudens.intake.faults import quoted, refusal
from prudens.intake.formats.grid import BLANKS, Grid, Row, misfit_cells
from prudens.intake.layouts.fields import is_field
from prudens.intake.layouts.layout import (
    Accounts,
    Layout,
    Series,
    cells_in,
    figures,
    is_ignored,
    missing_header,
    spanned,
    unread_places,
)
from prudens.intake.layouts.long import Match, check_match, match_header
from prudens.intake.layouts.titles import stated_date
from prudens.intake.layouts.vocabulary import NO_ENTITY, TOTAL, UNIT_CELL, header_key, split_unit
from prudens.intake.source import Options
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import DATASETS, Dataset
from prudens.schemas.names import fold, suggestion

_MOST_ACCOUNTS = 20_000
_FIGURES = {"value", "valor", "amount", "saldo", "monto", "importe", "balance", "obsvalue"}
_ABOUT_ACCOUNTS = re.compile(r"c[oó]d(?:\.|igo|e)?|cuenta|conta|account|item|nivel|level", re.I)
# Parts of one bank's figure, which are no banks.
_BREAKDOWN = re.compile(r"m[./]?[ne]\.?|moneda .*|.* currency|.*%.*", re.IGNORECASE)


def find_accounts(grid: Grid, header: Row, places: list[int], options: Options) -> Accounts | None:
    """Return the accounts that `columns` names, or else those known by name, and their column."""
    dataset = DATASETS[options.dataset]
    numbers = figures(dataset)
    if len(numbers) < 2 or not places:
        return None
    wanted = {name: str(label) for name, label in options.columns.items() if name in numbers}
    found = []
    for place, cells in _different_cells(grid, header, places).items():
        claims = match_header(Row(0, cells), dataset, options).claims
        labels = {
            name: [cells[each] for each in claims[name]]
            for name in wanted or numbers
            if name in claims and not isinstance(options.columns.get(name), int)
        }
        found += [(Accounts(place, labels), cells)] if labels else []
    if not found:
        return None
    accounts, cells = max(found, key=lambda each: len(each[0].labels))
    for name in wanted.keys() - accounts.labels.keys():
        raise refusal(
            f"there is no account {quoted(wanted[name])}, which [[sources]] maps to {name}",
            suggestion(wanted[name], cells).rstrip("."),
        )
    return accounts


def without_accounts(options: Options, accounts: Accounts | None) -> Options:
    """Return the settings with only those `columns` that name headers."""
    named = accounts.labels if accounts else {}
    columns = {name: header for name, header in options.columns.items() if name not in named}
    return options.model_copy(update={"columns": columns})


def _different_cells(grid: Grid, header: Row, places: list[int]) -> dict[int, list[str]]:
    found: dict[int, set[str]] = {place: set() for place in places}
    with closing(grid.blocks(header)) as blocks:
        for block in blocks:
            # An account whose row is of the wrong size must be found, to be refused.
            for text in block.columns[0].filter(block.misfits > 1)[:_MOST_ACCOUNTS].to_pylist():
                for place, cell in enumerate(misfit_cells(text)):
                    found.get(place, set()).add(cell)
            for place, cells in found.items():
                if len(cells) < _MOST_ACCOUNTS and place < len(block.columns):
                    cells.update(pc.utf8_trim(block.columns[place], BLANKS).unique().to_pylist())
    return {place: sorted(cells) for place, cells in found.items() if len(cells) < _MOST_ACCOUNTS}


def accounts_layout(grid: Grid, dataset: Dataset, options: Options) -> Layout | None:
    numeric = _places_of_numbers(grid.head)
    headers = _header_rows(grid.head, numeric)
    if not headers or len(figures(dataset)) < 2:
        return None
    header = headers[-1]
    # A column of numbers names accounts only by the codes that `columns` gives.
    coded = any(is_number(str(options.columns.get(name))) for name in figures(dataset))
    places = [p for p in range(len(header.cells)) if p not in numeric or coded]
    if not (accounts := find_accounts(grid, header, places, options)):
        return None
    options = without_accounts(options, accounts)
    match = _match_keys(header, accounts, dataset, options)
    free = [
        place
        for place in numeric
        if place != accounts.place and [place] not in match.claims.values()
        if not is_ignored(header.cell(place), options)
    ]
    titles = [row for row in grid.head if row.line < headers[0].line]
    constants = dict(options.constants)
    if "date" in match.missing and "date" not in options.columns:
        texts = [cell for row in titles for cell in row.cells]
        texts += [cell for row in headers for cell in row.cells[: accounts.place + 1]]
        constants["date"] = stated_date([*texts, options.title or ""], "table", header.line)
        match.missing.remove("date")
    shared = {name: found[0] for name, found in match.claims.items()}
    if (figure := _figures_place(match, free, options)) is not None:
        name, banks = "an account in each row", {figure: dict[str, str]()}
    else:
        above = titles[-1] if titles else Row(0, [])
        rows = [row for row in grid.head if row.line > header.line]
        free += [p for p, c in enumerate(header.cells) if c and not cells_in(rows, p)]
        header, named = _banks(
            headers, above, sorted(p for p in free if p > accounts.place), options
        )
        name, banks = "accounts down, banks across", {p: {"entity": named[p]} for p in named}
        match.missing.remove("entity")
    check_match(match, options)
    used = {accounts.place, *shared.values(), *banks}
    return Layout(
        name,
        header,
        [Series(shared | dict.fromkeys(accounts.labels, p), constants | banks[p]) for p in banks],
        unread_places(header, used, options),
        sparse=True,
        accounts=accounts,
    )


def _places_of_numbers(head: list[Row]) -> list[int]:
    rows = [row for row in head if any(map(is_number, row.cells[1:]))]
    columns = (cells_in(rows, p) for p in range(max((len(row.cells) for row in rows), default=0)))
    return [p for p, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) > len(cells)]


def _header_rows(head: list[Row], numeric: list[int]) -> list[Row]:
    """Return the first row that heads most columns of numbers, and any like it below."""
    found: list[Row] = []
    for row in head if numeric else []:
        labels = [row.cell(place) for place in numeric if row.cell(place)]
        if found and any(map(is_number, labels)):
            break
        wide = 2 * len(labels) >= len(numeric) and any(row.cells[numeric[-1] :])
        if found and labels and all(map(UNIT_CELL.fullmatch, labels)):
            found[-1] = Row(row.line, found[-1].cells)
        elif wide and sum(map(bool, row.cells)) > 1:
            found.append(row)
    return found


def _match_keys(header: Row, accounts: Accounts, dataset: Dataset, options: Options) -> Match:
    # In such a table, `name` is as likely the account's.
    labels = [
        "" if place == accounts.place or fold(label) in ("name", "nombre") else label
        for place, label in enumerate(header.cells)
    ]
    for place, label in enumerate(header.cells):
        if label in options.columns.values() or place + 1 in options.columns.values():
            labels[place] = label
    match, numbers = match_header(Row(header.line, labels), dataset, options), figures(dataset)
    claims = {name: found for name, found in match.claims.items() if name not in numbers}
    return Match(header, claims, [name for name in match.missing if name in dataset.names])


def _figures_place(match: Match, free: list[int], options: Options) -> int | None:
    """Return the place of the one column of figures, or None if banks go across."""
    header = match.row
    if options.value_column:
        places = [p for p, c in enumerate(header.cells) if fold(c) == fold(options.value_column)]
    else:
        places = [p for p in free if header_key(split_unit(header.cell(p))[0]) in _FIGURES]
        if not places and "entity" in match.missing and "entity" not in options.columns:
            return None
        places = places or [p for p in free if not _ABOUT_ACCOUNTS.fullmatch(header.cell(p))]
    if len(places) != 1:
        raise refusal(
            "the accounts go down the rows, but which column has their figures is not clear",
            'Say which in [[sources]]: `value_column = "its header"`',
            header.line,
        )
    return places[0]


def _banks(
    headers: list[Row], above: Row, places: list[int], options: Options
) -> tuple[Row, dict[int, str]]:
    """Return the header, and each bank by its place. A bank in several columns is its total."""
    header = headers[-1]
    repeated = max(Counter(filter(None, map(header.cell, places))).values(), default=0) > 1
    if repeated or any(_BREAKDOWN.fullmatch(header.cell(place)) for place in places):
        names = Row(header.line, spanned(headers[-2] if len(headers) > 1 else above, header))
        totals = [p for p in places if TOTAL.fullmatch(header.cell(p)) and names.cell(p)]
        if {names.cell(p) for p in totals} != {names.cell(p) for p in places}:
            raise refusal(
                "the columns of figures are neither one for each bank, nor each bank's total",
                "Leave the others out with `ignore`, or name the bank in `constants`",
                header.line,
            )
        header, places = Row(header.line, list(map(names.cell, range(len(header.cells))))), totals
    elif len(headers) > 1:
        raise refusal(
            f"the banks could be named on line {headers[0].line} or on line {header.line}",
            "Remove one of the two, or pass over the first with `skip_rows` in [[sources]]",
        )
    banks = {}
    for place in places:
        if not (label := header.cell(place)):
            raise missing_header(header.line, place)
        aside = any(each.fullmatch(label) for each in (TOTAL, NO_ENTITY, _ABOUT_ACCOUNTS))
        if not aside and not is_ignored(label, options):
            banks[place] = label
    if len(banks) < 2 or any(is_field(label, options) for label in banks.values()):
        raise refusal(
            "the accounts go down the rows, but the headers to their right may not be banks",
            "Name the bank in [[sources]] with `constants` or `columns`, and its figures with "
            "`value_column`",
            header.line,
        )
    return header, banks
