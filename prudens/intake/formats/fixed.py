"""Fixed-width text, cut by the layout in the settings."""

from collections.abc import Generator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from prudens.intake.formats.grid import Block, Grid, Row
from prudens.intake.formats.text import Text, split_lines
from prudens.intake.source import Options
from prudens.schemas.datasets import DATASETS
from prudens.schemas.notes import Note


class FixedWidth(Grid):
    def __init__(self, text: Text, options: Options) -> None:
        self._text = text
        self._spans = list(options.layout.values())
        dataset = DATASETS[options.dataset]
        self._figures = [
            span for name, span in options.layout.items() if dataset.column(name).kind == "number"
        ]
        self.head = [Row(options.skip_rows, list(options.layout))]

    def describe(self) -> str:
        return f"fixed-width text, {self._text.describe()}"

    def notes(self) -> list[Note]:
        return self._text.notes()

    def misfit(self, size: int) -> tuple[str, str]:
        return (
            f"the line ends at character {size}, within a number",
            "Complete the line, or correct `layout` in [[sources]]",
        )

    def blocks(self, header: Row) -> Generator[Block]:
        for piece in self._text.pieces(header.line):
            lines = split_lines(piece.text)
            if piece.text.isascii():
                raw = lines.view(pa.binary())
                sizes = pc.binary_length(raw).to_numpy()
                columns = [pc.binary_slice(raw, a - 1, b).view(pa.string()) for a, b in self._spans]
            else:
                sizes = pc.utf8_length(lines).to_numpy()
                columns = [pc.utf8_slice_codeunits(lines, a - 1, b) for a, b in self._spans]
            cut = np.zeros(len(lines), bool)
            for first, last in self._figures:
                cut |= (sizes >= first) & (sizes < last)
            if cut.any():
                columns = [pc.if_else(cut, "" if p else lines, c) for p, c in enumerate(columns)]
            numbers = piece.first_line + np.arange(len(lines))
            yield Block(columns, numbers, np.where(cut, sizes, 0), piece.done)
