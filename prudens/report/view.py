"""How a model is shown: what it adds to each part of the report and to the terminal's summary."""

from prudens.report import view_parts
from prudens.report.context import ReportContext
from prudens.report.results import Results
from prudens.report.view_parts import (
    ASSET_QUALITY,
    CAPITAL,
    GRAVE,
    MINOR,
    OTHER,
    BankColumn,
    Caption,
    PageItem,
    Sign,
)

__all__ = [
    "ASSET_QUALITY",
    "CAPITAL",
    "GRAVE",
    "MINOR",
    "OTHER",
    "BankColumn",
    "Caption",
    "PageItem",
    "Sign",
    "View",
]


class View(view_parts.View[Results, ReportContext]):
    """What a model shows. Every part has a default, and is asked for only if the model is done."""
