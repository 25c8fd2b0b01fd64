"""Time series with a column for each entity, under one header row or a vendor's several."""

import re
from dataclasses import dataclass, replace

from prudens.intake.faults import Fault, Refused, quoted, refusal
from prudens.intake.formats.grid import Row
from prudens.intake.layouts.layout import Layout, Series, figures, is_ignored, is_quoted
from prudens.intake.layouts.vocabulary import (
    TOTAL,
    header_key,
    meanings,
    names_date,
    names_quote,
)
from prudens.intake.source import Options
from prudens.intake.values.dates import readings
from prudens.intake.values.marks import is_missing
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import Dataset
from prudens.schemas.notes import Note
from prudens.schemas.reasons.intake import ASSUMED_VALUE

# Header rows that describe the series without naming them.
_DESCRIPTIONS = {"currency", "moneda", "unit", "units", "unidad", "frequency", "frecuencia"}
_UNIT_CELL = re.compile(r"\W*(bps?|pbs?|usd|eur|u\$|%)?\W*", re.IGNORECASE)
_BLOOMBERG_TICKER = re.compile(r".* (equity|corp|index|curncy|govt|comdty)", re.IGNORECASE)
# Datastream's `U:BAC(MV)` and `BANK OF AMERICA - MARKET VALUE`.
_DATATYPE = re.compile(r"(.*\S)(?:\((\w+)\)(?:~\S+)?| - ([A-Z ]+))")
# What Investing.com and browsers add to the name of a download.
_DOWNLOAD = re.compile(
    r"^datos hist\S+ (?:del? )?| (?:historical data|stock price history)| \(\d+\)$", re.IGNORECASE
)


@dataclass(frozen=True)
class _Table:
    above: list[Row]
    rows: list[Row]
    date_place: int

    def column(self, place: int) -> list[str]:
        return [cell for row in self.rows if (cell := row.cell(place)) and not is_missing(cell)]


def wide_value(dataset: Dataset, options: Options) -> tuple[str | None, list[Note]]:
    """The column that the cells fill, if the dataset can be wide at all."""
    if dataset.additive or not figures(dataset):
        return None, []
    if options.value:
        return options.value, []
    if len(figures(dataset)) == 1:
        return figures(dataset)[0], []
    value = _field(options.title or "", dataset) or (dataset.wide[1] if dataset.wide else None)
    return value, [ASSUMED_VALUE.note("", column=value)] if value else []


def wide_layout(head: list[Row], dataset: Dataset, options: Options) -> Layout | None:
    table = _find_table(head, options)
    if table is None or not table.above:
        return None
    names, fields = _header_rows(table, dataset, options)
    width = max(len(row.cells) for row in (table.above[-1], *filter(None, [names, fields])))
    value, notes = wide_value(dataset, options)
    across = next((name for name in dataset.key if name != "date"), None)

    groups: dict[tuple[str, int], dict[str, tuple[int, int]]] = {}
    labels, ignored, faults = [""] * width, [], []
    entity, date_place = "", table.date_place
    for place in range(width):
        name, field = (row.cell(place) if row else "" for row in (names, fields))
        dated = place == table.date_place or _holds_dates(table, place, field or name)
        labels[place] = field or name
        if dated:
            date_place = place
            entity = name if fields or _BLOOMBERG_TICKER.fullmatch(name) else ""
            continue
        entity = name or (entity if fields or place == date_place + 1 else "")
        if not (entity and (field or not fields)) and not table.column(place):
            continue
        labels[place] = f"{entity} {field}".strip() if names else field
        if any(is_ignored(label, options) for label in (entity, field) if label):
            continue
        series, (rank, column) = _meaning(entity, field, dataset, options)
        if not column and not fields:
            column = value or ""
        else:
            notes = []
        unwanted = entity == "#ERROR" or (not is_quoted(dataset) and TOTAL.fullmatch(entity))
        if not column or unwanted or (place < table.date_place and not entity):
            ignored.append(place)
            continue
        places = groups.setdefault((series, date_place), {})
        rival = places.get(column)
        if names and across and not series:
            problem, remedy = "the column has figures but no header", "Name it, or remove it"
            faults.append(Fault("", names.line, f"no. {place + 1}", problem, remedy))
        elif rival and rival[0] == rank:
            # The same entity twice: equal figures collapse later, and others are refused.
            groups[series, date_place - width * (place + 1)] = {column: (rank, place)}
        elif rival and rival[0] < rank:
            ignored.append(place)
        else:
            ignored += [rival[1]] if rival else []
            places[column] = (rank, place)
    if faults:
        raise Refused(faults)
    if not groups or _is_misnamed_long(table, groups):
        return None
    header = Row(table.above[-1].line, labels)
    found = [
        Series(
            {"date": day % width, **{column: place for column, (_, place) in places.items()}},
            {across: series, **options.constants} if across else options.constants,
        )
        for (series, day), places in groups.items()
    ]
    if across is None and len(found) > 1:
        raise refusal(
            f"there are {len(found)} columns that could be {value}",
            f'Choose one in [[sources]]: `columns = {{ {value} = "its header" }}`',
            header.line,
        )
    layout = Layout("wide", header, found, ignored, notes, sparse=True)
    return _named_by_title(layout, across, options) if across and not names else layout


def _named_by_title(layout: Layout, across: str, options: Options) -> Layout | None:
    """One file a ticker."""
    if not options.title:
        return None
    name = _DOWNLOAD.sub("", options.title).strip()
    return replace(
        layout,
        name=f"one series, whose {across} is {quoted(name)}",
        series=[Series(s.places, {**s.constants, across: name}) for s in layout.series],
    )


def _find_table(head: list[Row], options: Options) -> _Table | None:
    """Where the dated rows start. A first row with a bad date must not pass for the header."""
    labelled: dict[int, int] = {}
    wanted = options.columns.get("date")
    for index, row in enumerate(head):
        first = next((p for p, cell in enumerate(row.cells) if cell), 0)
        for place in [*labelled, first]:
            others = row.cells[:place] + row.cells[place + 1 :]
            if readings(row.cell(place), options.date_format) and any(map(is_number, others)):
                while index > labelled.get(place, -1) + 1 and _is_data(head[index - 1], place):
                    index -= 1
                return _Table(head[:index], head[index:], place)
        for place, label in enumerate(row.cells):
            if wanted in (label, place + 1) or (label and names_date(label)):
                labelled[place] = index
    if not labelled:
        return None
    place = min(labelled)
    return _Table(head[: labelled[place] + 1], head[labelled[place] + 1 :], place)


def _is_data(row: Row, date_place: int) -> bool:
    label = row.cell(date_place)
    if any(map(str.isdigit, label)):
        return True
    others = [cell for place, cell in enumerate(row.cells) if cell and place != date_place]
    return any(is_number(cell) and not cell.isdigit() for cell in others)


def _holds_dates(table: _Table, place: int, label: str) -> bool:
    cells = table.column(place)[:5]
    if label and names_date(label) and place > table.date_place:
        return all(map(readings, cells))
    return bool(cells) and all(not is_number(cell) and readings(cell) for cell in cells)


def _header_rows(
    table: _Table, dataset: Dataset, options: Options
) -> tuple[Row | None, Row | None]:
    """The row that names the entities, and the one that names their fields."""
    fields = None
    for row in reversed(table.above):
        labels = [
            cell
            for place, cell in enumerate(row.cells)
            if cell and place != table.date_place and not names_date(cell)
        ]
        corner = row.cell(table.date_place)
        if _names_fields(labels, dataset, options):
            fields = fields or row
        elif header_key(corner) in _DESCRIPTIONS or (
            all(map(_UNIT_CELL.fullmatch, labels))
            and (not corner or names_date(corner))
            and row is not table.above[0]
        ):
            continue
        elif not fields:
            upper = table.above[max(0, table.above.index(row) - 1)]
            upper_labels = [cell for cell in upper.cells[table.date_place + 1 :] if cell]
            # yfinance puts the fields above the tickers.
            stacked = header_key(corner) == "ticker" and upper is not row
            return row, upper if stacked and _names_fields(upper_labels, dataset, options) else None
        else:
            is_title = not labels and " " in corner and not _BLOOMBERG_TICKER.fullmatch(corner)
            return None if is_title or corner.endswith(":") else row, fields
    return None, fields


def _names_fields(labels: list[str], dataset: Dataset, options: Options) -> bool:
    known = [label for label in labels if _ranked_field(label, dataset, options)[1]]
    if any(_ranked_field(label, dataset, options)[0] <= 0 for label in known):
        return True
    return bool(known) and 2 * len({*known, *filter(names_quote, labels)}) > len(set(labels))


def _field(label: str, dataset: Dataset) -> str:
    return _ranked_field(label, dataset, None)[1]


def _ranked_field(label: str, dataset: Dataset, options: Options | None) -> tuple[int, str]:
    chosen = options.columns if options else {}
    offers = [(-1, name) for name, header in chosen.items() if header == label]
    offers += meanings(label, dataset)
    return next((o for o in offers if dataset.column(o[1]).kind == "number"), (1, ""))


def _meaning(
    entity: str, field: str, dataset: Dataset, options: Options
) -> tuple[str, tuple[int, str]]:
    """The entity that a column belongs to, and the ranked column that its header names, if any."""
    if field:
        return entity, _ranked_field(field, dataset, options)
    if (typed := _DATATYPE.fullmatch(entity)) and len(figures(dataset)) > 1:
        found = _ranked_field(typed[2] or typed[3], dataset, options)
        if found[1]:
            return typed[1], found
    return entity, (1, "")


def _is_misnamed_long(
    table: _Table, groups: dict[tuple[str, int], dict[str, tuple[int, int]]]
) -> bool:
    """A column of names among few others is a long table whose headers are not known."""
    columns = [table.column(place) for places in groups.values() for _, place in places.values()]
    return len(columns) < 4 and any(
        len(cells) > 1 and not any(map(is_number, cells)) for cells in columns
    )
