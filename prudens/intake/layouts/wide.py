"""Time series with a column for each entity, or a file for each."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from prudens.intake.faults import Refused, quoted, refusal
from prudens.intake.formats.grid import Row
from prudens.intake.layouts.fields import (
    LIKELY,
    check_names,
    is_field,
    likely_field,
    ranked_field,
    tenor_of_field,
)
from prudens.intake.layouts.headers import (
    BLOOMBERG_TICKER,
    DatedRows,
    find_dated_rows,
    header_rows,
)
from prudens.intake.layouts.layout import (
    Layout,
    Series,
    figures,
    is_ignored,
    is_row_count,
    is_time_series,
    missing_header,
    unread_places,
)
from prudens.intake.layouts.long import match_header
from prudens.intake.layouts.vocabulary import NO_ENTITY, TOTAL, names_date
from prudens.intake.source import Options
from prudens.intake.values.dates import readings
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import Dataset
from prudens.schemas.names import fold
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons.intake import ASSUMED_VALUE

# Datastream's `U:BAC(MV)` and `BANK OF AMERICA - MARKET VALUE`.
_DATATYPE = re.compile(r"(.*\S)(?:\((\w+)\)(?:~\S+)?| - ([A-Z ]+))")
# What Investing.com and browsers add to the name of a download.
_DOWNLOAD = re.compile(
    r"^datos hist\S+ (?:del? )?| (?:historical data|stock price history)| \(\d+\)$", re.IGNORECASE
)
# What a program calls a file or a sheet by itself.
_UNNAMED = re.compile(
    r"(?:historical ?(?:data|quotes|prices)|download|export|dat(?:a|os)|table|sheet|hoja"
    r"|book|libro)[\W\d_]*",
    re.IGNORECASE,
)


class _Column(NamedTuple):
    place: int
    # The place of the dates that go with it.
    date_place: int
    entity: str
    field: str


# For each column of the dataset, the file's columns that could fill it, as (rank, place).
_Claims = dict[str, list[tuple[int, int]]]
# By entity, and the place of its dates.
_Groups = dict[tuple[str, int], _Claims]


def wide_value(dataset: Dataset, options: Options) -> tuple[str | None, list[Note]]:
    """Return the column that the cells fill if no header names one, and a note if guessed.

    The column is None where only the settings can say.
    """
    if options.value:
        return options.value, []
    if len(figures(dataset)) == 1:
        return figures(dataset)[0], []
    titled = ranked_field(options.title or "", options)
    # Of several sheets, one may as well hold volumes.
    usual = dataset.wide[1] if dataset.wide and not options.may_be_prose else None
    value = titled[1] if titled else usual
    return value, [ASSUMED_VALUE.note("", column=value)] if value else []


def wide_layout(head: list[Row], dataset: Dataset, options: Options) -> Layout | None:
    """Return the layout of a table with its dates down and its series across, if it is one."""
    if not (table := find_dated_rows(head, options)) or not table.above:
        return None
    options = _with_headers_for_places(table, options)
    names, fields = header_rows(table, options)
    if not (labels := fields or names):
        return None
    wide = _WideTable(table, names, fields, labels, dataset, options)
    if wide.named_by_title and not options.title:
        return None
    _check_rivals(fields or Row(0, []), dataset, options)
    groups = wide.group_columns()
    series = wide.series(groups)
    if not series or _is_misnamed_long(table, series):
        return None
    wide.check(groups, series)
    return wide.layout(series)


def months_across_layout(head: list[Row], dataset: Dataset, options: Options) -> Layout | None:
    """Return the layout of one series with a year in each row and its months or quarters across."""
    table = find_dated_rows(head, options)
    if not table or not table.above or not table.rows:
        return None
    header = table.above[-1]
    parts = {
        place: label
        for place, label in enumerate(header.cells)
        if label and not label.isdigit() and readings(f"{label} 2000")
    }
    years = re.fullmatch(r"\d{4}", table.rows[0].cell(table.date_place))
    if not years or len(parts) < 2 or 2 * len(parts) <= len(table.labels(header)):
        return None
    value, notes = wide_value(dataset, options)
    if not value:
        raise unknown_value(dataset, header, "")
    unnamed = set(dataset.series_key) - {*options.constants}
    constants = {name: name_from_title(name, options) for name in unnamed} | options.constants
    series = [
        Series({"date": table.date_place, value: place}, constants, part_of_year=label)
        for place, label in parts.items()
        if not is_ignored(label, options)
    ]
    ignored = unread_places(header, {table.date_place, *parts}, options)
    return Layout("years down, their parts across", header, series, ignored, notes, sparse=True)


class _WideTable:
    """A table whose header rows are known: one of entities' `names`, one of `fields`, or both."""

    def __init__(
        self,
        table: DatedRows,
        names: Row | None,
        fields: Row | None,
        labels: Row,
        dataset: Dataset,
        options: Options,
    ) -> None:
        self.table, self.names, self.fields = table, names, fields
        self.dataset, self.options = dataset, options
        # The key's column that tells the series apart, such as `entity` or `factor`.
        self.across = next((name for name in dataset.key if name != "date"), None)
        self.needs_names = self.across is not None and self.across not in options.constants
        self.named_by_title = self.needs_names and not names
        self.named_by_headers = self.needs_names and not fields
        last = table.above[-1]
        width = max(len(row.cells) for row in (last, names, fields) if row)
        self.header = Row(last.line, [labels.cell(place) for place in range(width)])
        self.tenors = [tenor_of_field(label, options) for label in self.header.cells]
        claims = match_header(last, dataset, options).claims
        self.published = {name: at[0] for name, at in claims.items() if name == "available_from"}
        self.value, self.value_notes = wide_value(dataset, options)
        self.ignored: list[int] = []
        self.notes: list[Note] = []

    def group_columns(self) -> _Groups:
        """Group the columns of figures by their entity and their column of dates."""
        groups: _Groups = {}
        places = set(range(len(self.header.cells))) - set(self.published.values())
        for column in _columns(self.table, self.names, self.fields, places):
            self.header.cells[column.place] = f"{column.entity} {column.field}".strip()
            above = (row.cell(column.place) for row in self.table.above)
            if any(is_ignored(x, self.options) for x in (column.entity, column.field, *above)):
                continue
            entity, ranked = _meaning(column, self.dataset, self.options)
            if _is_no_series(column, self.table, self.dataset) or (self.fields and not ranked):
                self.ignored.append(column.place)
                continue
            rank, name = ranked or (0, self._default_column())
            if self.names and not entity:
                raise missing_header(self.names.line, column.place)
            claims = groups.setdefault((entity, column.date_place), {})
            claims.setdefault(name, []).append((rank, column.place))
        if self.across and self.named_by_title and groups:
            entity = name_from_title(self.across, self.options)
            return {(entity, dates): claims for (_, dates), claims in groups.items()}
        return groups

    def series(self, groups: _Groups) -> list[Series]:
        return [
            Series(
                {**places, **self.published, "date": dates},
                ({self.across: entity} if self.across else {}) | self.options.constants,
            )
            for (entity, dates), claims in groups.items()
            for places in _best_places(claims, self.header, self.ignored, self.tenors)
        ]

    def check(self, groups: _Groups, series: list[Series]) -> None:
        """Refuse several series where there can be only one, and fields that pass for names."""
        curve = len(groups) == 1 and all(self.tenors[s.places.get("spread_bp", 0)] for s in series)
        if len(series) > 1 and not curve and not self.needs_names:
            problem = f"there are {len(series)} columns that could be {self.value}"
            raise _choose(problem, self.value, self.header)
        if self.named_by_headers:
            check_names([entity for entity, _ in groups], self.header.line, self.options)

    def layout(self, series: list[Series]) -> Layout:
        name = "wide"
        if self.across and len(series) == 1:
            name = f"one series, of {quoted(series[0].constants[self.across])}"
        unconfirmed = self.named_by_headers and not self.options.value
        ignored = sorted(self.ignored)
        return Layout(
            name,
            self.header,
            series,
            ignored,
            self.notes,
            sparse=True,
            named_by_headers=unconfirmed,
        )

    def _default_column(self) -> str:
        """Return the dataset's column for figures whose header names none, and note any guess."""
        if not self.value:
            also = "the table has no column of entities, and "
            raise unknown_value(self.dataset, self.header, also)
        self.notes = self.value_notes
        return self.value


def _with_headers_for_places(table: DatedRows, options: Options) -> Options:
    columns = {
        name: table.above[-1].cell(wanted - 1) or wanted if isinstance(wanted, int) else wanted
        for name, wanted in options.columns.items()
    }
    return options.model_copy(update={"columns": columns})


def unknown_value(dataset: Dataset, header: Row, also: str) -> Refused:
    return refusal(
        f"{also}nothing says which of {listing(figures(dataset))} the cells are",
        "Set `value`, and perhaps `sheet`, in [[sources]]; or name the accounts in `columns`",
        header.line,
    )


def _choose(problem: str, column: str | None, header: Row) -> Refused:
    remedy = f'Choose one in [[sources]]: `columns = {{ {column} = "its header" }}`'
    return refusal(problem, remedy, header.line)


def name_from_title(column: str, options: Options) -> str:
    """Return the entity or factor that a file or sheet is named after."""
    title = _DOWNLOAD.sub("", options.title or "").strip()
    if not title or _UNNAMED.fullmatch(title) or (is_field(title, options) and not title.isupper()):
        raise refusal(
            f"neither the headers nor the name of the file or sheet say which {column} this is",
            f"Name it after its {column}, or set `constants` in [[sources]]",
        )
    return title


def _check_rivals(fields: Row, dataset: Dataset, options: Options) -> None:
    """Refuse two headers that could be the same figure, such as `Capital` and `Patrimonio`."""
    labels = sorted(set(fields.cells))
    for name, places in match_header(Row(fields.line, labels), dataset, options).claims.items():
        rivals = {fold(labels[place]): quoted(labels[place]) for place in places}
        if name in figures(dataset) and name in rivals and len(rivals) > 1:
            raise _choose(f"{listing([*rivals.values()])} could each be {name}", name, fields)


def _columns(
    table: DatedRows, names: Row | None, fields: Row | None, places: set[int]
) -> Iterator[_Column]:
    """Yield the columns that are neither dates nor blank."""
    entity, date_place = "", table.date_place
    for place in sorted(places):
        name, field = (row.cell(place) if row else "" for row in (names, fields))
        if table.holds_dates(place, field or name):
            date_place = place
            entity = name if fields or BLOOMBERG_TICKER.fullmatch(name) else ""
            continue
        # A ticker stands once over its fields, or over its dates.
        entity = name or (entity if fields or place == date_place + 1 else "")
        if (field if fields else entity) or table.column(place):
            yield _Column(place, date_place, entity, field)


def _meaning(
    column: _Column, dataset: Dataset, options: Options
) -> tuple[str, tuple[int, str] | None]:
    """Return a column's entity, and the ranked column that its header names, if any."""
    if column.field:
        ranked = ranked_field(column.field, options) or likely_field(column.field, options)
        return column.entity, ranked
    typed = _DATATYPE.fullmatch(column.entity) if len(figures(dataset)) > 1 else None
    if typed and (ranked := ranked_field(typed[2] or typed[3], options)):
        return typed[1], ranked
    return column.entity, None


def _is_no_series(column: _Column, table: DatedRows, dataset: Dataset) -> bool:
    """Tell whether a column is an index, a total, a part of the date or a remark."""
    if not column.entity:
        return column.place < table.date_place and not column.field
    index = column.entity == "Ticker" or is_row_count(table.column(column.place))
    if index and column.place < table.date_place:
        return True
    summed = not is_time_series(dataset) and TOTAL.fullmatch(column.entity)
    # `year` and `month` are calendar columns, but DIA is a ticker.
    calendar = len(column.entity) > 3 and names_date(column.entity)
    return bool(summed or calendar or NO_ENTITY.fullmatch(column.entity))


def _best_places(
    claims: _Claims, header: Row, ignored: list[int], tenors: list[float | None]
) -> list[dict[str, int]]:
    """Return each column's best place, and add the others to `ignored`.

    A column that comes twice is read twice, so that equal figures collapse and others are refused.
    """
    first = {name: min(offers)[1] for name, offers in claims.items()}
    found = [first]
    for name, offers in claims.items():
        (best, _), *others = sorted(offers)
        rivals = sorted({quoted(header.cells[place]) for rank, place in offers if rank == best})
        if best >= LIKELY and len(rivals) > 1 and not _is_curve(offers, tenors):
            raise _choose(f"{listing(rivals)} could each be {name}", name, header)
        found += [first | {name: place} for rank, place in others if rank == best]
        ignored += [place for rank, place in others if rank > best]
    return found


def _is_curve(offers: list[tuple[int, int]], tenors: list[float | None]) -> bool:
    """Tell whether the best candidates for the spread all have different tenors."""
    years = [tenors[place] for rank, place in offers if rank == min(offers)[0]]
    return all(years) and len(set(years)) == len(years)


def _is_misnamed_long(table: DatedRows, series: list[Series]) -> bool:
    """Tell whether a table that was taken as wide is long.

    A column of names among few others, or several such, is a long table of unknown headers.
    """
    days = ("date", "available_from")
    places = [place for each in series for name, place in each.places.items() if name not in days]
    texts = sum(len(c) > 1 and not any(map(is_number, c)) for c in map(table.column, places))
    return len(places) > 1 and texts >= (1 if len(places) < 4 else 2)
