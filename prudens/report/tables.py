"""Rows of results as a table or a bar chart on the page."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from statistics import median

from prudens.report.blocks import Figure, Table, Text
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import FULL
from prudens.report.charts.scales import Axis
from prudens.report.rows import Row
from prudens.report.sorting import ranks
from prudens.schemas.language import Kind, Language
from prudens.schemas.numbers import decimals_for

MOST_ROWS = 60
# The rows or bars of one list on a bank's page.
MOST_ON_A_PAGE = 5
# The rows or bars of a block for the board.
MOST_FOR_BOARD = 12
_MOST_DECIMALS = 4


@dataclass(frozen=True)
class Field:
    """A column: a stored one by its name, shown with its standard error, or a function of a row."""

    header: str
    cell: str | Callable[[Row], object]
    kind: Kind = "text"
    # Whether a row's figure is in breach, which marks it.
    alarm: Callable[[Row], object] = lambda row: False


def table(
    t: Language,
    title: str,
    note: str,
    rows: Sequence[Row],
    fields: Sequence[Field],
    *,
    most: int = MOST_ROWS,
    half: bool = False,
) -> list[Table]:
    """Return one table, or none if there are no rows. Empty columns are left out."""
    if not rows:
        return []
    columns = [(field, _cells(t, rows[:most], field)) for field in fields]
    columns = [(field, cells) for field, cells in columns if any(cells)]
    absent = Text(t.show(None, "text"), "quiet")
    lines = list(zip(*([cell or absent for cell in cells] for _, cells in columns), strict=True))
    headers = [field.header for field, _ in columns]
    numeric = [field.kind not in ("text", "date") for field, _ in columns]
    return [Table(title, f"{note}{cut(t, most, len(rows))}".strip(), headers, numeric, lines, half)]


def long_table(
    t: Language,
    title: str,
    note: str,
    rows: Sequence[Row],
    fields: Sequence[Field],
    *,
    printed: int = 100,
    searched: bool = True,
    most: int | None = None,
) -> list[Table]:
    """Return a table that prints only its first rows, and whose first column is searchable."""
    shown = len(rows[:most])
    if shown > printed:
        note += (
            t(
                " The screen has all {total} rows, and paper the first {printed}.",
                total=t.plain(shown),
                printed=t.plain(printed),
            )
            if shown == len(rows)
            else t(" Paper has the first {printed} rows.", printed=t.plain(printed))
        )
    tables = table(t, title, note, rows, fields, most=shown)
    return [replace(each, printed=printed, searched=searched) for each in tables]


def bar_chart(
    t: Language, title: str, note: str, drawn: list[Bar], kind: Kind, total: int, width: int = FULL
) -> Iterator[Figure]:
    """Yield one chart, or none if there are no bars. Its note says if `total` rows were more."""
    if drawn:
        yield Figure(title, note + cut(t, len(drawn), total), bars(t, drawn, Axis(kind), width))


def cut(t: Language, shown: int, total: int) -> str:
    """Say how many rows are shown, for the end of a note, if some are not."""
    if total <= shown:
        return ""
    return t(" Shows {shown} of {total}.", shown=t.plain(shown), total=t.plain(total))


def _cells(t: Language, rows: Sequence[Row], field: Field) -> list[Text | None]:
    """Format a column's cells. With more than three, all get the same decimals, to line up."""
    name = field.cell if isinstance(field.cell, str) else ""
    values = list(map(field.cell if callable(field.cell) else attrgetter(name), rows))
    sizes = [abs(value) for value in values if isinstance(value, float) and value]
    scale = 100 if field.kind == "fraction" else 1
    typical, largest = (decimals_for(scale * pick(sizes or [0])) for pick in (median, max))
    decimals = min(typical, largest + 1, _MOST_DECIMALS) if len(values) > 3 else None

    def cell(row: Row, value: object, rank: int | None) -> Text | None:
        if value is None:
            return None
        if isinstance(value, Text):
            return Text(value.text, value.tone, value.link, rank)
        shown = t.show(value, field.kind, getattr(row, f"{name}_se", None), decimals)
        return Text(f"▲ {shown}", "bad", rank=rank) if field.alarm(row) else Text(shown, rank=rank)

    return list(map(cell, rows, values, ranks(t, values, field.kind)))
