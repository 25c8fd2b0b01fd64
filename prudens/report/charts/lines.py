"""The colours and notes that several sections' line charts share."""

from collections.abc import Sequence
from dataclasses import replace

from prudens.report.charts.canvas import GREEN, PALE, PURPLE, SERIES, Shape
from prudens.report.charts.plot import Series
from prudens.report.charts.scales import FLOOR
from prudens.schemas.language import Language

MOST_BARS = 40
_MOST_NAMED, _MOST_PALE = len(SERIES), 60
# The colours most easily taken for another differ in their stroke too.
_BROKEN: dict[str, Shape] = {PURPLE: "dashed", GREEN: "dotted"}


def highlighted(ranked: Sequence[Series]) -> list[Series]:
    """Return the series with the first few in colour, drawn over the others in grey."""
    named = [
        replace(each, colour=colour, shape=_BROKEN.get(colour, "line"))
        for each, colour in zip(ranked, SERIES, strict=False)
    ]
    backdrop = [replace(each, colour=PALE, errors=None) for each in ranked[_MOST_NAMED:_MOST_PALE]]
    return [*backdrop, *reversed(named)]


def highlight_note(t: Language, total: int, *, lowest: bool = False) -> str:
    if total <= _MOST_NAMED:
        return ""
    grey = min(total, _MOST_PALE) - _MOST_NAMED
    counts = {"most_named": _MOST_NAMED, "total": t.plain(total), "grey": grey}
    if lowest:
        return t(" The {most_named} lowest of {total} are named; {grey} more in grey.", **counts)
    return t(" The {most_named} highest of {total} are named; {grey} more in grey.", **counts)


def log_note(t: Language, lowest: float) -> str:
    if lowest >= FLOOR:
        return t(" Logarithmic scale.")
    return t(" Logarithmic scale, cut at {floor}.", floor=t.level(FLOOR))


def error_note(t: Language, *, whiskers: bool = False) -> str:
    mark = t("Whiskers") if whiskers else t("Shading")
    return t(" {mark}: ± 2 standard errors.", mark=mark)
