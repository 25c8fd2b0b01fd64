"""The tenor of a credit default swap, as vendors write it: `5Y`, `6M` or `Spread10y`."""

import re
from typing import NamedTuple

_TENOR = re.compile(
    r"(?<![\d.,])(\d{1,3}(?:[.,]\d+)?)[ -]?"
    r"(?:(y|yrs?|years?|a[nñ]os?)|m|mo|months?|mes(?:es)?)(?![^\W_])",
    re.IGNORECASE,
)


class Tenor(NamedTuple):
    years: float
    # What the label says besides.
    rest: str


def find_tenor(label: str) -> Tenor | None:
    """Return the last tenor in a label, so that `3M CO 5Y` is one of five years."""
    *_, found = None, *_TENOR.finditer(label)
    if found is None:
        return None
    years = float(found[1].replace(",", ".")) / (1 if found[2] else 12)
    rest = f"{label[: found.start()].rstrip(' _.-(')} {label[found.end() :].lstrip(' _.)')}"
    return Tenor(years, rest.strip())
