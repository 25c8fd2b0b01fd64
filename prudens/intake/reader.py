"""Reading one source from its bytes to its stored rows."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path

import pyarrow.compute as pc
import pyarrow.parquet as pq

from prudens.intake import description
from prudens.intake.conventions import settle
from prudens.intake.data_rows import DataRows
from prudens.intake.duplicates import Repeats, clashing_rows, find_repeats, merged_rows
from prudens.intake.faults import Fault, Faults, Refused, naming, quoted, refusal
from prudens.intake.formats.containers import Content
from prudens.intake.formats.grid import Block, Grid
from prudens.intake.identity import sums_of_others
from prudens.intake.layouts import find_layout, open_table
from prudens.intake.layouts.entry import suggested_entry
from prudens.intake.layouts.layout import Layout
from prudens.intake.outputs import GoodRows, RejectedRows, money_column
from prudens.intake.rows import Stack, read_rows
from prudens.intake.source import Options, Source
from prudens.intake.units import currency_notes, other_measure_notes, scalings, unit_notes
from prudens.intake.values.columns import (
    CodeReader,
    ColumnReader,
    CurrencyReader,
    DateReader,
    DottedMonthReader,
    NumberReader,
    TenorReader,
    TextReader,
)
from prudens.intake.values.date_doubts import date_faults, date_notes
from prudens.schemas.datasets import BALANCE_SHEETS, DATASETS
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons import intake as reasons
from prudens.schemas.records import REJECTS_FILE, ROWS_FILE, Reading

# The part of the progress that reading takes; the search for duplicates is the rest.
_READING_SHARE = 0.9
_MANY_FAULTS = 10_000


def read_source(
    source: Source, folder: Path, *, memory_gb: float, progress: Callable[[float], None]
) -> Reading:
    """Write the source's rows, and any rejects, into `folder`; or raise `Refused`."""
    options = Options(dataset=source.dataset, **source.options)
    content = Content(source.path, options.member, source.max_unpacked_gb)
    try:
        with naming(source.name):
            grid = open_table(content, options)
            layout = _layout(source, grid, options)
            if layout is None:
                return _no_table(grid, options, folder)
            reading = _Reader(grid, layout, options, folder).read(memory_gb, progress)
            wrapping = content.wrapping()
    except BaseException:
        for name in (ROWS_FILE, REJECTS_FILE):
            (folder / name).unlink(missing_ok=True)
        raise
    progress(1.0)
    prefix = f"{wrapping}, " if wrapping else ""
    return reading.model_copy(update={"description": prefix + reading.description})


def _layout(source: Source, grid: Grid, options: Options) -> Layout | None:
    try:
        return find_layout(grid, options)
    except Refused as refused:
        if not grid.head or not options.header or options.layout:
            raise
        *others, last = refused.faults
        entry = suggested_entry(source.file, grid.head, options)
        raise Refused([*others, replace(last, entry=entry)], refused.total) from None


def _no_table(grid: Grid, options: Options, folder: Path) -> Reading:
    pq.write_table(DATASETS[options.dataset].arrow_schema.empty_table(), folder / ROWS_FILE)
    return Reading(
        description=f"{grid.describe()}; no table",
        columns=[],
        rows_read=0,
        rows_stored=0,
        notes=[reasons.NO_TABLE.note("", dataset=options.dataset)] if grid.head else [],
    )


class _Reader:
    def __init__(self, grid: Grid, layout: Layout, options: Options, folder: Path) -> None:
        self.grid, self.layout, self.options = grid, layout, options
        self.dataset = DATASETS[options.dataset]
        self.readers = self._column_readers()
        self.faults = Faults()
        self.data_rows = DataRows(grid, layout, options)
        self.rejected = RejectedRows(folder / REJECTS_FILE, self.dataset)
        self.good = GoodRows(folder / ROWS_FILE, self.dataset)
        self.bad = self.vacant = self.nil_returns = 0
        self.emptied = Counter[str]()
        self.money = money_column(self.dataset)
        self.money_sum = 0.0

    def read(self, memory_gb: float, progress: Callable[[float], None]) -> Reading:
        with closing(self.good), closing(self.rejected):
            try:
                for block in _read_ahead(self.data_rows.blocks()):
                    self._read_block(Stack(block, self.layout))
                    progress(_READING_SHARE * block.done)
            except Refused as stop:
                self.faults.add(None, stop.total, stop.faults, fatal=True)
        rows = self.good.count + self.bad
        for label, days in self._days():
            doubts = list(date_faults(label, days, self.options))
            self.faults.add("dates", len(doubts), doubts, fatal=True)
        merged = self._merge_accounts() if self.layout.accounts else 0
        repeats = None if self.layout.accounts else self._repeats(memory_gb)
        self._refuse_if_bad(rows)
        if self.options.where and not rows:
            raise refusal("`where` keeps no row of data", "Correct it in [[sources]]")
        if repeats:
            self.good.drop(repeats.rows)
        collapsed = len(repeats.rows) if repeats else 0
        series = len(self.layout.series)
        return Reading(
            description=description.describe(self.grid, self.layout, self.readers),
            columns=list(self.readers),
            rows_read=self.data_rows.rows_read * series,
            rows_stored=self.good.count,
            rows_rejected=self.bad,
            rows_skipped=self.data_rows.rows_skipped * series + self.vacant + collapsed + merged,
            notes=list(self._notes(rows, collapsed)),
            named_by_headers=self.layout.named_by_headers,
            nil_returns=self.nil_returns,
        )

    @property
    def _refusal_is_certain(self) -> bool:
        """Whether the file has so many faults that its rows are only counted, and not stored."""
        refused = self.faults.fatal or not self.options.max_rejected_share
        return refused and self.faults.total > _MANY_FAULTS

    def _column_readers(self) -> dict[str, ColumnReader]:
        options, readers = self.options, dict[str, ColumnReader]()
        scaled = scalings(self.layout, self.dataset, options, formatted=self.grid.formatted)
        for column in map(self.dataset.column, self.layout.columns(self.dataset)):
            if column.kind == "number":
                kind = TenorReader if column.name == "tenor_years" else NumberReader
                readers[column.name] = kind(column, options, scaled[column.name])
            elif column.kind == "date":
                dotted = options.date_format in ("%Y.%m", "%Y,%m")
                readers[column.name] = (DottedMonthReader if dotted else DateReader)(
                    column, options
                )
            elif column.name == "currency":
                readers[column.name] = CurrencyReader(column, options)
            elif column.kind == "flag" or column.choices:
                readers[column.name] = CodeReader(column, options)
            else:
                readers[column.name] = TextReader(column, options)
        return readers

    def _days(self) -> Iterator[tuple[str, dict[str, date]]]:
        for name, reader in self.readers.items():
            # Doubts on a column that refuses no file are left to its bad cells' warning.
            if isinstance(reader, DateReader) and not reader.column.lenient:
                yield name, reader.days

    def _merge_accounts(self) -> int:
        """Join the rows of each date and entity, and return how many fewer there are."""
        table = pq.read_table(self.good.path, partitioning=None)
        pairs = list(clashing_rows(table, self.dataset))
        self.faults.add("conflict", len(pairs), (self._conflict(*p) for p in pairs), fatal=True)
        if len(table) and not pairs:
            self.good.replace(merged_rows(table, self.dataset))
        return len(table) - self.good.count

    def _whole_file(self) -> Generator[Stack]:
        for block in DataRows(self.grid, self.layout, self.options).blocks():
            yield Stack(block, self.layout)

    def _read_block(self, stack: Stack) -> None:
        settle(self.readers, stack, self._whole_file, self.faults)
        rows = read_rows(stack, self.readers, self.dataset, self.grid)
        for name, flaw in rows.flaws:
            stack.report(name, flaw, self.faults)
        if self._refusal_is_certain:
            return
        self.good.add(stack, rows)
        if self.options.max_rejected_share and not self.faults.fatal:
            self.rejected.add(stack, rows)
        self.emptied.update(rows.emptied)
        self.nil_returns += rows.nil_returns
        self.bad += int(rows.bad.sum())
        self.vacant += int((~rows.good & ~rows.bad).sum())
        if self.money:
            self.money_sum += pc.sum(rows.table[self.money]).as_py() or 0

    def _repeats(self, memory_gb: float) -> Repeats | None:
        dataset, good = self.dataset, self.good
        unkeyed = not dataset.key or (dataset.additive and set(dataset.key) - self.readers.keys())
        if unkeyed or good.count < 2 or self._refusal_is_certain:
            return None
        repeats = find_repeats(good.path, good.count, dataset, good.names, memory_gb)
        if repeats is None:
            return None
        pairs = zip(
            repeats.rows[repeats.conflicting], repeats.originals[repeats.conflicting], strict=True
        )
        conflicts = (self._conflict(int(row), int(original)) for row, original in pairs)
        self.faults.add("conflict", int(repeats.conflicting.sum()), conflicts, fatal=True)
        return repeats if len(repeats.rows) else None

    def _conflict(self, *numbers: int) -> Fault:
        earlier, later = sorted(numbers, key=self.good.origin)
        first, second = self.good.row(earlier), self.good.row(later)
        line, series = self.good.origin(later)
        key = self.dataset.key
        name = next(name for name in first if name not in key and first[name] != second[name])
        place = self.layout.series[series].places.get(name)
        ours, theirs = (_shown(row[name]) for row in (second, first))
        return Fault(
            "",
            line,
            name if place is None else self.layout.label(place),
            f"{ours} conflicts with {theirs} on line {self.good.origin(earlier)[0]}, a duplicate "
            f"with the same {', '.join(f'{k} {_shown(second[k])}' for k in key if second[k])}",
            "Keep one of the two; `where` in [[sources]] chooses rows by another column",
        )

    def _refuse_if_bad(self, rows: int) -> None:
        allowed = self.options.max_rejected_share or 0
        if not self.faults.total:
            return
        if allowed and not self.faults.fatal and self.bad / rows <= allowed:
            return
        refused = self.faults.refused()
        if allowed and not self.faults.fatal:
            problem = (
                f"{self.bad:,} of {rows:,} rows are bad ({self.bad / rows:.2%}), "
                f"and `max_rejected_share` allows {allowed:.2%}"
            )
            summary = Fault("", None, None, problem, "Mend the rows, or raise the share")
            refused = Refused([summary, *refused.faults], refused.total + 1)
        raise refused

    def _notes(self, rows: int, collapsed: int) -> Iterator[Note]:
        yield from self.grid.notes()
        yield from self.layout.notes
        head, layout, selection = self.grid.head, self.layout, self.data_rows.selection
        yield from selection.notes()
        for name, days in self._days():
            yield from date_notes(name, days, self.options)
        yield from unit_notes(head, self.data_rows.footer, layout, self.dataset, self.options)
        yield from other_measure_notes(layout, self.dataset, self.options)
        headers = [row for row in head if row.line <= layout.header.line]
        kept = list(filter(selection.keeps_row, head[len(headers) :]))
        yield from currency_notes(headers, kept, layout, self.dataset)
        yield from description.empty_columns(layout, self.dataset, self.good.filled)
        yield from description.ignored_columns(head, layout)
        yield from description.labels_alike(self.readers)
        if self.data_rows.remarks:
            lines = [str(line) for line in sorted(self.data_rows.remarks)]
            yield reasons.SKIPPED_REMARKS.note("", lines=listing(lines))
        whole = not self.options.where and not self.options.except_
        if whole and self.money and isinstance(reader := self.readers[self.money], NumberReader):
            yield from description.total_differs(
                self.data_rows.totals, self.layout, reader, self.money_sum
            )
        if self.dataset is BALANCE_SHEETS:
            yield from sums_of_others(self.good.path)
        for name, count in (+self.emptied).items():
            is_number = self.dataset.column(name).kind == "number"
            reason = reasons.CELLS_EMPTIED if is_number else reasons.OTHER_CELLS_EMPTIED
            yield reason.note("", column=name, count=count)
        if collapsed:
            yield reasons.EQUAL_DUPLICATES.note("", count=collapsed)
        if self.bad:
            yield self.rejected.note(self.bad, rows)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "an empty cell" if value is None else quoted(str(value))


def _read_ahead(blocks: Generator[Block]) -> Iterator[Block]:
    """Cut the next block into cells while this one is being checked."""
    with closing(blocks), ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, blocks, None)
        while (block := coming.result()) is not None:
            coming = thread.submit(next, blocks, None)
            yield block
