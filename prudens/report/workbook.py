"""An export as an Excel workbook: a summary, contents, a sheet a table, and columns' meanings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import cycle
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from prudens.report.contents import Contents, Exported
from prudens.report.measures import Measure
from prudens.report.overview import Overview
from prudens.report.sheets import NAVY, Sheets
from prudens.schemas.language import Language
from prudens.schemas.table import Column

# Excel's limit on a sheet's rows, its header among them.
SHEET_ROWS = 1_048_576
_NAME_LENGTH = 26
_TAB_COLOURS = (NAVY, "#3f9bd1", "#d98e04", "#2e8b6a")
_SUMMARY_WIDTHS = (34, 54, 16, 16, 20, 14, 90)
_MOST_SENTENCES, _LINE_POINTS = 25, 15
_SMALL_FRACTION = 1e-3
# The line of the contents on which the first sheet is listed, counted from 0.
_FIRST_LISTED = 4


@dataclass(frozen=True)
class _Part:
    """The rows of a table that one sheet takes."""

    table: Exported
    sheet: str
    start: int
    length: int


def write_workbook(
    t: Language,
    contents: Contents,
    path: Path,
    sheet_rows: int = SHEET_ROWS,
    overview: Overview | None = None,
) -> None:
    """Write an export as a workbook, with its temporary files in the folder of `path`.

    A table with more rows than `sheet_rows` continues on further sheets.
    """
    parts = [part for table in contents.tables for part in _parts(table, sheet_rows - 1)]
    colours = dict(zip(dict.fromkeys(part.table.model for part in parts), cycle(_TAB_COLOURS)))
    options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    try:
        with xlsxwriter.Workbook(path, options) as workbook:
            workbook.set_properties({"title": contents.title, "author": "Prudens"})
            book = _Book(workbook, t)
            if overview:
                book.summary(contents.title, overview, [part for part in parts if part.length])
            book.contents(contents, parts, has_summary=overview is not None)
            for line, part in enumerate(parts, _FIRST_LISTED):
                if part.length:
                    book.table(part, f"A{line + 1}").set_tab_color(colours[part.table.model])
            book.columns([part for part in parts if part.length and not part.start])
    except FileCreateError as error:
        raise error.args[0] from None


def _parts(table: Exported, most: int) -> Iterator[_Part]:
    total = len(table.rows)
    for number, start in enumerate(range(0, max(total, 1), most), 1):
        sheet = table.name[:_NAME_LENGTH] + (f" {number}" if number > 1 else "")
        yield _Part(table, sheet, start, min(most, total - start))


class _Book(Sheets):
    def summary(self, title: str, overview: Overview, parts: list[_Part]) -> None:
        t = self.t
        sheet = self.add_page(t("Summary"), _SUMMARY_WIDTHS, title)
        self.text(sheet, 1, 0, overview.subtitle)
        self.link(sheet, 2, 0, t("Contents"), t("Contents"))
        self.header(sheet, line := 4, [t("Model"), t("Figure")])
        for place, name in enumerate([t("Value"), t("Standard error"), t("90% range"), ""], 2):
            self.text(sheet, line, place, name, "header_right")
        self.text(sheet, line, 6, "", "header")
        first_sheets = {part.table.model: part.sheet for part in reversed(parts)}
        for model, figures in overview.figures.items():
            if model in first_sheets:
                self.link(sheet, line + 1, 0, model, first_sheets[model])
            else:
                self.text(sheet, line + 1, 0, model)
            for figure in figures:
                self._figure(sheet, line := line + 1, figure)
        for heading, table, sentences in overview.findings:
            self.header(sheet, line := line + 2, [heading, *[""] * (len(_SUMMARY_WIDTHS) - 1)])
            for sentence in sentences[:_MOST_SENTENCES]:
                self._sentence(sheet, line := line + 1, sentence)
            if any(part.sheet == table for part in parts):
                rest = len(sentences) - _MOST_SENTENCES
                more = t("{rest} more", rest=t.plain(rest)) + ": " if rest > 0 else ""
                self.link(sheet, line := line + 1, 0, f"{more}{table}", table)

    def contents(self, contents: Contents, parts: list[_Part], has_summary: bool) -> None:
        t = self.t
        sheet = self.add_page(t("Contents"), [32, 28, 12, 100], contents.title)
        if has_summary:
            self.link(sheet, 1, 0, t("Summary"), t("Summary"))
        self.link(sheet, 1, 1, t("Columns"), t("Columns"))
        self.text(sheet, 1, 3, t("The first cell of each table leads back here."))
        self.header(sheet, _FIRST_LISTED - 1, [t("Sheet"), t("Model"), t("Rows"), t("Holds")])
        for line, part in enumerate(parts, _FIRST_LISTED):
            description, total = part.table.description, len(part.table.rows)
            if part.length:
                self.link(sheet, line, 0, part.sheet, part.sheet)
            else:
                self.text(sheet, line, 0, part.sheet)
                description += t(" No rows, so no sheet.")
            if part.length < total:
                description += t(
                    " Rows {first} to {last} of {total}.",
                    first=t.plain(part.start + 1),
                    last=t.plain(part.start + part.length),
                    total=t.plain(total),
                )
            self.text(sheet, line, 1, part.table.model)
            self.number(sheet, line, 2, part.length, "integer")
            self.text(sheet, line, 3, description, "quiet")
        for line, (name, value) in enumerate(contents.facts, _FIRST_LISTED + len(parts) + 1):
            self.text(sheet, line, 0, name, "label")
            self.text(sheet, line, 1, value)

    def table(self, part: _Part, listed_at: str) -> Any:
        columns, rows = part.table.columns, part.table.rows.slice(part.start, part.length)
        sheet = self.add(part.sheet, [_width(column, rows[column.name]) for column in columns])
        self.frozen_header(sheet, [column.name for column in columns], part.length, listed_at)
        styles = [column.unit if column.unit in self.styles else column.kind for column in columns]
        line = 0
        for batch in rows.to_batches(10_000):
            for cells in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                line += 1
                for place, cell in enumerate(cells):
                    if isinstance(cell, str):
                        self.text(sheet, line, place, cell)
                    elif isinstance(cell, bool):
                        sheet.write_boolean(line, place, cell)
                    elif isinstance(cell, date):
                        sheet.write_datetime(line, place, cell, self.styles["date"])
                    elif cell is not None:
                        self.number(sheet, line, place, cell, styles[place])
        return sheet

    def columns(self, parts: list[_Part]) -> None:
        t = self.t
        sheet = self.add(t("Columns"), [30, 28, 12, 110])
        lines = [(part, column) for part in parts for column in part.table.columns]
        self.frozen_header(
            sheet, [t("Table"), t("Column"), t("Kind"), t("Meaning")], len(lines), "A1"
        )
        for line, (part, column) in enumerate(lines, 1):
            self.link(sheet, line, 0, part.table.name, part.sheet)
            for place, cell in enumerate((column.name, column.unit or column.kind, column.doc), 1):
                self.text(sheet, line, place, cell)

    def _figure(self, sheet: Any, line: int, figure: Measure) -> None:
        self.text(sheet, line, 1, figure.label)
        cells = [figure.value, figure.error or None, *(figure.range or ())]
        if figure.kind == "exponent":
            # It is kept as a logarithm, and may be too small for a cell's number.
            self.text(sheet, line, 2, self.t.show(figure.value, figure.kind), "right")
            error = figure.error and math.log(10) * figure.error * 10**figure.value
            ends = (10**end for end in figure.range or ())
            cells = [10**figure.value or None, error or None, *ends]
        style = {"exponent": "fraction", "count": "integer"}.get(figure.kind, figure.kind)
        if style == "fraction" and 0 < abs(cells[0] or 0) < _SMALL_FRACTION:
            style = "small_fraction"
        for place, cell in enumerate(cells, 2):
            if cell is not None:
                self.number(sheet, line, place, cell, style)
        self.text(sheet, line, 6, figure.meaning, "quiet")

    def _sentence(self, sheet: Any, line: int, sentence: str) -> None:
        # Excel does not fit the height of merged cells to their text.
        sheet.set_row(line, _LINE_POINTS * math.ceil(len(sentence) / sum(_SUMMARY_WIDTHS[:-1])))
        sheet.merge_range(line, 0, line, len(_SUMMARY_WIDTHS) - 2, "", self.styles["sentence"])
        self.text(sheet, line, 0, sentence, "sentence")


def _width(column: Column, cells: pa.ChunkedArray) -> int:
    """Return a width in characters at which Excel shows no ####, beside the filter's arrow."""
    longest = 0
    if column.kind in ("number", "integer"):
        largest = pc.max(pc.abs(cells)).as_py() or 0
        longest = len(f"-{largest * (100 if column.unit == 'fraction' else 1):,.4f}")
    elif column.kind == "text":
        longest = pc.max(pc.utf8_length(cells)).as_py() or 0
    return min(80, max(12, longest + 2, len(column.name) + 4))
