"""Excel's current format, read by calamine after a look at what calamine would miss."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from prudens.intake.faults import refusal
from prudens.intake.formats.containers import CHUNK_BYTES, check_entry, too_large
from prudens.intake.formats.grid import check_width

MAX_WORKBOOK_BYTES = 500_000_000
MAX_SHEET_CELLS = 20_000_000

_CELL = rb"<(?:\w+:)?c\b"
_ADDRESS = rb"""\sr=["']([A-Za-z]+)([0-9]+)["']"""
# A cell with content, by its address if it states one.
_FILLED = re.compile(_CELL + rb"(?:[^<>]*?" + _ADDRESS + rb")?[^<>]*(?<!/)>")
_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^<>]*?\sr=["']([0-9]+))?""")
_ERROR = re.compile(
    _CELL + rb"""(?=[^<>]*\st=["']e["'])[^<>]*?""" + _ADDRESS + rb"[^<>]*(?<!/)>"
    rb"(?:\s*<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?)?\s*<(?:\w+:)?v>([^<]*)"
)
_UNCALCULATED = re.compile(
    _CELL + rb"""(?![^<>]*\st=["']str["'])[^<>]*?""" + _ADDRESS + rb"[^<>]*(?<!/)>"
    rb"\s*<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?\s*(?:<v ?/>|<v></v>)?\s*</(?:\w+:)?c>"
)


class Xlsx:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        if "xl/workbook.xml" not in self._archive.namelist():
            raise refusal("the file is not an xlsx workbook", "Save its table as xlsx or CSV")
        entries = self._archive.infolist()
        if sum(entry.file_size for entry in entries) > MAX_WORKBOOK_BYTES:
            raise too_large(MAX_WORKBOOK_BYTES)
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
        self._check_strings()
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(self._data)).get_sheet_by_name(name)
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

    def _check_strings(self) -> None:
        """calamine reserves room for as many strings as the file claims."""
        for entry in self._archive.infolist():
            if entry.filename.lower().endswith("sharedstrings.xml"):
                with self._archive.open(entry) as file:
                    claimed = re.findall(rb"""uniqueCount=["']([0-9]+)""", file.read(1 << 16))
                if any(int(count) > entry.file_size for count in claimed):
                    raise zipfile.BadZipFile

    def _scan(self, part: str) -> dict[int, dict[int, str]]:
        """The errors and uncalculated formulas, which calamine would give as empty cells.

        It would also hold the sheet as a full rectangle, so one stray cell far away is refused.
        """
        marks: dict[int, dict[int, str]] = {}
        height = width = 0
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
