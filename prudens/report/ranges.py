"""Writing estimation ranges, which are stored in a figure's columns `_low` and `_high`."""

from prudens.report.blocks import Text
from prudens.report.rows import Row
from prudens.report.tables import Field
from prudens.schemas.language import Kind, Language


def span(t: Language, low: float, high: float, kind: Kind) -> str:
    """Write the two ends of a range."""
    return t("{low} to {high}", low=t.show(low, kind), high=t.show(high, kind))


def with_range(t: Language, row: Row, column: str, kind: Kind) -> str:
    """Write a stored figure with its estimation range or, if it has none, its standard error."""
    low, high = getattr(row, f"{column}_low"), getattr(row, f"{column}_high")
    if low is None:
        return t.figure(row, column, kind)
    figure = t.show(getattr(row, column), kind)
    return t("{figure} (90% range: {span})", figure=figure, span=span(t, low, high, kind))


def range_cell(t: Language, row: Row, column: str, kind: Kind) -> Text | None:
    low, high = getattr(row, f"{column}_low"), getattr(row, f"{column}_high")
    return None if low is None else Text(span(t, low, high, kind), "quiet")


def range_field(t: Language, column: str, kind: Kind) -> Field:
    """Return a table's column for the estimation range of a stored figure."""
    return Field(t("90% range"), lambda row: range_cell(t, row, column, kind), kind)
