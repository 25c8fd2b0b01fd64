"""What several sections' charts share."""

from collections.abc import Sequence
from dataclasses import replace

from prudens.report.charts.canvas import PALE, SERIES
from prudens.report.charts.plot import Series
from prudens.report.language import SMALLEST_PERCENT, Language

MOST_BARS = 40
_MOST_NAMED, _MOST_PALE = 5, 60


def highlighted(ranked: Sequence[Series]) -> list[Series]:
    """The first few in colour, drawn over the others in grey."""
    named = [replace(s, colour=c) for s, c in zip(ranked[:_MOST_NAMED], SERIES, strict=False)]
    backdrop = [replace(each, colour=PALE, errors=None) for each in ranked[_MOST_NAMED:_MOST_PALE]]
    return [*backdrop, *reversed(named)]


def highlight_note(t: Language, total: int) -> str:
    if total <= _MOST_NAMED:
        return ""
    grey = min(total, _MOST_PALE) - _MOST_NAMED
    return t(
        f" The {_MOST_NAMED} highest of {total} are named; {grey} more in grey.",
        f" Se nombran los {_MOST_NAMED} mayores de {total}; {grey} más en gris.",
    )


def log_note(t: Language) -> str:
    floor = t.level(SMALLEST_PERCENT)
    return t(f" Logarithmic scale, cut at {floor}.", f" Escala logarítmica, cortada en {floor}.")


def error_note(t: Language) -> str:
    return t(
        " Shading or whiskers span two standard errors either way.",
        " La sombra o el trazo abarca dos errores estándar a cada lado.",
    )
