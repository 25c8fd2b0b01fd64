"""Telling a file's data from its blank rows, remarks, repeated headers, totals and footer."""

import re
from collections.abc import Generator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from prudens.intake.formats.grid import (
    BLANKS,
    Block,
    Grid,
    Mask,
    Row,
    all_bytes,
    as_mask,
    misfit_cells,
)
from prudens.intake.layouts.layout import Layout, figures, is_time_series
from prudens.intake.layouts.vocabulary import TOTAL
from prudens.intake.selection import Selection
from prudens.intake.source import Options
from prudens.intake.values.dates import readings
from prudens.intake.values.marks import is_missing
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import DATASETS

_MOST_FOOTER_ROWS, _MOST_LEGEND_ROWS = 50, 500
_MOST_LISTED = 100
# The rows of a wide table multiply by its series.
_MOST_DATASET_ROWS = 400_000
_TOTAL_LABEL = r"(?i)^\s*(?:(?:sub|gran|grand) ?)?(?:total(?:es|s)?|suma?)\b"
_MAY_BE_TOTAL = rf"{_TOTAL_LABEL}|^\s*(?:{TOTAL.pattern})\s*$"
_REMARK = re.compile(
    r"[#*(\[©]|\d/\s|[^\W\d][^:,;|\t]{0,40}:(?:\s|$)|\W+$|"
    r"(?:fuentes?|sources?|notas?|notes?|elabora\w+|generated|generado|end of|fin del?)\b",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(?:average|avg|mean|median|promedio|m[eé]dia(?:na)?|m[aáií][xn](?:imum|imo)?|highest|lowest"
    r"|high|low|std\.? ?dev|count)\.?(?::.*)?",
    re.IGNORECASE,
)


class DataRows:
    """One pass over a file's rows of data, which counts what it leaves out."""

    def __init__(self, grid: Grid, layout: Layout, options: Options) -> None:
        self._grid, self._layout, self._options = grid, layout, options
        self._dataset = dataset = DATASETS[options.dataset]
        used = {place: name for series in layout.series for name, place in series.places.items()}
        self._used = dict(sorted(used.items()))
        self._dates = [p for p, name in self._used.items() if dataset.column(name).kind == "date"]
        self._figures = [p for p, name in self._used.items() if name in figures(dataset)]
        self._keys = {
            place: name
            for place, name in self._used.items()
            if place not in self._figures and not dataset.column(name).optional
        }
        self.selection = Selection(layout, options)
        self.rows_read = 0
        self.rows_skipped = 0
        # The first lines left out although they hold something.
        self.remarks: list[int] = []
        self.totals: list[Row] = []
        # What the footer says, which may be the unit.
        self.footer: list[str] = []

    def blocks(self) -> Generator[Block]:
        """Yield the rows of data."""
        # Rows that look like a footer wait here until the file shows whether they are the last.
        held: Block | None = None
        step = max(1, _MOST_DATASET_ROWS // len(self._layout.series))
        for block in self._grid.blocks(self._layout.header):
            self.rows_read += len(block)
            block = self._without_remarks(self._without(block, self._blank(block)))
            if held:
                block = block.after(held)
            end = self._footer_start(block[: self._legend_start(block)])
            block, held = block[:end], block[end:]
            block = self._without(block, ~self.selection.keeps(block))
            for start in range(0, len(block), step):
                yield block[start : start + step]
        if held:
            self.footer = [cell for row in range(len(held)) for cell in held.cells(row)]
            self._skip_remarks(held, np.ones(len(held), bool))

    def _without(self, block: Block, rows: Mask) -> Block:
        self.rows_skipped += int(rows.sum())
        return block[~rows] if rows.any() else block

    def _skip_remarks(self, block: Block, rows: Mask) -> Block:
        self.remarks += block.lines[rows][: _MOST_LISTED - len(self.remarks)].tolist()
        return self._without(block, rows)

    def _blank(self, block: Block) -> Mask:
        blank = np.ones(len(block), bool)
        for column in block.columns:
            rest = column if blank.all() else column.filter(blank)
            blank[blank] = pc.binary_length(pc.utf8_ltrim(rest, BLANKS)).to_numpy() == 0
            if not blank.any():
                break
        return blank

    def _without_remarks(self, block: Block) -> Block:
        """Drop comments, repeated headers and totals, wherever they stand."""
        header = self._layout.header.cells
        labelled = next(place for place, label in enumerate(header) if label)
        suspects = as_mask(pc.starts_with(block.columns[0], "#"))
        for label in (header[labelled], f"\ufeff{header[labelled]}"):
            suspects |= as_mask(pc.equal(block.columns[labelled], label))
        for place in {0, *self._keys}:
            column = block.columns[place]
            likely = _start_with(column, b"TtSsGg ")
            if likely.any():
                likely[likely] = as_mask(
                    pc.match_substring_regex(column.filter(likely), _MAY_BE_TOTAL)
                )
                suspects |= likely
        if not suspects.any():
            return block
        chosen = block[suspects]
        cells = zip(*(pc.utf8_trim(c, BLANKS).to_pylist() for c in chosen.columns), strict=True)
        rows = map(Row, chosen.lines.tolist(), map(list, cells))
        suspects[suspects] = [self._is_remark(row) for row in rows]
        return self._skip_remarks(block, suspects)

    def _is_remark(self, row: Row) -> bool:
        if all(row.cell(place) == self._layout.header.cell(place) for place in self._used):
            return True
        if self._is_total(row):
            self.totals = [*self.totals[:1], row]
            return True
        return row.cells[0].startswith("# ") and not self._has_data(row)

    def _is_total(self, row: Row) -> bool:
        """Tell whether a row is a total.

        Total is also a company and a borrower, so the word alone does not decide.
        """
        keys = {name: row.cell(place) for place, name in self._keys.items()}
        if "date" in keys and re.match(_TOTAL_LABEL, keys["date"]):
            return True
        if is_time_series(self._dataset) and not self._dates:
            return any(map(TOTAL.fullmatch, keys.values()))
        if is_time_series(self._dataset) or not self._figures:
            return not self._dated(row) and bool(self._figures) and self._says_total(row)
        named = [*self._dataset.entity_columns, "rating"]
        if any(TOTAL.fullmatch(keys.get(name, "")) for name in named):
            return True
        empty = sum(not cell for cell in keys.values())
        whole_label = any(map(TOTAL.fullmatch, row.cells))
        return self._says_total(row) and empty >= (1 if whole_label else 2)

    def _says_total(self, row: Row) -> bool:
        return any(re.match(_TOTAL_LABEL, cell) for cell in row.cells)

    def _dated(self, row: Row) -> bool:
        return any(readings(row.cell(p), self._options.date_format) for p in self._dates)

    def _has_data(self, row: Row) -> bool:
        return self._dated(row) or any(is_number(row.cell(place)) for place in self._figures)

    def _legend_start(self, block: Block) -> int:
        """Return the row at which a legend or statistics start, below the last dated row.

        A row that fills all its keys besides the date is a contract, and never part of a legend.
        """
        if not self._dates or not self._figures:
            return len(block)
        keys = [place for place in self._keys if place not in self._dates]
        start = len(block)
        for index in range(len(block) - 1, max(-1, len(block) - 1 - _MOST_LEGEND_ROWS), -1):
            row = Row(int(block.lines[index]), block.cells(index))
            if block.misfits[index]:
                row = Row(row.line, misfit_cells(row.cells[0]))
            filled = [cell for cell in row.cells if not is_missing(cell)] or [""]
            if len(keys) > 1 and all(map(row.cell, keys)):
                break
            if self._dated(row) or any(re.match(r"\d", row.cell(p)) for p in self._dates):
                break
            if any(readings(cell) for cell in filled if not is_number(cell)):
                break
            heading = (
                not any(map(is_number, filled)) and len(filled) == 1 and index < len(block) - 1
            )
            if (heading and re.search(r"[^\W\d]{3}", filled[0])) or _STATISTIC.fullmatch(filled[0]):
                start = index
        return start

    def _footer_start(self, block: Block) -> int:
        """Return the row at which a block's footer starts.

        A footer is prose, so that a last row which is damaged or cut short is still refused.
        """
        start = len(block)
        for index in range(len(block) - 1, max(-1, len(block) - 1 - _MOST_FOOTER_ROWS), -1):
            row = Row(int(block.lines[index]), block.cells(index))
            filled = [cell for cell in row.cells if not is_missing(cell)] or [""]
            text = " ".join(filled)
            # A fixed layout cuts a remark anywhere, even within its first word.
            remark = bool(_REMARK.match("".join(filled) if self._options.layout else filled[0]))
            remark |= bool(_REMARK.match(filled[0]))
            # With no date or no figure to tell data by, only a lone cell can be a remark.
            remark &= len(filled) == 1 or bool(self._dates and self._figures)
            if self._dated(row) or (self._has_data(row) and not remark):
                break
            if not remark and (len(filled) > 2 or re.search(r"\d[,;|\t]|[,;|\t]\d", text)):
                break
            apart = index > 0 and row.line > block.lines[index - 1] + 1
            prose = len(re.findall(r"[^\W\d]{2,}", text)) >= (1 if apart else 3)
            if remark or (prose and bool(self._figures)):
                start = index
            elif not self._figures:
                break
        return start


def _start_with(column: pa.Array, initials: bytes) -> Mask:
    """Tell which cells start with one of these bytes, far more quickly than a pattern does."""
    sizes = pc.binary_length(column).to_numpy()
    firsts = np.frombuffer(all_bytes(column) + b"\0", np.uint8)[np.cumsum(sizes) - sizes]
    return np.asarray(np.isin(firsts, list(initials), kind="table") & (sizes > 0))
