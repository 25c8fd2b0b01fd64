"""Excel's format up to 2003. xlrd, unlike calamine, tells an error from an empty cell."""

import io
from collections.abc import Iterator, Sequence

import xlrd

from prudens.intake.formats.containers import check_held


class Xls:
    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )

    def sheets(self) -> dict[str, bool]:
        return {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def rows(self, name: str) -> tuple[int, Iterator[Sequence[object]]]:
        sheet = self._book.sheet_by_name(name)
        # The file holds a text once, however many cells show it.
        values = (value for row in range(sheet.nrows) for value in sheet.row_values(row))
        check_held(sum(len(value) for value in values if isinstance(value, str)))
        return sheet.nrows, (
            [self._value(cell) for cell in cells] + [""] * (sheet.ncols - len(cells))
            for cells in sheet.get_rows()
        )

    def _value(self, cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return moment.date()
        return cell.value
