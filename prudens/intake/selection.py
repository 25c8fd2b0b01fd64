"""The rows that `where`, `except` and a table's accounts keep."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from prudens.intake.faults import quoted, refusal
from prudens.intake.formats.grid import Block, Mask, Row, among, as_mask
from prudens.intake.layouts.layout import Layout
from prudens.intake.source import Options
from prudens.schemas.datasets import DATASETS
from prudens.schemas.names import fold
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons.intake import UNMATCHED_SETTING


@dataclass
class _Test:
    setting: str
    place: int
    cells: list[str]
    seen: set[str] = field(default_factory=set)

    def keeps(self, block: Block) -> Mask:
        column = block.columns[self.place]
        found = among(column, self.cells)
        self.seen.update(map(fold, column.filter(found).unique().to_pylist()))
        kept = ~found if self.setting == "except" else found
        # A row of the wrong size has no columns. It stays, as a fault, if it may be wanted.
        if (misfit := block.misfits > 0).any():
            pattern = "" if self.setting == "except" else "|".join(map(re.escape, self.cells))
            wanted = pc.match_substring_regex(block.columns[0], pattern, ignore_case=True)
            heading = (block.misfits == 1) & (self.setting == "columns")
            kept = np.where(misfit, as_mask(wanted) & ~heading, kept)
        return kept


class Selection:
    def __init__(self, layout: Layout, options: Options) -> None:
        dataset = DATASETS[options.dataset]
        places = layout.series[0].places
        self._secret = {p: name for name, p in places.items() if dataset.column(name).confidential}
        self._tests = [
            _Test(setting, _place(label, setting, layout), cells)
            for setting, given in (("where", options.where), ("except", options.except_))
            for label, cells in given.items()
        ]
        if accounts := layout.accounts:
            labels = [label for labels in accounts.labels.values() for label in labels]
            self._tests.append(_Test("columns", accounts.place, labels))

    def keeps(self, block: Block) -> Mask:
        kept = np.ones(len(block), bool)
        for test in self._tests:
            kept &= test.keeps(block)
        return kept

    def keeps_row(self, row: Row) -> bool:
        return all(
            (fold(row.cell(test.place)) in map(fold, test.cells)) != (test.setting == "except")
            for test in self._tests
        )

    def notes(self) -> Iterator[Note]:
        for test in self._tests:
            if unseen := [quoted(cell) for cell in test.cells if fold(cell) not in test.seen]:
                secret = self._secret.get(test.place)
                names = f"{len(unseen)} × {secret}" if secret else listing(unseen)
                yield UNMATCHED_SETTING.note("", setting=test.setting, names=names)


def _place(label: str, setting: str, layout: Layout) -> int:
    """Return the place of a header, or of the dataset's column of that name."""
    places = [p for p, cell in enumerate(layout.header.cells) if fold(cell) == fold(label)]
    places = places or list({each.places[label] for each in layout.series if label in each.places})
    if len(places) != 1:
        raise refusal(
            f"`{setting}` names {quoted(label)}, and there is "
            f"{'more than one' if places else 'no'} such column",
            f"Choose from {listing([quoted(cell) for cell in layout.header.cells if cell], 20)}; "
            "to leave out a column, use `ignore`",
            layout.header.line,
        )
    return places[0]
