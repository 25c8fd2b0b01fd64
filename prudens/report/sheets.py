"""Writing a workbook's sheets: their styles, links and cells, in which text stays text."""

from collections.abc import Sequence
from typing import Any

from prudens.report.csv_text import looks_like_formula
from prudens.schemas.errors import PrudensError
from prudens.schemas.language import Language
from prudens.schemas.numbers import SMALLEST_PERCENT

# Excel's limit on a cell's characters.
_CELL_LENGTH = 32_767
# A smaller number would show as zero in its column's format.
_TINY = 1e-4
NAVY = "#10395c"
_HEADER: dict[str, object] = {"bold": True, "font_color": "#ffffff", "bg_color": NAVY}
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 16, "font_color": NAVY},
    "header": _HEADER,
    "header_right": _HEADER | {"align": "right"},
    "right": {"align": "right"},
    "label": {"bold": True},
    "quiet": {"font_color": "#5a6670", "indent": 1},
    "sentence": {"text_wrap": True, "valign": "top"},
    "link": {"font_color": "#005f96", "underline": 1},
    # Light, since LibreOffice writes every link in dark blue.
    "back": {"bold": True, "font_color": "#005f96", "underline": 1, "bg_color": "#dce9f4"},
    # Stays text even after someone edits the cell.
    "quoted": {"quote_prefix": True},
    "amount": {"num_format": "#,##0.00"},
    "fraction": {"num_format": "0.000%"},
    "small_fraction": {"num_format": "0.0000000%"},
    "number": {"num_format": "#,##0.0000"},
    "integer": {"num_format": "#,##0"},
    "tiny": {"num_format": "0.00E+00"},
}


class Sheets:
    def __init__(self, workbook: Any, t: Language) -> None:
        self.workbook, self.t = workbook, t
        styles = _STYLES | {"date": {"num_format": t("yyyy-mm-dd")}}
        self.styles = {name: workbook.add_format(style) for name, style in styles.items()}

    def add(self, name: str, widths: Sequence[int]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        return sheet

    def add_page(self, name: str, widths: Sequence[int], title: str) -> Any:
        """Add a sheet that is for reading, and that prints one page wide."""
        sheet = self.add(name, widths)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        self.text(sheet, 0, 0, title, "title")
        return sheet

    def header(self, sheet: Any, line: int, names: Sequence[str]) -> None:
        for place, name in enumerate(names):
            self.text(sheet, line, place, name, "header")

    def frozen_header(self, sheet: Any, names: Sequence[str], rows: int, back: str) -> None:
        """Write a table's header, whose first cell leads `back` to a cell of the contents."""
        self.header(sheet, 0, names)
        self.link(sheet, 0, 0, names[0], self.t("Contents"), back, "back")
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, rows, len(names) - 1)

    def link(
        self,
        sheet: Any,
        line: int,
        place: int,
        text: str,
        to: str,
        cell: str = "A1",
        style: str = "link",
    ) -> None:
        sheet.write_url(line, place, f"internal:'{to}'!{cell}", self.styles[style], text, to)

    def number(self, sheet: Any, line: int, place: int, value: float, style: str) -> None:
        tiny = 0 < abs(value) < (SMALLEST_PERCENT if style == "small_fraction" else _TINY)
        sheet.write_number(line, place, value, self.styles["tiny" if tiny else style])

    def text(self, sheet: Any, line: int, place: int, text: str, style: str = "") -> None:
        if len(text) > _CELL_LENGTH:
            raise PrudensError(
                f"Row {line + 1:,} of {sheet.name} has a text longer than an Excel cell can hold. "
                "Export with --format csv or --format parquet."
            )
        form = self.styles.get("quoted" if looks_like_formula(text) else style)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and write it unescaped.
            sheet.write_rich_string(line, place, text[0], text[1], text[2:])
        else:
            sheet.write_string(line, place, text, form)
