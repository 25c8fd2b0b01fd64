"""The date that stands over a table whose rows have none."""

import re

from prudens.intake.faults import refusal
from prudens.intake.values.dates import readings

_DATE_IN_TEXT = re.compile(
    r"(?<![0-9])(\d{4}[-_]\d\d(?:[-_]\d\d)?|\d\d?[/.-]\d\d?[/.-]\d{4}|\d{4}-?[QT][1-4]|\d{8}|\d{6}"
    r"|(?:\d\d? (?:de )?)?[^\W\d]{3,} (?:\d\d?, |del? )?\d{4})(?![0-9])",
    re.IGNORECASE,
)


def stated_date(texts: list[str], what: str, line: int) -> str:
    """Return the one date that these titles, corners and names of files give."""
    stated = {
        candidate
        for text in texts
        for candidate in ([text] if readings(text) else _DATE_IN_TEXT.findall(text))
        if readings(candidate)
    }
    # Of the two readings of 03/04/2010, another mention may settle one.
    days = [set(readings(text).values()) for text in stated]
    if not days or not set.intersection(*days):
        raise refusal(
            f"the {what} has {'more than one' if stated else 'no'} date in its corner, its title "
            "and its file's name",
            "Give one there, or set `constants = { date = 2010-06-30 }` in [[sources]]",
            line,
        )
    return min(stated, key=lambda text: (len(set(readings(text).values())), text))
