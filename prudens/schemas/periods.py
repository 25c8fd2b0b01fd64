"""Reporting dates and the periods that they close."""

import calendar
import re
from datetime import date, timedelta
from typing import Literal

from prudens.schemas.errors import PrudensError

Every = Literal["quarter", "month", "week"]


def month_end(year: int, month: int) -> date:
    """Return the last day of a month; months outside 1 to 12 roll into other years."""
    year, month = divmod(year * 12 + month - 1, 12)
    return date(year, month + 1, calendar.monthrange(year, month + 1)[1])


def months_before(day: date, months: int) -> date:
    """Return the same day some months earlier; a month's end stays a month's end."""
    end = month_end(day.year, day.month - months)
    if day == month_end(day.year, day.month):
        return end
    return end.replace(day=min(day.day, end.day))


def month_number(day: date) -> int:
    return 12 * day.year + day.month


def months_between(first: date, last: date) -> int:
    """Return how many calendar months `last` is after `first`, whatever their days."""
    return month_number(last) - month_number(first)


def parse_date(given: str) -> date:
    """Return a day (2010-06-30), or the last day of a month (2010-06) or quarter (2010Q2)."""
    given = given.strip()
    try:
        if quarter := re.fullmatch(r"(\d{4})-?[QqTt]([1-4])", given):
            return month_end(int(quarter[1]), 3 * int(quarter[2]))
        if month := re.fullmatch(r"(\d{4})-(0?[1-9]|1[0-2])", given):
            return month_end(int(month[1]), int(month[2]))
        if re.fullmatch(r"\d{4}-\d\d-\d\d", given):
            return date.fromisoformat(given)
    except ValueError:
        pass
    raise PrudensError(f"'{given}' is not a date. Write it as 2010-06-30, 2010-06 or 2010Q2.")


def period_ends(first: date, last: date, every: Every) -> list[date]:
    """Return the ends of quarters or months within [first, last], or every seventh day."""
    if every == "week":
        return [first + timedelta(days) for days in range(0, (last - first).days + 1, 7)]
    months = range(first.month, first.month + months_between(first, last) + 1)
    ends = [month_end(first.year, month) for month in months]
    return [end for end in ends if end <= last and (every == "month" or end.month % 3 == 0)]
