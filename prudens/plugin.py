"""What a third-party model imports. docs/plugins.md shows how to write one."""

from prudens.engine.context import Context, Skipped, Steps
from prudens.report.blocks import Block, Point, Points, Prose, Text
from prudens.report.causes import Split, Splitters, Unexplained, members_split, ratio_split, shapley
from prudens.report.context import ReportContext
from prudens.report.headlines import Headline
from prudens.report.results import Results
from prudens.report.rows import Row, Tables
from prudens.report.tables import Field, table
from prudens.report.view import (
    ASSET_QUALITY,
    CAPITAL,
    GRAVE,
    MINOR,
    OTHER,
    BankColumn,
    Caption,
    PageItem,
    Sign,
    View,
)
from prudens.schemas.datasets import Dataset, entity
from prudens.schemas.errors import PrudensError
from prudens.schemas.language import Language
from prudens.schemas.notes import Reason, Rule
from prudens.schemas.results import ResultTable
from prudens.schemas.results.common import ROSTER_TABLE
from prudens.schemas.settings.section import Section
from prudens.schemas.spec import ModelSpec, Product
from prudens.schemas.table import (
    Column,
    amount,
    count,
    day,
    flag,
    fraction,
    number,
    probability,
    text,
    with_error,
)
from prudens.schemas.translations import translatable
from prudens.system.banks.products import ROSTER
from prudens.system.markets.products import QUOTED_PDS

__all__ = [
    "ASSET_QUALITY",
    "CAPITAL",
    "GRAVE",
    "MINOR",
    "OTHER",
    "QUOTED_PDS",
    "ROSTER",
    "ROSTER_TABLE",
    "BankColumn",
    "Block",
    "Caption",
    "Column",
    "Context",
    "Dataset",
    "Field",
    "Headline",
    "Language",
    "ModelSpec",
    "PageItem",
    "Point",
    "Points",
    "Product",
    "Prose",
    "PrudensError",
    "Reason",
    "ReportContext",
    "ResultTable",
    "Results",
    "Row",
    "Rule",
    "Section",
    "Sign",
    "Skipped",
    "Split",
    "Splitters",
    "Steps",
    "Tables",
    "Text",
    "Unexplained",
    "View",
    "amount",
    "count",
    "day",
    "entity",
    "flag",
    "fraction",
    "members_split",
    "number",
    "probability",
    "ratio_split",
    "shapley",
    "table",
    "text",
    "translatable",
    "with_error",
]
