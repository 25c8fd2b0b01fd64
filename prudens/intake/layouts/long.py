"""Long tables: a header that names the dataset's columns."""

import difflib
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest

from prudens.intake.faults import Fault, Refused, quoted, refusal
from prudens.intake.formats.grid import Row
from prudens.intake.layouts.layout import (
    Layout,
    Series,
    cells_in,
    figures,
    is_ignored,
    is_time_series,
    spanned,
    unread_places,
)
from prudens.intake.layouts.vocabulary import (
    DOUBTFUL_NAMES,
    EQUITY,
    TOTAL,
    header_key,
    meanings,
    split_unit,
)
from prudens.intake.source import Options
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import DATASETS, Dataset
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.schemas.reasons.intake import MISSPELT_COLUMN, RIVAL_HEADERS


@dataclass(frozen=True)
class Match:
    """The dataset's columns that a row would name if it were the header, and those it lacks."""

    row: Row
    # For each column, the places that claim it equally. More than one is a fault.
    claims: dict[str, list[int]]
    missing: list[str]


def best_match(head: list[Row], dataset: Dataset, options: Options) -> Match:
    matches = []
    for row in head:
        matches.append(match_header(row, dataset, options))
        if not matches[-1].missing and len(matches[-1].claims) > 1:
            break
    return max(matches, key=lambda match: (not match.missing, len(match.claims)))


def match_header(row: Row, dataset: Dataset, options: Options) -> Match:
    claims: dict[str, list[int]] = {}
    for name, wanted in options.columns.items():
        if isinstance(wanted, int):
            # A figure may stand under a header that is merged over several columns.
            merged = name in figures(dataset) and sum(map(bool, row.cells[:wanted])) > 1
            places = (
                [wanted - 1]
                if row.cell(wanted - 1) or (merged and wanted <= len(row.cells))
                else []
            )
        else:
            places = [p for p, label in enumerate(row.cells) if fold(label) == fold(wanted)]
        if places:
            claims[name] = places
    offers: dict[tuple[int, str], list[int]] = {}
    for place, label in enumerate(row.cells):
        if label and not label[0].isdigit() and not is_ignored(label, options):
            for offer in meanings(label, dataset):
                offers.setdefault(offer, []).append(place)
    _add_rivals(offers, row, dataset, options)
    settled = {*options.columns, *options.constants}
    # Required columns choose first: in `name,rating`, the name is the entity.
    for rank, name in sorted(offers, key=lambda o: (dataset.column(o[1]).optional, o)):
        taken = {place for places in claims.values() for place in places}
        free = [place for place in offers[rank, name] if place not in taken]
        if free and name not in claims and name not in settled:
            # In `banco,contraparte` either may be the entity, but only the first the holder.
            others = {p for (_, n), ps in offers.items() if n not in (name, *claims) for p in ps}
            claims[name] = [place for place in free if place not in others] or free
    given = {*claims, *options.constants}
    missing = [
        column.name
        for column in dataset.columns
        if column.name not in given and (not column.optional or column.name in options.columns)
    ]
    wanted_figures = figures(dataset)
    if wanted_figures and not {*given, *missing} & set(wanted_figures):
        missing.append(" or ".join(wanted_figures))
    return Match(row, claims, missing)


def _add_rivals(
    offers: dict[tuple[int, str], list[int]], row: Row, dataset: Dataset, options: Options
) -> None:
    """Add the headers that may hold a figure as well as the one that bears its name.

    A figure's own name is no surer than its synonyms if it is a common word, like `capital`.
    """
    for rank, name in list(offers):
        if rank == 0 and name.isalpha() and dataset.column(name).kind == "number":
            rivals = offers.get((1, name), []) + [
                place
                for place, label in enumerate(row.cells if name == "capital" else [])
                if EQUITY.fullmatch(header_key(split_unit(label)[0]))
                if not meanings(label, dataset) and not is_ignored(label, options)
            ]
            offers[rank, name] = sorted({*offers[rank, name], *rivals})


def check_match(match: Match, options: Options) -> None:
    """Refuse a header that lacks a column, or has two for one."""
    row = match.row
    faults = [_missing(name, match, options) for name in match.missing]
    for name, places in match.claims.items():
        if len(places) > 1:
            rivals = " and ".join(f"{quoted(row.cells[p])} (no. {p + 1})" for p in places[:4])
            remedy = (
                f"Remove one, or choose in [[sources]]: `columns = {{ {name} = {places[-1] + 1} }}`"
            )
            faults.append(Fault("", row.line, name, f"{rivals} could each be {name}", remedy))
    if faults:
        raise Refused(faults)


def long_layout(match: Match, head: list[Row], dataset: Dataset, options: Options) -> Layout:
    row, match = match.row, _within_spans(match, head, options)
    # A column that an earlier release ignored refuses no file.
    rivals = {
        name: listing([quoted(match.row.cells[place]) for place in places])
        for name, places in match.claims.items()
        if len(places) > 1 and dataset.column(name).lenient and name not in options.columns
    }
    match = replace(match, claims={n: p for n, p in match.claims.items() if n not in rivals})
    check_match(match, options)
    used = {name: places[0] for name, places in match.claims.items()}
    numbered = [used[n] for n in figures(dataset) if isinstance(options.columns.get(n), int)]
    if any(is_number(row.cells[place]) for place in numbered):
        raise refusal("the first row holds figures, not a header", "Set `header = false`", row.line)
    row = _with_units(row, head, used, dataset) if match.row is row else match.row
    ignored = unread_places(row, set(used.values()), options)
    _check_years(row, head, used, ignored)
    absent = [name for name in dataset.names if name not in {*used, *rivals, *options.constants}]
    notes = [
        MISSPELT_COLUMN.note("", header=row.cells[place], column=name)
        for place in ignored
        for key in [header_key(row.cells[place])]
        for name in difflib.get_close_matches(DOUBTFUL_NAMES.get(key, key), absent, 1, 0.75)
    ]
    notes += [RIVAL_HEADERS.note("", names=names, column=name) for name, names in rivals.items()]
    return Layout(
        "long",
        row,
        [Series(used, options.constants)],
        ignored if options.header else [],
        notes,
        sparse=is_time_series(dataset),
    )


def _within_spans(match: Match, head: list[Row], options: Options) -> Match:
    """Resolve the headers that span several lower ones.

    Such a header names the lower column that is their total. With no total, it is ambiguous.
    """
    upper = match.row
    lower = next((row for row in head if row.line > upper.line), None)
    if not lower or not options.header or any(map(is_number, lower.cells)):
        return match
    cells, claims = spanned(upper, lower), dict(match.claims)
    numbers = {c.name for c in DATASETS[options.dataset].columns if c.kind == "number"}
    for name in set(claims) & numbers:
        first = claims[name][0]
        span = [first, *takewhile(lambda p: not upper.cell(p), range(first + 1, len(cells)))]
        span = [place for place in span if lower.cell(place)]
        if len(span) > 1 and not isinstance(options.columns.get(name), int):
            claims[name] = [place for place in span if TOTAL.fullmatch(lower.cell(place))] or span
    if claims == match.claims and cells[: len(upper.cells)] == upper.cells:
        return match
    if any(lower.cell(found[0]) for name, found in claims.items() if name not in numbers):
        return match
    pairs = zip_longest(cells, lower.cells)
    labels = [f"{label} ({part})" if part else label for label, part in pairs]
    return Match(Row(lower.line, labels), claims, match.missing)


def _check_years(header: Row, head: list[Row], used: dict[str, int], spare: list[int]) -> None:
    """Refuse bare years beside a column that may hold their quarters or months."""
    rows = [row for row in head if row.line > header.line and sum(map(bool, row.cells)) > 1]
    years = cells_in(rows, used["date"]) if "date" in used else []
    if not years or not all(re.fullmatch(r"\d{4}", year) for year in years):
        return
    for place in spare:
        cells = cells_in(rows, place)
        small = all(re.fullmatch(r"0?[1-9]|1[0-2]|I{1,3}|IV", cell) for cell in cells)
        weekly = header_key(header.cells[place]) in ("week", "semana")
        if cells and (weekly or (small and abs(place - used["date"]) == 1)):
            raise refusal(
                f"the dates are years, and {quoted(header.cells[place])} may say which part of one",
                "Head it `quarter` or `month`, give whole dates, or list it in `ignore`",
                header.line,
            )


def _with_units(header: Row, head: list[Row], used: dict[str, int], dataset: Dataset) -> Row:
    """Return the header, joined with the row of units that may stand below it."""
    below = next((row for row in head if row.line > header.line), None)
    if not below or len(below.cells) > len(header.cells):
        return header
    units = [cell.strip("()[]") for cell in below.cells]
    # A dash over text says that it has no unit.
    kinds = {
        "number" if below.cell(place) == "-" else dataset.column(name).kind
        for name, place in used.items()
        if below.cell(place)
    }
    if kinds != {"number"} or any(is_number(unit) and unit != "000" for unit in units):
        return header
    pairs = zip_longest(header.cells, units)
    return Row(below.line, [f"{label} ({unit})" if unit else label for label, unit in pairs])


def numbered_header(head: list[Row], options: Options) -> Row:
    """Return a stand-in for the header of a file that has none."""
    width = Counter(len(row.cells) for row in head).most_common(1)[0][0]
    last = max((place for place in options.columns.values() if isinstance(place, int)), default=1)
    filled = [f"no. {place}" for place in range(1, min(last, width) + 1)]
    return Row(options.skip_rows, filled + [""] * (width - len(filled)))


def _missing(name: str, match: Match, options: Options) -> Fault:
    row, first = match.row, name.split()[0]
    if name in options.columns:
        problem = f"there is no column {options.columns[name]!r}, which [[sources]] maps to {name}"
        return Fault("", row.line, name, problem, "Correct `columns`")
    taken = {place for places in match.claims.values() for place in places}
    spare = [label for place, label in enumerate(row.cells) if label and place not in taken]
    near = difflib.get_close_matches(first, spare, 1, 0.5)
    labels = listing([quoted(label) for label in row.cells if label])
    return Fault(
        "",
        row.line,
        name,
        f"the column is missing from the header, which has {labels}",
        f"Add it, or say in [[sources]] where it is: "
        f'`columns = {{ {first} = "{near[0] if near else "its header"}" }}`, or `constants`',
    )
