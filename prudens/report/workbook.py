"""An export as an Excel workbook: contents, a sheet a table, and the columns' meanings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from prudens.report.contents import Contents, Exported
from prudens.report.csv_text import looks_like_formula
from prudens.schemas.errors import PrudensError
from prudens.schemas.language import Language
from prudens.schemas.table import Column

# Excel's limits: a sheet's rows, its header among them, and a cell's characters.
SHEET_ROWS, _CELL_LENGTH = 1_048_576, 32_767
_NAME_LENGTH = 26
# A smaller number would show as zero in its column's format.
_TINY = 1e-4
_NAVY = "#10395c"
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _NAVY},
    "header": {"bold": True, "font_color": "#ffffff", "bg_color": _NAVY},
    "label": {"bold": True},
    "link": {"font_color": "#005f96", "underline": 1},
    # Stays text even after someone edits the cell.
    "quoted": {"quote_prefix": True},
    "amount": {"num_format": "#,##0.00"},
    "fraction": {"num_format": "0.000%"},
    "number": {"num_format": "#,##0.0000"},
    "integer": {"num_format": "#,##0"},
    "tiny": {"num_format": "0.00E+00"},
}


@dataclass(frozen=True)
class _Part:
    """The rows of a table that one sheet takes."""

    table: Exported
    sheet: str
    start: int
    length: int


def write_workbook(
    t: Language, contents: Contents, path: Path, sheet_rows: int = SHEET_ROWS
) -> None:
    """A table with more rows than a sheet has goes on over several. Scratch files go by `path`."""
    parts = [part for table in contents.tables for part in _parts(table, sheet_rows - 1)]
    options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    try:
        with xlsxwriter.Workbook(path, options) as workbook:
            workbook.set_properties({"title": contents.title, "author": "Prudens"})
            book = _Book(workbook, t)
            book.contents(contents, parts)
            for part in parts:
                if part.length:
                    book.table(part)
            book.columns([table for table in contents.tables if len(table.rows)])
    except FileCreateError as error:
        raise error.args[0] from None


def _parts(table: Exported, most: int) -> Iterator[_Part]:
    total = len(table.rows)
    for number, start in enumerate(range(0, max(total, 1), most), 1):
        sheet = table.name[:_NAME_LENGTH] + (f" {number}" if number > 1 else "")
        yield _Part(table, sheet, start, min(most, total - start))


class _Book:
    def __init__(self, workbook: Any, t: Language) -> None:
        self.workbook, self.t = workbook, t
        styles = {**_STYLES, "date": {"num_format": t("yyyy-mm-dd")}}
        self.styles = {name: workbook.add_format(style) for name, style in styles.items()}

    def contents(self, contents: Contents, parts: list[_Part]) -> None:
        t = self.t
        sheet = self._sheet(t("Contents"), [32, 24, 12, 100])
        sheet.hide_gridlines(2)
        self._text(sheet, 0, 0, contents.title, "title")
        for line, (name, value) in enumerate(contents.facts, 2):
            self._text(sheet, line, 0, name, "label")
            self._text(sheet, line, 1, value)
        top = len(contents.facts) + 3
        headers = [
            t("Sheet"),
            t("Model"),
            t("Rows"),
            t("Holds"),
        ]
        self._header(sheet, top, headers)
        for line, part in enumerate(parts, top + 1):
            description, total = part.table.description, len(part.table.rows)
            if part.length:
                link = f"internal:'{part.sheet}'!A1"
                sheet.write_url(line, 0, link, self.styles["link"], part.sheet)
            else:
                self._text(sheet, line, 0, part.sheet)
                description += t(" No rows, so no sheet.")
            if part.length < total:
                first, last = t.plain(part.start + 1), t.plain(part.start + part.length)
                description += t(
                    " Rows {first} to {last} of {total}.",
                    first=first,
                    last=last,
                    total=t.plain(total),
                )
            self._text(sheet, line, 1, part.table.model)
            sheet.write_number(line, 2, part.length, self.styles["integer"])
            self._text(sheet, line, 3, description)

    def table(self, part: _Part) -> None:
        columns, rows = part.table.columns, part.table.rows.slice(part.start, part.length)
        widths = [_width(column, rows[column.name]) for column in columns]
        sheet = self._sheet(part.sheet, widths)
        self._frozen_header(sheet, [column.name for column in columns], part.length)
        styles = [self.styles.get(column.unit, self.styles.get(column.kind)) for column in columns]
        line = 0
        for batch in rows.to_batches(10_000):
            for cells in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                line += 1
                for place, cell in enumerate(cells):
                    if isinstance(cell, str):
                        self._text(sheet, line, place, cell)
                    elif isinstance(cell, bool):
                        sheet.write_boolean(line, place, cell)
                    elif isinstance(cell, date):
                        sheet.write_datetime(line, place, cell, styles[place])
                    elif cell is not None:
                        style = self.styles["tiny"] if 0 < abs(cell) < _TINY else styles[place]
                        sheet.write_number(line, place, cell, style)

    def columns(self, tables: list[Exported]) -> None:
        t = self.t
        sheet = self._sheet(t("Columns"), [30, 28, 12, 110])
        lines = [(x.name, c.name, c.unit or c.kind, c.doc) for x in tables for c in x.columns]
        headers = [t("Table"), t("Column"), t("Kind")]
        self._frozen_header(sheet, [*headers, t("Meaning")], len(lines))
        for line, cells in enumerate(lines, 1):
            for place, cell in enumerate(cells):
                self._text(sheet, line, place, cell)

    def _sheet(self, name: str, widths: Sequence[int]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        return sheet

    def _header(self, sheet: Any, line: int, names: Sequence[str]) -> None:
        for place, name in enumerate(names):
            self._text(sheet, line, place, name, "header")

    def _frozen_header(self, sheet: Any, names: Sequence[str], rows: int) -> None:
        self._header(sheet, 0, names)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, rows, len(names) - 1)

    def _text(self, sheet: Any, line: int, place: int, text: str, style: str = "") -> None:
        if len(text) > _CELL_LENGTH:
            raise PrudensError(
                f"Row {line + 1:,} of {sheet.name} has a text longer than an Excel cell can hold. "
                "Export with --format csv or --format parquet."
            )
        form = self.styles.get(style or ("quoted" if looks_like_formula(text) else ""))
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and write it unescaped.
            sheet.write_rich_string(line, place, text[0], text[1], text[2:])
        else:
            sheet.write_string(line, place, text, form)


def _width(column: Column, cells: pa.ChunkedArray) -> int:
    """Return a width in characters at which Excel shows no ####, beside the filter's arrow."""
    longest = 0
    if column.kind in ("number", "integer"):
        largest = pc.max(pc.abs(cells)).as_py() or 0
        longest = len(f"-{largest * (100 if column.unit == 'fraction' else 1):,.4f}")
    elif column.kind == "text":
        longest = pc.max(pc.utf8_length(cells)).as_py() or 0
    return min(80, max(12, longest + 2, len(column.name) + 4))
