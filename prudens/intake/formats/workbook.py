"""Excel workbooks."""

import io
import re
import zipfile
from collections.abc import Generator
from datetime import date
from itertools import islice

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from prudens.intake.faults import decoding, refusal
from prudens.intake.formats.containers import Content, check_method, too_large
from prudens.intake.formats.grid import HEAD_ROWS, Block, Grid, Row, check_width, head_row

MAX_WORKBOOK_BYTES = 500_000_000
_BLOCK_CELLS = 500_000


def _open(content: Content) -> tuple[CalamineWorkbook, bytes]:
    data = content.whole(MAX_WORKBOOK_BYTES)
    with decoding("workbook"):
        if data.startswith(b"PK"):
            entries = zipfile.ZipFile(io.BytesIO(data)).infolist()
            if sum(entry.file_size for entry in entries) > MAX_WORKBOOK_BYTES:
                raise too_large(MAX_WORKBOOK_BYTES)
        return CalamineWorkbook.from_filelike(io.BytesIO(data)), data


def sheets(content: Content) -> dict[str, bool]:
    """Each sheet of cells, and whether it is visible."""
    return {
        sheet.name: sheet.visible == SheetVisibleEnum.Visible
        for sheet in _open(content)[0].sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


class Sheet(Grid):
    def __init__(self, content: Content, name: str, skip_rows: int) -> None:
        book, data = _open(content)
        with decoding("workbook"):
            self._rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows = (
            head_row(line, [_as_text(cell) for cell in cells])
            for line, cells in enumerate(self._rows[skip_rows:], skip_rows + 1)
        )
        self.head = list(islice((row for row in rows if any(row.cells)), HEAD_ROWS))

    def describe(self) -> str:
        return "Excel sheet"

    def blocks(self, header: Row) -> Generator[Block]:
        step = max(1, _BLOCK_CELLS // len(header.cells))
        for start in range(header.line, len(self._rows), step):
            rows = self._rows[start : start + step]
            columns = list(zip(*rows, strict=True))
            yield Block(
                [pa.array([_as_text(cell) for cell in column], pa.string()) for column in columns],
                start + 1 + np.arange(len(rows)),
                np.zeros(len(rows), np.int64),
                (start + len(rows)) / len(self._rows),
                {
                    place: np.array([type(cell) is float for cell in column])
                    for place, column in enumerate(columns)
                },
            )


def _as_text(cell: object) -> str:
    # Excel keeps 15 digits, so a longer identifier shows its exponent and is refused.
    if type(cell) is float and cell.is_integer():
        return str(int(cell)) if abs(cell) < 1e15 else f"{cell:.16e}"
    return str(cell)
