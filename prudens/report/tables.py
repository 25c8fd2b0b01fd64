"""Rows of results as a table on the page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from prudens.report.blocks import Table, Text
from prudens.report.language import Kind, Language
from prudens.report.results import Row

MOST_ROWS = 60


@dataclass(frozen=True)
class Field:
    """A column: a stored one by its name, shown with its standard error, or a function of a row."""

    header: str
    cell: str | Callable[[Row], object]
    kind: Kind = "text"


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
    """Nothing if there are no rows. Empty columns are left out, and rows left out are counted."""
    if not rows:
        return []
    columns = [(field, [_cell(t, row, field) for row in rows[:most]]) for field in fields]
    columns = [(field, cells) for field, cells in columns if any(cells)]
    absent = Text(t.show(None, "text"), "quiet")
    lines = list(zip(*([cell or absent for cell in cells] for _, cells in columns), strict=True))
    headers = [field.header for field, _ in columns]
    numeric = [field.kind not in ("text", "date") for field, _ in columns]
    return [Table(title, f"{note}{cut(t, most, len(rows))}".strip(), headers, numeric, lines, half)]


def cut(t: Language, shown: int, total: int) -> str:
    """For the end of a note."""
    if total <= shown:
        return ""
    return t(
        f" The first {t.plain(shown)} of {t.plain(total)}; the export has all.",
        f" Se muestran {t.plain(shown)} de {t.plain(total)}; el resto está en la exportación.",
    )


def _cell(t: Language, row: Row, field: Field) -> Text | None:
    if isinstance(field.cell, str):
        known = getattr(row, field.cell) is not None
        return Text(t.figure(row, field.cell, field.kind)) if known else None
    value = field.cell(row)
    if value is None or value == "":
        return None
    return value if isinstance(value, Text) else Text(t.show(value, field.kind))
