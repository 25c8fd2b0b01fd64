"""Excel's format up to 2003. xlrd, unlike calamine, tells an error from an empty cell."""

import io
from collections.abc import Iterator, Sequence

import xlrd

from prudens.intake.formats.containers import check_held
from prudens.intake.formats.shown_periods import Address, as_periods, shown_period


class Xls:
    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            on_demand=True,
            ragged_rows=True,
            formatting_info=True,
        )

    def sheets(self) -> dict[str, bool]:
        return {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def rows(self, name: str) -> tuple[int, Iterator[Sequence[object]]]:
        sheet = self._book.sheet_by_name(name)
        # The file holds a text once, however many cells show it.
        values = (value for row in range(sheet.nrows) for value in sheet.row_values(row))
        check_held(sum(len(value) for value in values if isinstance(value, str)))
        periods = self._periods(sheet)
        return sheet.nrows, (
            [periods.get((row, place)) or self._value(cell) for place, cell in enumerate(cells)]
            + [""] * (sheet.ncols - len(cells))
            for row, cells in enumerate(sheet.get_rows())
        )

    def _periods(self, sheet: xlrd.sheet.Sheet) -> dict[Address, str]:
        book = self._book
        formats = (book.format_map.get(style.format_key) for style in book.xf_list)
        forms = [each and shown_period(each.format_str or "") for each in formats]
        return as_periods(
            {
                (row, place): (xlrd.xldate_as_datetime(cell.value, book.datemode), form)
                for row, cells in enumerate(sheet.get_rows())
                for place, cell in enumerate(cells)
                if cell.ctype == xlrd.XL_CELL_DATE and (form := forms[cell.xf_index])
            }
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
