"""Readers of whole columns, one for each kind. Each keeps the convention it has settled on."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from prudens.intake.formats.grid import BLANKS, Indices, Mask, all_bytes, as_mask
from prudens.intake.source import Options
from prudens.intake.values import marks
from prudens.intake.values.dates import ANY_ORDER, local_day, readings
from prudens.intake.values.numbers import (
    EITHER,
    OTHER_MARK,
    Scaling,
    decimal_evidence,
    read_numbers,
)
from prudens.schemas.currencies import currency_code
from prudens.schemas.names import fold
from prudens.schemas.table import Column
from prudens.schemas.tenors import find_tenor

_VISIBLE_ASCII = bytes(range(33, 127))
_MOST_LABELS = 10_000
_MOST_DAYS = 100_000
_IN_SETTINGS = "in [intake] or [[sources]]"
# Excel turns a long identifier into 1.23457E+11, and its last digits are lost.
_ROUNDED_ID = r"^[0-9](?:[.,][0-9]+)?[eE]\+[0-9]+$"


@dataclass(frozen=True)
class Cells:
    text: pa.Array
    # Cells that the format stores as numbers, to which no convention applies.
    typed: Mask

    @cached_property
    def distinct(self) -> tuple[list[str], Indices]:
        """Each different cell, trimmed, and every cell's place among them."""
        coded = self.text.dictionary_encode()
        return pc.utf8_trim(coded.dictionary, BLANKS).to_pylist(), coded.indices.to_numpy()

    def where(self, flags: list[bool]) -> Mask:
        """Return a flag for every cell, given one for each different cell."""
        if not any(flags):
            return np.zeros(len(self.text), bool)
        return np.array(flags, bool)[self.distinct[1]]

    @cached_property
    def written(self) -> pa.Array:
        return pc.if_else(self.typed, "", self.text) if self.typed.any() else self.text


class Flaw(NamedTuple):
    cells: Mask
    # `{}` stands for the cell.
    problem: str
    remedy: str
    # It casts doubt on the other rows too, so the file cannot be let through without them.
    fatal: bool = False


@dataclass
class Parsed:
    # Null where the cell is empty or unreadable.
    values: pa.Array
    empty: Mask
    flaws: list[Flaw] = field(default_factory=list)


class ColumnReader:
    convention: str | None = None
    conventions: tuple[str, ...] = ()
    # True if no cell proved the convention. Ambiguous cells are then taken as empty.
    undecided = False

    def __init__(self, column: Column, options: Options) -> None:
        self.column, self.options = column, options
        self._codes = options.codes.get(column.name, {})
        self._missing_marks = {mark.strip().lower() for mark in options.missing}

    def evidence(self, cells: Cells) -> dict[str, Mask]:
        """Return the cells that prove each convention, and under `EITHER` those in doubt."""
        return {}

    def ambiguity(self) -> tuple[str, str]:
        """Return the problem with a cell of two readings, and its remedy."""
        raise NotImplementedError

    def read(self, cells: Cells) -> Parsed:
        raise NotImplementedError

    def _is_missing(self, cell: str) -> bool:
        marked = marks.is_missing(cell) or cell.lower() in self._missing_marks
        return marked and not self._codes.get(cell)

    def _are_missing(self, trimmed: pa.Array, known: frozenset[str] = marks.MISSING) -> Mask:
        lower = pc.ascii_lower(trimmed) if not self._missing_marks else pc.utf8_lower(trimmed)
        listed = pc.is_in(lower, pa.array(known | self._missing_marks))
        return as_mask(pc.or_(listed, pc.starts_with(lower, marks.MISSING_PREFIX)))

    def _each_distinct(
        self, cells: Cells, kind: pa.DataType, read: Callable[[str], object]
    ) -> tuple[Parsed, Mask]:
        """Return the values, and the cells that `read` could not read."""
        distinct, places = cells.distinct
        missing = [self._is_missing(cell) for cell in distinct]
        values = [None if gone else read(c) for c, gone in zip(distinct, missing, strict=True)]
        unread = [value is None and not gone for value, gone in zip(values, missing, strict=True)]
        parsed = Parsed(pa.array(values, kind).take(places), cells.where(missing))
        return parsed, cells.where(unread)


class TextReader(ColumnReader):
    def __init__(self, column: Column, options: Options) -> None:
        super().__init__(column, options)
        # The different values seen, unless they are confidential.
        self.labels: set[str] = set()

    def read(self, cells: Cells) -> Parsed:
        if self.column.confidential:
            return self._read(cells.text)
        # Few different values, so each is looked at once.
        distinct, places = cells.distinct
        parsed = self._read(pa.array(distinct, pa.string()))
        if len(self.labels) < _MOST_LABELS:
            self.labels.update(parsed.values.drop_null().to_pylist())
        flaws = [f._replace(cells=f.cells[places]) for f in parsed.flaws if f.cells.any()]
        return Parsed(parsed.values.take(places), parsed.empty[places], flaws)

    def _read(self, text: pa.Array) -> Parsed:
        characters = all_bytes(text)
        text = self._tidy(text, characters)
        if codes := self._codes:
            places = pc.index_in(text, pa.array(list(codes), pa.string()))
            text = pc.coalesce(pa.array(list(codes.values()), pa.string()).take(places), text)
        named = self.column.names_entity or self.column.name in ("factor", "sector", "aliases")
        empty = self._are_missing(
            text, marks.MISSING - marks.ALSO_NAMES if named else marks.MISSING
        )
        flaws = [
            Flaw(as_mask(pc.match_substring_regex(text, pattern)), problem, remedy)
            for sign, pattern, problem, remedy in (
                (b"#", marks.SPREADSHEET_ERROR, "{} is a spreadsheet's error", "Mend the cell"),
                (
                    b"+",
                    _ROUNDED_ID,
                    "{} is an identifier that a spreadsheet has rounded",
                    "Export the column again, as text",
                ),
            )
            if sign in characters
        ]
        return Parsed(pc.if_else(empty, None, text) if empty.any() else text, empty, flaws)

    def _tidy(self, text: pa.Array, characters: bytes) -> pa.Array:
        """Remove the differences that nobody sees or means."""
        if not characters.isascii():
            text = pc.utf8_normalize(text, "NFC")
        if characters.translate(None, _VISIBLE_ASCII):
            text = pc.utf8_trim(text, BLANKS)
            if all_bytes(text).translate(None, _VISIBLE_ASCII):
                text = pc.replace_substring_regex(text, f"[{BLANKS}]+", " ")
        if b"=" in characters:
            # How a CSV file keeps Excel from dropping leading zeros.
            text = pc.replace_substring_regex(text, '^="(.*)"$', r"\1")
        if b"." in characters and self.column.name != "loan_id":
            # How pandas writes whole numbers from a column with gaps.
            text = pc.replace_substring_regex(text, r"^(0|[1-9][0-9]*)\.0$", r"\1")
        return text


class CurrencyReader(ColumnReader):
    """Reads currencies. It takes any label, since exchange rates are checked across files."""

    def read(self, cells: Cells) -> Parsed:
        return self._each_distinct(cells, pa.string(), self._code)[0]

    def _code(self, cell: str) -> str:
        # pandas writes a numeric code from a column with gaps as 840.0.
        return currency_code(self._codes.get(cell, cell).removesuffix(".0"))


class CodeReader(ColumnReader):
    """Flags, and text with a fixed set of choices."""

    def read(self, cells: Cells) -> Parsed:
        flag = self.column.kind == "flag"
        known = marks.FLAGS if flag else marks.CHOICES[self.column.name]
        parsed, unread = self._each_distinct(
            cells,
            pa.bool_() if flag else pa.string(),
            lambda cell: known.get(re.sub("[-_]", "", fold(self._codes.get(cell, cell)))),
        )
        choices = ", ".join(self.column.choices or ("yes", "no"))
        remedy = "Correct it, or translate the file's `codes` in [[sources]]"
        parsed.flaws.append(Flaw(unread, f"{{}} is not one of {choices}", remedy))
        return parsed


class DateReader(ColumnReader):
    conventions = ("dmy", "mdy")

    def __init__(self, column: Column, options: Options) -> None:
        super().__init__(column, options)
        self.convention = options.date_order
        self._readings = lru_cache(1 << 16)(partial(readings, date_format=options.date_format))
        # The different cells seen, and the day that each was read as.
        self.days: dict[str, date] = {}

    def evidence(self, cells: Cells) -> dict[str, Mask]:
        found = [self._readings(cell) for cell in cells.distinct[0]]
        pairs = [(days.get("dmy"), days.get("mdy")) for days in found]
        return {
            "dmy": cells.where([bool(dmy and not mdy) for dmy, mdy in pairs]),
            "mdy": cells.where([bool(mdy and not dmy) for dmy, mdy in pairs]),
            EITHER: cells.where([bool(dmy and mdy and dmy != mdy) for dmy, mdy in pairs]),
        }

    def ambiguity(self) -> tuple[str, str]:
        return (
            "{} is ambiguous: no date in the column shows whether the day or the month comes first",
            f'Set `date_order = "dmy"` or `"mdy"` {_IN_SETTINGS}',
        )

    def read(self, cells: Cells) -> Parsed:
        parsed, unread = self._each_distinct(cells, pa.date32(), self._day)
        if unread.any() and self.convention and not self.options.date_order:
            other = "mdy" if self.convention == "dmy" else "dmy"
            mixed = self.evidence(cells)[other]
            first = "month" if other == "mdy" else "day"
            problem = f"{{}} has the {first} first, unlike other dates in the column"
            parsed.flaws.append(Flaw(mixed, problem, "Write all the dates one way", fatal=True))
            unread &= ~mixed
        order = f" in the order {self.options.date_order}" if self.options.date_order else ""
        remedy = "Write it as 2010-06-30, or give the `date_format` in [[sources]]"
        parsed.flaws.append(Flaw(unread, f"{{}} is not a date{order}", remedy))
        return parsed

    def _day(self, cell: str) -> date | None:
        days = self._readings(cell)
        day = days.get(ANY_ORDER) or days.get(self.convention or "dmy")
        if day and self.options.timezone and ":" in cell:
            day = local_day(cell, day, self.options.timezone)
        if day and len(self.days) < _MOST_DAYS:
            self.days[cell] = day
        return day


class DottedMonthReader(DateReader):
    """Reads months written as 2010.09.

    A spreadsheet drops the last zero of 2010.10, so 2010.1 may be October or January.
    """

    conventions = ("padded", "bare")

    def __init__(self, column: Column, options: Options) -> None:
        super().__init__(column, options)
        self.convention = None

    def evidence(self, cells: Cells) -> dict[str, Mask]:
        months = [cell[5:] for cell in cells.distinct[0]]
        padded = [month.startswith("0") for month in months]
        # With November and no 2010.10, October has lost its zero whatever January has.
        lost = "10" not in months and not {"11", "12"}.isdisjoint(months)
        bare = [month == "10" or (month in list("23456789") and not lost) for month in months]
        return {
            "padded": cells.where(padded),
            "bare": cells.where([each and not any(padded) for each in bare]),
            EITHER: cells.where([month == "1" for month in months]),
        }

    def ambiguity(self) -> tuple[str, str]:
        return "{} is ambiguous: it may be January or October", "Write the months as 2010-10"

    def read(self, cells: Cells) -> Parsed:
        parsed, unread = self._each_distinct(cells, pa.date32(), self._day)
        parsed.flaws.append(Flaw(unread, "{} is not a month", "Write it as 2010.09"))
        return parsed

    def _day(self, cell: str) -> date | None:
        october = self.convention == "padded" and cell[5:] == "1"
        return super()._day(f"{cell}0" if october else cell)


class NumberReader(ColumnReader):
    conventions = (".", ",")

    def __init__(self, column: Column, options: Options, scaling: Scaling) -> None:
        super().__init__(column, options)
        self.convention = options.decimal
        self.scaling = scaling
        self._currencies: Counter[str] = Counter()

    def evidence(self, cells: Cells) -> dict[str, Mask]:
        return decimal_evidence(self._without_missing(cells.written))

    def ambiguity(self) -> tuple[str, str]:
        return (
            "{} is ambiguous: no number in the column shows whether the mark is decimal or parts "
            "thousands",
            f'Set `decimal = "."` or `","` {_IN_SETTINGS}',
        )

    def read(self, cells: Cells) -> Parsed:
        mark = self.convention or "."
        text = self._without_missing(cells.text)
        if mark == "," and cells.typed.any():
            text = pc.if_else(cells.typed, pc.replace_substring(text, ".", ","), text)
        values, currencies = read_numbers(text, mark, self.scaling)
        unread = np.isnan(values)
        parsed = Parsed(pa.array(values, mask=unread), unread.copy())
        if unread.any():
            parsed.empty[unread] = self._are_missing(pc.utf8_trim(text.filter(unread), BLANKS))
            parsed.flaws += self._explain(text, unread & ~parsed.empty, mark)
        self._currencies += currencies
        for sign in set(currencies) - set(list(self._currencies)[:1]):
            problem = "{} is not in the currency of other cells in the column"
            foreign = as_mask(pc.match_substring(text, sign))
            parsed.flaws.append(Flaw(foreign, problem, "Convert all to one currency", fatal=True))
        return parsed

    def _without_missing(self, text: pa.Array) -> pa.Array:
        """Empty the cells that the settings list as missing, which may look like numbers: -999."""
        if not self._missing_marks:
            return text
        return pc.if_else(self._are_missing(pc.utf8_trim(text, BLANKS)), "", text)

    def _explain(self, text: pa.Array, unread: Mask, mark: str) -> list[Flaw]:
        mixed = np.zeros(len(text), bool)
        mixed[unread] = decimal_evidence(text.filter(unread)).get(OTHER_MARK[mark], False)
        stated = self.options.decimal is not None
        return [
            Flaw(
                mixed,
                f"{{}} does not have the decimal mark '{mark}' of "
                + ("the settings" if stated else "other numbers in the column"),
                f"Write all the numbers one way, or set `decimal` {_IN_SETTINGS}",
                fatal=not stated,
            ),
            Flaw(
                unread & ~mixed,
                "{} is not " + ("an amount" if self.column.unit == "amount" else "a number"),
                f"Write a number; if this marks an empty cell, list it in `missing` {_IN_SETTINGS}",
            ),
        ]


class TenorReader(NumberReader):
    """Years, written as a number or as `6M` and `5Y`."""

    def evidence(self, cells: Cells) -> dict[str, Mask]:
        return super().evidence(_in_years(cells))

    def read(self, cells: Cells) -> Parsed:
        return super().read(_in_years(cells))


def _in_years(cells: Cells) -> Cells:
    distinct, places = cells.distinct
    years = [None if not (t := find_tenor(cell)) or t.rest else repr(t.years) for cell in distinct]
    text = pa.array([new or old for new, old in zip(years, distinct, strict=True)], pa.string())
    return replace(
        cells, text=text.take(places), typed=cells.typed | cells.where([*map(bool, years)])
    )
