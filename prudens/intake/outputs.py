"""Writing the good rows and the rejected ones."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from prudens.intake.formats.grid import Indices
from prudens.intake.rows import Rows, Stack
from prudens.schemas.datasets import REJECTS, Dataset
from prudens.schemas.notes import Note
from prudens.schemas.reasons.intake import REJECTED_AMOUNT, REJECTED_ROWS
from prudens.schemas.table import Table


class _Writer:
    """Writes one table while the next is being read."""

    def __init__(self, path: Path, table: Table) -> None:
        repetitive = [c.name for c in table.columns if c.kind != "number" and not c.confidential]
        self._file = pq.ParquetWriter(
            path, table.arrow_schema, use_dictionary=repetitive, write_statistics=repetitive
        )
        self._thread = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    def write(self, table: pa.Table) -> None:
        self._wait()
        if len(table):
            self._writing = self._thread.submit(self._file.write_table, table)

    def close(self) -> None:
        try:
            self._wait()
        finally:
            self._thread.shutdown()
            self._file.close()

    def _wait(self) -> None:
        writing, self._writing = self._writing, None
        if writing:
            writing.result()


class GoodRows:
    def __init__(self, path: Path, dataset: Dataset) -> None:
        self.path, self._dataset = path, dataset
        self.count = 0
        # Every spelling of an entity in the key.
        self.names: set[str] = set()
        # The columns that hold anything, each after its series.
        self.filled: set[tuple[int, str]] = set()
        self._writer = _Writer(path, dataset)
        # Where the rows came from, as runs of lines: the first row, its line and its series.
        self._runs: list[Indices] = []
        self._run_starts: list[int] = []
        self._last_read = 0, dataset.arrow_schema.empty_table()

    def add(self, stack: Stack, rows: Rows) -> None:
        table = rows.table if rows.good.all() else rows.table.filter(rows.good)
        if not len(table):
            return
        self._writer.write(table)
        lines, series = stack.lines(rows.good), stack.series(rows.good)
        starts = np.flatnonzero(
            (np.diff(lines, prepend=-1) != 1) | (np.diff(series, prepend=-1) != 0)
        )
        self._runs.append(np.array([self.count + starts, lines[starts], series[starts]]))
        self._run_starts.append(self.count)
        self.count += len(table)
        for name in self._dataset.names:
            if table[name].null_count < len(table):
                some = series[starts]
                if table[name].null_count and len(stack.layout.series) > 1:
                    some = series[table[name].is_valid().to_numpy()]
                self.filled.update((each, name) for each in np.unique(some).tolist())
        for name in set(self._dataset.entity_columns) & set(self._dataset.key):
            self.names.update(pc.unique(table[name]).to_pylist())

    def close(self) -> None:
        self._writer.close()

    def origin(self, row: int) -> tuple[int, int]:
        """Return a stored row's line, and its series."""
        runs = self._runs[bisect_right(self._run_starts, row) - 1]
        start, line, series = runs[:, np.searchsorted(runs[0], row, "right") - 1].tolist()
        return line + row - start, series

    def row(self, number: int) -> dict[str, object]:
        start, table = self._last_read
        if not start <= number < start + len(table):
            start, table = self._last_read = next(self._groups(number))
        found: dict[str, object] = table.slice(number - start, 1).to_pylist()[0]
        return found

    def drop(self, numbers: Indices) -> None:
        """Write the file again without these rows, which are in order."""
        draft = self.path.with_suffix(".draft")
        with closing(_Writer(draft, self._dataset)) as writer:
            for start, table in self._groups():
                kept = np.ones(len(table), bool)
                first, last = np.searchsorted(numbers, [start, start + len(table)])
                kept[numbers[first:last] - start] = False
                writer.write(table.filter(kept))
        draft.replace(self.path)
        self.count -= len(numbers)

    def replace(self, table: pa.Table) -> None:
        with closing(_Writer(self.path, self._dataset)) as writer:
            writer.write(table)
        self.count = len(table)

    def _groups(self, from_row: int = 0) -> Iterator[tuple[int, pa.Table]]:
        start = 0
        with pq.ParquetFile(self.path) as file:
            for group in range(file.num_row_groups):
                size = file.metadata.row_group(group).num_rows
                if start + size > from_row:
                    yield start, file.read_row_group(group)
                start += size


class RejectedRows:
    def __init__(self, path: Path, dataset: Dataset) -> None:
        self._path = path
        self._column = money_column(dataset)
        self._writer: _Writer | None = None
        self._sums: list[float] = []
        self._unknown = 0

    def add(self, stack: Stack, rows: Rows) -> None:
        if not rows.bad.any():
            return
        series, in_block = np.divmod(np.flatnonzero(rows.bad), len(stack.block))
        first = np.argmax([flaw.cells[rows.bad] for _, flaw in rows.flaws], axis=0)
        labels = np.full(len(first), None, object)
        for index, (name, _) in enumerate(rows.flaws):
            if name:
                known = np.array([stack.layout.label(place) for place in stack.places(name)])
                labels[first == index] = known[series[first == index]]
        problems = pa.array([flaw.problem.replace("{}", "the cell") for _, flaw in rows.flaws])
        amounts = pa.nulls(len(first), pa.float64())
        if self._column:
            amounts = rows.table[self._column].filter(rows.bad).combine_chunks()
            amounts = pc.if_else(pc.is_finite(amounts), amounts, None)
            self._sums.append(math.fsum(amounts.drop_null().to_numpy().clip(-1e290, 1e290)))
            self._unknown += amounts.null_count
        table = pa.table(
            [
                stack.lines(rows.bad),
                labels,
                problems.take(first),
                amounts,
                _texts(stack, rows, in_block),
            ],
            schema=REJECTS.arrow_schema,
        )
        self._writer = self._writer or _Writer(self._path, REJECTS)
        self._writer.write(table)

    def close(self) -> None:
        if self._writer:
            self._writer.close()

    def note(self, count: int, rows: int) -> Note:
        return (REJECTED_AMOUNT if self._column else REJECTED_ROWS).note(
            "",
            count=count,
            rows=rows,
            share=count / rows,
            column=self._column,
            amount=math.fsum(self._sums),
            unknown=self._unknown,
        )


def _texts(stack: Stack, rows: Rows, in_block: Indices) -> pa.Array:
    """Return each bad row's text: a long table's whole row, or a wide one's observation."""
    block = stack.block
    if len(stack.layout.series) == 1:
        cells = [column.take(in_block) for column in block.columns]
    else:
        first = stack.layout.series[0]
        cells = [stack[name].text.filter(rows.bad) for name in (*first.constants, *first.places)]
    joined = pc.binary_join_element_wise(*cells, "|")
    return pc.if_else(block.misfits[in_block] > 0, block.columns[0].take(in_block), joined)


def money_column(dataset: Dataset) -> str | None:
    """Return the dataset's required column of amounts, by which its rows are totalled."""
    required = (c.name for c in dataset.columns if c.unit == "amount" and not c.optional)
    return next(required, None)
