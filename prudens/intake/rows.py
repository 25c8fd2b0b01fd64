"""Parsing a block of the file's rows into rows of the dataset, and finding their faults."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from prudens.intake.faults import Fault, Faults, quoted
from prudens.intake.formats.grid import BLANKS, Block, Grid, Indices, Mask, among, as_mask
from prudens.intake.layouts.layout import Layout, figures
from prudens.intake.values.columns import Cells, ColumnReader, Flaw, Parsed
from prudens.intake.values.numbers import EITHER
from prudens.schemas.datasets import DEFAULT_HISTORY, Dataset
from prudens.schemas.table import Column


class Stack:
    """A block's cells by column of the dataset, with its series stacked one below another."""

    def __init__(self, block: Block, layout: Layout) -> None:
        self.block, self.layout = block, layout
        self.size = len(block) * len(layout.series)
        self._cells: dict[str, Cells] = {}

    def __getitem__(self, name: str) -> Cells:
        if name not in self._cells:
            block, texts, typed = self.block, [], []
            untyped = np.zeros(len(block), bool)
            for series in self.layout.series:
                place = series.places.get(name)
                if place is None:
                    texts.append(pa.repeat(series.constants.get(name, ""), len(block)))
                elif place == 0 and block.misfits.any():
                    texts.append(pc.if_else(block.misfits > 0, "", block.columns[0]))
                else:
                    texts.append(block.columns[place])
                if name == "date" and series.part_of_year:
                    texts[-1] = pc.binary_join_element_wise(series.part_of_year, texts[-1], " ")
                # A constant from the settings is written as TOML writes it, whatever the file does.
                typed.append(~untyped if place is None else block.typed.get(place, untyped))
            if (accounts := self.layout.accounts) and name in accounts.labels:
                own = among(block.columns[accounts.place], accounts.labels[name])
                texts = [pc.if_else(own, text, "") for text in texts]
            text = texts[0] if len(texts) == 1 else pa.concat_arrays(texts)
            self._cells[name] = Cells(text, np.concatenate(typed))
        return self._cells[name]

    def lines(self, rows: Mask) -> Indices:
        return np.tile(self.block.lines, len(self.layout.series))[rows]

    def series(self, rows: Mask) -> Indices:
        return np.flatnonzero(rows) // len(self.block)

    def places(self, name: str) -> Indices:
        """Return the column's place in the file for each series, or -1."""
        return np.array([series.places.get(name, -1) for series in self.layout.series])

    def report(self, name: str | None, flaw: Flaw, faults: Faults) -> None:
        """Add a flaw's cells to `faults`, counting once a cell that several series share."""
        if not flaw.cells.any():
            return
        series, rows = np.divmod(np.flatnonzero(flaw.cells), len(self.block))
        places = self.places(name or "")[series]
        stated = (places < 0) & (name is not None)
        lines = np.where(stated, self.layout.header.line, self.block.lines[rows])
        order = np.arange(len(rows))
        if len(self.layout.series) > 1 or stated.any():
            cell = np.where(stated, -1 - series, places + 1)
            order = np.unique((lines << 16) + cell, return_index=True)[1]

        def each() -> Iterator[Fault]:
            for index in order:
                row = series[index] * len(self.block) + rows[index]
                text = self[name].text[row].as_py().strip(BLANKS) if name else ""
                label = name if places[index] < 0 else self.layout.label(places[index])
                problem = flaw.problem.replace("{}", quoted(text))
                yield Fault("", int(lines[index]) or None, label, problem, flaw.remedy)

        faults.add((name, flaw.problem), len(order), each(), fatal=flaw.fatal or bool(stated.any()))


@dataclass(frozen=True)
class Rows:
    """A stack's parsed values. A row is good, bad, or neither if it holds no observation."""

    table: pa.Table
    good: Mask
    bad: Mask
    flaws: list[tuple[str | None, Flaw]]
    # By lenient column, how many bad cells were taken as empty.
    emptied: dict[str, int]
    nil_returns: int


def read_rows(stack: Stack, readers: dict[str, ColumnReader], dataset: Dataset, grid: Grid) -> Rows:
    parsed = {name: reader.read(stack[name]) for name, reader in readers.items()}
    emptied = {}
    for name, reader in readers.items():
        if reader.column.lenient:
            parsed[name], emptied[name] = _without_flaws(dataset, reader, stack[name], parsed[name])
    table = pa.table(
        [
            parsed[field.name].values if field.name in parsed else pa.nulls(stack.size, field.type)
            for field in dataset.arrow_schema
        ],
        schema=dataset.arrow_schema,
    )
    sizes = np.tile(stack.block.misfits, len(stack.layout.series))
    misfit = sizes > 0
    vacant = np.zeros(stack.size, bool)
    if stack.layout.sparse:
        vacant = np.all([parsed[n].empty for n in figures(dataset) if n in parsed], axis=0)
    nil = np.zeros(stack.size, bool)
    if dataset.counterparty_columns and parsed[dataset.counterparty_columns[0]].empty.any():
        zero = as_mask(pc.equal(table[dataset.amounts[0]], 0).combine_chunks())
        nil = np.all([zero, *(parsed[name].empty for name in dataset.counterparty_columns)], axis=0)
    flaws: list[tuple[str | None, Flaw]] = []
    for name, column in parsed.items():
        found = column.flaws + list(_broken_bounds(dataset, dataset.column(name), column))
        if not dataset.column(name).optional:
            problem = "the cell is empty, or marked as missing"
            excused = nil if name in dataset.counterparty_columns else vacant
            found.append(Flaw(column.empty & ~excused, problem, "Fill it, or remove the row"))
        flaws += [(name, flaw) for flaw in found if flaw.cells.any()]
    if dataset is DEFAULT_HISTORY:
        excess = as_mask(pc.greater(table["defaults"], table["loans"]).combine_chunks())
        flaws.append(("defaults", Flaw(excess, "{} is more than the loans", "Correct one of them")))
    if misfit.any():
        flaws = [(name, flaw._replace(cells=flaw.cells & ~misfit)) for name, flaw in flaws]
        for size in np.unique(sizes[misfit]):
            flaws.append((None, Flaw(sizes == size, *grid.misfit(int(size)))))
    bad = np.zeros(stack.size, bool)
    for _, flaw in flaws:
        bad |= flaw.cells
    good = ~bad & ~vacant
    if stack.layout.matrix:
        good &= _claims(table, good)
    return Rows(table, good, bad, flaws, emptied, int((nil & good).sum()))


def _without_flaws(
    dataset: Dataset, reader: ColumnReader, cells: Cells, parsed: Parsed
) -> tuple[Parsed, int]:
    """Take a column's bad and ambiguous cells as empty, and count them."""
    bad = np.zeros(len(parsed.empty), bool)
    for flaw in (*parsed.flaws, *_broken_bounds(dataset, reader.column, parsed)):
        bad |= flaw.cells
    if reader.undecided:
        bad |= reader.evidence(cells).get(EITHER, False)
    return Parsed(pc.if_else(bad, None, parsed.values), parsed.empty | bad), int(bad.sum())


def _broken_bounds(dataset: Dataset, column: Column, parsed: Parsed) -> Iterator[Flaw]:
    """Yield the flaws that pandera's checks find, one by one, so that no error quotes a cell."""
    if column.kind != "number":
        return
    checks = dataset.pandera_schema.columns[column.name].checks
    cells = parsed.values.to_pandas()
    cells = cells.dropna() if parsed.values.null_count else cells
    for check in checks:
        result = check(cells)
        if not result.check_passed:
            broken = np.zeros(len(parsed.values), bool)
            broken[cells.index[~result.check_output.to_numpy(bool)]] = True
            yield Flaw(broken, *_bound_in_words(column, str(check.name)))


def _bound_in_words(column: Column, check: str) -> tuple[str, str]:
    if check == "greater_than_or_equal_to":
        problem = "{} is negative" if column.minimum == 0 else f"{{}} is below {column.minimum}"
        return problem, f"Correct it: {column.name} must be {column.minimum:g} or more"
    if check == "less_than_or_equal_to":
        return (
            f"{{}} is above {column.maximum:g}",
            'Write a fraction, or set `unit = "percent"` in [[sources]]',
        )
    return "{} is too large to be a number", "Correct it"


def _claims(table: pa.Table, good: Mask) -> Mask:
    """Tell which of a matrix's cells are stored.

    A matrix's zeros are no claims, but a lender with none keeps one to show it reported.
    """
    frame = table.to_pandas(date_as_object=False)[good]
    zeros = frame[(frame["lender"] != frame["borrower"])]
    zeros = zeros[zeros.groupby(["date", "lender"])["amount"].transform("max") == 0]
    kept = as_mask(pc.not_equal(table["amount"], 0).combine_chunks()).copy()
    kept[zeros.sort_values("borrower").drop_duplicates(["date", "lender"]).index] = True
    return kept
