"""Writing the change in a headline figure on one line of the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.cells import cell_len

from prudens.cli.console import out
from prudens.schemas.language import ENGLISH, Kind
from prudens.schemas.numbers import decimals_for

if TYPE_CHECKING:
    from prudens.report.moves import Move

_CHANGE_WIDTH = 14


def line_width() -> int:
    return min(max(out.width, 80), 100) - 1


def move_line(move: Move | None, label: str, indent: int, change: str = "") -> str:
    """Return a label, the two values and the change. With no move, a label and one part of it."""
    line = " " * indent + label
    if move:
        line = _padded(line, " -> ".join(_values(move)), line_width() - _CHANGE_WIDTH)
        if move.change is None:
            change = "only in B" if move.before is None else "only in A"
        else:
            change = change_in_words(move.change, move.figure.kind) if move.change else "unchanged"
    return _padded(line, change, line_width())


def change_in_words(change: float, kind: Kind, scale: float = 0.0) -> str:
    """Write a change to three digits of `scale`, or else of itself.

    The change in a logarithm is written as a multiple, such as `x1.5`.
    """
    if kind == "exponent":
        if (scale or abs(change)) < 0.05:
            return f"x{ENGLISH.fixed(10**change, 3)}"
        return f"x{ENGLISH.number(10**change)}" if abs(change) < 6 else f"x10^{change:.1f}"
    per, unit = (100, " pp") if kind == "fraction" else (1, "")
    if kind == "count" and not scale:
        return f"{change:+,.0f}"
    if (decimals := decimals_for(per * (scale or change))) > 8:
        return f"{per * change:+.2e}{unit}"
    return f"{per * change:+z,.{decimals}f}{unit}"


def name_of(move: Move) -> str:
    from prudens.report.words import bank_name

    return bank_name(ENGLISH, move.figure.subject)


def _values(move: Move) -> list[str]:
    return [ENGLISH.show(value, move.figure.kind) for value in move.values]


def _padded(line: str, text: str, end: int) -> str:
    return line + " " * max(2, end - cell_len(line) - cell_len(text)) + text
