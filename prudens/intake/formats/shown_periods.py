"""Excel's dates that are shown with no day: it holds `Aug-96` as 1 August."""

import re
from collections.abc import Mapping
from datetime import date

# A cell's row and column, from 0.
Address = tuple[int, int]


def shown_period(number_format: str) -> str | None:
    """Return the `strftime` form of a number format that shows a month or a year and no day."""
    codes = re.sub(r'"[^"]*"|\[[^]]*\]|[\\_*].', "", number_format).split(";")[0].lower()
    if "y" not in codes or re.search("[dhs]", codes):
        return None
    return "%Y-%m" if "m" in codes else "%Y"


def as_periods(cells: Mapping[Address, tuple[date, str]]) -> dict[Address, str]:
    """Return as text the dates that stand for a month or year, given each one's day and form.

    If a period holds several dates, the format only hides their days, and nothing is returned.
    """
    days = {(day.strftime("%Y-%m-%d"), form) for day, form in cells.values()}
    if len({(day.strftime(form), form) for day, form in cells.values()}) < len(days):
        return {}
    return {
        address: day.strftime(form)
        for address, (day, form) in cells.items()
        if day.day == 1 and (form != "%Y" or day.month == 1)
    }
