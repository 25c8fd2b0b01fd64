"""Where in a grid the columns of a dataset are."""

from collections.abc import Generator
from itertools import takewhile

import numpy as np
import pyarrow.compute as pc

from prudens.intake.faults import quoted, refusal
from prudens.intake.formats import open_grid
from prudens.intake.formats.containers import Content
from prudens.intake.formats.grid import BLANKS, HEAD_ROWS, Block, Grid, GridView, Row, as_mask
from prudens.intake.layouts.accounts import accounts_layout
from prudens.intake.layouts.curves import tenors_across_layout, with_tenors
from prudens.intake.layouts.dates_across import dates_across_layout
from prudens.intake.layouts.entry import checked_against_entry
from prudens.intake.layouts.fields import are_fields
from prudens.intake.layouts.layout import Layout, figures
from prudens.intake.layouts.long import best_match, long_layout, match_header, numbered_header
from prudens.intake.layouts.matrix import matrix_layout
from prudens.intake.layouts.period_columns import with_joined_periods
from prudens.intake.layouts.wide import months_across_layout, wide_layout
from prudens.intake.source import Options
from prudens.intake.values.numbers import is_number
from prudens.schemas.datasets import DATASETS, INTERBANK_EXPOSURES


def open_table(content: Content, options: Options) -> Grid:
    """Return a file's cells down to the table's end, with its dates in one column."""
    grid = open_grid(content, options)
    if options.end_before:
        grid = _EndedGrid(grid, options.end_before)
    return with_joined_periods(grid, options)


def find_layout(grid: Grid, options: Options) -> Layout | None:
    """Return the grid's layout, or None for a sheet that may be a cover or a page of notes."""
    layout = _likeliest_layout(grid, options)
    return layout and checked_against_entry(
        with_tenors(layout, grid.head, options), grid.head, options
    )


def _likeliest_layout(grid: Grid, options: Options) -> Layout | None:
    head, dataset = grid.head, DATASETS[options.dataset]
    if not head:
        if options.may_be_prose:
            return None
        raise refusal("the file is empty", "Export it again, or remove it")
    if not options.header and not options.layout:
        head = [numbered_header(head, options)]
        return long_layout(match_header(head[0], dataset, options), head, dataset, options)
    match = best_match(head, dataset, options)
    # With its date and bank given, an account's row would pass for a header.
    if not match.missing and (dataset.additive or not any(map(is_number, match.row.cells))):
        return long_layout(match, head, dataset, options)
    if curves := tenors_across_layout(match, head, options):
        return curves
    found = None
    plainly_long = len(match.claims) > 1 and bool(set(match.claims) & set(dataset.key) - {"date"})
    # yfinance heads its index `Ticker`, over a second row of headers.
    below = next((row.cells for row in head if row.line > match.row.line), [])
    if are_fields(list(filter(None, below)), options) and not any(map(is_number, below)):
        plainly_long = False
    if dataset is INTERBANK_EXPOSURES and not {"lender", "borrower"} <= match.claims.keys():
        found = matrix_layout(head, options)
    elif figures(dataset) and not dataset.additive:
        found = dates_across_layout(grid, dataset, options)
        found = found or accounts_layout(grid, dataset, options)
        if not found and match.missing and not plainly_long:
            found = months_across_layout(head, dataset, options)
            found = found or wide_layout(head, dataset, options)
    if found:
        return found
    if options.may_be_prose and len(match.claims) < 2:
        return None
    if not match.claims and not options.columns:
        required = ", ".join(column.name for column in dataset.columns if not column.optional)
        raise refusal(
            f"no header for {dataset.name} was found in the first {HEAD_ROWS} rows",
            f"Add one that names {required}, or describe the file in [[sources]] with `columns` "
            "or `layout`",
            head[0].line,
        )
    return long_layout(match, head, dataset, options)


class _EndedGrid(GridView):
    """A grid cut off before the first row that starts with the text of `end_before`."""

    def __init__(self, grid: Grid, start: str) -> None:
        super().__init__(grid)
        self._start = start
        self.head = grid.head[:1] + list(takewhile(self._is_within, grid.head[1:]))

    def blocks(self, header: Row) -> Generator[Block]:
        for block in super().blocks(header):
            ends, blank = np.zeros(len(block), bool), np.ones(len(block), bool)
            for column in block.columns:
                cells = pc.utf8_ltrim(column, BLANKS + '"')
                ends |= blank & as_mask(pc.starts_with(cells, self._start, ignore_case=True))
                blank &= as_mask(pc.equal(cells, ""))
            if ends.any():
                yield block[: int(ends.argmax())]
                return
            yield block
        raise refusal(
            f"no row below the header starts with {quoted(self._start)}",
            "Correct `end_before` in [[sources]]",
        )

    def _is_within(self, row: Row) -> bool:
        return not next(filter(None, row.cells), "").lower().startswith(self._start.lower())
