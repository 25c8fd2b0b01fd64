"""Checks for dates that parse, but were probably shifted or swapped by another program."""

import re
from collections.abc import Iterator
from datetime import date

from prudens.intake.faults import Fault, quoted
from prudens.intake.source import Options
from prudens.schemas.notes import Note
from prudens.schemas.reasons.intake import DATES_IN_JANUARY, TIMES_IN_UTC

_COUNT = re.compile(r"[0-9]{5}(?:[.,][0-9]+)?")
# As Excel's days, lower counts are before 1982. As SAS's or Stata's, they reach 2042.
_LOWEST_EXCEL_SERIAL = 30_000
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_YEAR_LAST = re.compile(r"\d\d?[/.-]\d\d?[/.-]\d\d")
# Midnight east of Greenwich, in UTC. With no zone written, only Europe's is likely.
_MIDNIGHT_ELSEWHERE = re.compile(
    r"[T ](?:(?:1[1-9]|2[0-3]):[03]0(?::00(?:\.0+)?)? ?(?:Z|UTC|GMT|\+00(?::?00)?)"
    r"|2[23]:00(?::00(?:\.0+)?)?)$"
)


def date_faults(column: str, days: dict[str, date], options: Options) -> Iterator[Fault]:
    """Yield the faults of a whole column, given the day that each different cell was read as."""
    counts = [cell for cell in days if _COUNT.fullmatch(cell)]
    if counts and not options.date_format and int(max(counts)[:5]) < _LOWEST_EXCEL_SERIAL:
        yield Fault(
            "",
            None,
            column,
            f"{quoted(counts[0])} is {days[counts[0]]} as Excel counts days, but 60 years later "
            "as SAS and Stata do",
            'Set `date_format = "days since 1960-01-01"` in [[sources]], or for Excel '
            '`"days since 1899-12-30"`',
        )
    if pair := _half_swapped(days):
        yield Fault(
            "",
            None,
            column,
            f"days up to 12 are dates, such as {pair[0]}, and later ones are text, such as "
            f"{quoted(pair[1])}, so a spreadsheet may have swapped their day and month",
            "Use the original file, or import its dates into the spreadsheet as text",
        )


def _half_swapped(days: dict[str, date]) -> tuple[date, str] | None:
    """Return two example cells if a spreadsheet seems to have swapped days and months.

    It does so to days up to 12, which it turns into dates, and leaves the later ones as text.
    """
    dates = [day for cell, day in days.items() if _ISO.match(cell) or _COUNT.fullmatch(cell)]
    texts = {cell: day for cell, day in days.items() if _YEAR_LAST.match(cell)}
    if not texts or any(d.day > 12 for d in dates) or any(d.day <= 12 for d in texts.values()):
        return None
    swapped = [date(day.year, day.day, day.month) for day in dates]
    as_read, if_swapped = ([*some, *texts.values()] for some in (dates, swapped))
    # With few dates this pattern may be chance, if swapping them would widen the range of days.
    nearer = max(as_read) - min(as_read) < max(if_swapped) - min(if_swapped)
    if dates == swapped or (len(dates) <= 3 and nearer):
        return None
    return next(day for day in dates if day.day != day.month), next(iter(texts))


def date_notes(column: str, days: dict[str, date], options: Options) -> Iterator[Note]:
    timed = [cell for cell in days if ":" in cell]
    shifted = [cell for cell in timed if _MIDNIGHT_ELSEWHERE.search(cell)]
    # London's midnight is UTC's in winter.
    at_midnight = [cell for cell in timed if re.search("[T ]00:00", cell)]
    if shifted and not options.timezone and len(shifted) + len(at_midnight) == len(timed):
        yield TIMES_IN_UTC.note("", cell=shifted[0], day=days[shifted[0]])
    found = set(days.values())
    early = all(day.month == 1 and day.day <= 12 for day in found)
    if early and len({day.year for day in found}) > 1 and len({day.day for day in found}) > 3:
        yield DATES_IN_JANUARY.note("", column=column)
