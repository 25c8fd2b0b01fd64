"""A table that ends where `end_before` says."""

from collections.abc import Generator
from itertools import takewhile

import numpy as np
import pyarrow.compute as pc

from prudens.intake.faults import quoted, refusal
from prudens.intake.formats.grid import BLANKS, Block, Grid, GridView, Row, as_mask


class EndedGrid(GridView):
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
