"""Excel's current format, read by calamine after a look at what calamine would miss."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook

from prudens.intake.faults import refusal
from prudens.intake.formats.containers import CHUNK_BYTES, check_entry, check_held
from prudens.intake.formats.grid import Indices, check_width
from prudens.intake.formats.shown_periods import Address, as_periods, shown_period

MAX_SHEET_CELLS = 20_000_000

_OTHER_KINDS = {
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "content.xml": "an OpenDocument file (ods)",
}
# The one format with no day that a workbook uses without spelling it out.
_BUILT_IN_FORMATS = {"17": "mmm-yy"}

_CELL = rb"<(?:\w+:)?c\b"
_ADDRESS = rb"""\sr=["']([A-Za-z]+)([0-9]+)["']"""
# A cell with content, by its address if it states one.
_FILLED = re.compile(_CELL + rb"(?:[^<>]*?" + _ADDRESS + rb")?[^<>]*(?<!/)>")
_STYLED = re.compile(_CELL + rb"""(?=[^<>]*\ss=["']([0-9]+))[^<>]*?""" + _ADDRESS)
_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^<>]*?\sr=["']([0-9]+))?""")
_ERROR = re.compile(
    _CELL + rb"""(?=[^<>]*\st=["']e["'])[^<>]*?""" + _ADDRESS + rb"[^<>]*(?<!/)>"
    rb"(?:\s*<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?)?\s*<(?:\w+:)?v>([^<]*)"
)
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\b")
_SHARED_TEXT_USE = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*([0-9]+)""")
_UNCALCULATED = re.compile(
    _CELL + rb"""(?![^<>]*\st=["']str["'])[^<>]*?""" + _ADDRESS + rb"[^<>]*(?<!/)>"
    rb"\s*<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?\s*(?:<v ?/>|<v></v>)?\s*</(?:\w+:)?c>"
)


class Xlsx:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        if "xl/workbook.xml" not in self._archive.namelist():
            kinds = filter(None, map(_OTHER_KINDS.get, self._archive.namelist()))
            kind = next(kinds, "not an xlsx workbook")
            raise refusal(f"the file is {kind}", "Save its table as xlsx or CSV")
        entries = self._archive.infolist()
        check_held(sum(entry.file_size for entry in entries))
        for entry in entries:
            check_entry(entry)
        self._data = data
        self._workbook = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))

    def sheets(self) -> dict[str, bool]:
        return {
            name: sheet.get("state", "visible") == "visible"
            for name, (sheet, part) in self._parts().items()
            if "chartsheets/" not in part
        }

    def rows(self, name: str) -> tuple[int, Iterator[Sequence[object]]]:
        marks = self._scan(self._parts()[name][1])
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(self._data)).get_sheet_by_name(name)
        for (row, place), period in self._periods(self._parts()[name][1], sheet).items():
            marks.setdefault(row, {})[place] = period
        height = max([sheet.end[0] + 1 if sheet.end else 0, *(row + 1 for row in marks)])
        width = max([sheet.end[1] + 1 if sheet.end else 0, *(max(m) + 1 for m in marks.values())])
        # calamine starts at the first row, but at the first column that holds anything.
        margin: list[object] = [""] * (sheet.start[1] if sheet.start else 0)

        def each() -> Iterator[Sequence[object]]:
            found = sheet.iter_rows() if sheet.start else iter([])
            for number in range(height):
                cells = margin + list(next(found, []))
                cells += [""] * (width - len(cells))
                for place, mark in marks.get(number, {}).items():
                    cells[place] = mark
                yield cells

        return height, each()

    def _parts(self) -> dict[str, tuple[ElementTree.Element, str]]:
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        return {
            sheet.attrib["name"]: (sheet, posixpath.join("xl", targets[link]).lstrip("/"))
            for sheet in self._workbook.iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }

    def _periods(self, part: str, sheet: CalamineSheet) -> dict[Address, str]:
        """Return the dates that are shown as months or years, which calamine does not tell."""
        shown: dict[int, dict[int, str]] = {}
        if forms := self._period_styles():
            for text in self._whole_rows(part):
                for style, column, row in _STYLED.findall(text):
                    if form := forms.get(int(style)):
                        shown.setdefault(int(row) - 1, {})[_column_number(column) - 1] = form
        if not shown or not sheet.start:
            return {}
        return as_periods(
            {
                (row, place): (cell, shown[row][place])
                for row, cells in enumerate(sheet.iter_rows())
                if row in shown
                for place, cell in enumerate(cells, sheet.start[1])
                if place in shown[row] and isinstance(cell, date)
            }
        )

    def _period_styles(self) -> dict[int, str]:
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = ElementTree.fromstring(self._archive.read("xl/styles.xml"))
        formats = _BUILT_IN_FORMATS | {
            each.get("numFmtId", ""): each.get("formatCode", "")
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            number: form
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if (form := shown_period(formats.get(style.get("numFmtId", ""), "")))
        }

    def _shared_text_sizes(self) -> Indices:
        """Return the bytes, with markup, of each text that cells refer to by number."""
        parts = [n for n in self._archive.namelist() if n.lower().endswith("sharedstrings.xml")]
        text = b"".join(map(self._archive.read, parts))
        # calamine reserves room for as many texts as the file claims.
        if any(int(count) > len(text) for count in re.findall(rb"""uniqueCount=["'](\d+)""", text)):
            raise zipfile.BadZipFile
        starts = np.fromiter((found.start() for found in _SHARED_TEXT.finditer(text)), np.int64)
        return np.diff(starts, append=len(text))

    def _scan(self, part: str) -> dict[int, dict[int, str]]:
        """Return the errors and uncalculated formulas, which calamine would give as empty cells.

        It would also hold the sheet as a full rectangle, and a copy of a shared text for each cell
        that shows it, so both are bounded here.
        """
        marks: dict[int, dict[int, str]] = {}
        height = width = copied = 0
        sizes = self._shared_text_sizes()
        for text in self._whole_rows(part):
            cells = _FILLED.findall(text)
            letters = {column for column, _ in cells}
            width = max([width, *map(_column_number, letters)])
            height = max([height, *(int(row or 0) for row in {row for _, row in cells})])
            if b"" in letters:
                rows = _ROW.split(text)
                height = max([height + len(rows) // 2, *(int(row or 0) for row in rows[1::2])])
                width = max([width, *(len(re.findall(_CELL, row)) for row in rows[::2])])
            check_width(width)
            if height * width > MAX_SHEET_CELLS:
                raise refusal(
                    f"the sheet spans {height:,} rows by {width:,} columns, and the limit is "
                    f"{MAX_SHEET_CELLS:,} cells",
                    "Delete any stray cells beyond the table, or save it as CSV",
                )
            copied += int(sizes[list(map(int, _SHARED_TEXT_USE.findall(text)))].sum())
            check_held(copied)
            found = _ERROR.findall(text) if re.search(rb"""t=["']e["']""", text) else []
            if re.search(rb"<f[ >]|:f[ >]", text):
                found += [(*address, b"#UNCALCULATED!") for address in _UNCALCULATED.findall(text)]
            for column, row, mark in found:
                marks.setdefault(int(row) - 1, {})[_column_number(column) - 1] = mark.decode()
        return marks

    def _whole_rows(self, part: str) -> Iterator[bytes]:
        rest = b""
        with self._archive.open(part) as file:
            while chunk := file.read(CHUNK_BYTES):
                text, end, rest = (rest + chunk).rpartition(b"row>")
                yield text + end
        yield rest


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:10]:
        number = 26 * number + letter - ord("A") + 1
    return number
