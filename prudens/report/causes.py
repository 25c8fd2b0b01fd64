"""Splitting a change into its causes, so that the parts do not depend on their order."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prudens.schemas.translations import translatable

MEMBERS = translatable("members")
SETTINGS = translatable("changed settings")
# The names of remainders, which are never reported as causes.
NOISE = translatable("simulation noise")
APPROXIMATION = translatable("approximation")
UNEXPLAINED = translatable("unexplained")

# Two figures this close, in proportion, differ only by rounding.
ROUNDING = 1e-9

# The causes that take the later run's values. All others keep the earlier run's.
Moved = frozenset[str]
# For each member, its values by cause.
Members = Mapping[str, Mapping[str, Any]]
Fraction = tuple[float, float]


@dataclass(frozen=True)
class Split:
    """What each cause adds to a figure's change. A cause is an English phrase in lower case."""

    parts: Mapping[str, float] = field(default_factory=dict)
    # The name of whatever the parts leave of the change.
    remainder: str = UNEXPLAINED
    # In place of parts: the one cause that moved, to which all the change is due.
    sole_cause: str = ""


# By measure, the function that splits the change of one subject. The system's subject is empty.
Splitters = Mapping[str, Callable[[str], Split]]


class Unexplained(Exception):
    """Raised with a sentence that says why a change cannot be split."""


def lacking(run_id: str, what: str) -> Unexplained:
    return Unexplained(f"Run {run_id} did not store {what}. Run its date again.")


def unsplit(reason: str) -> Callable[[str], Split]:
    """Return a splitter that raises `Unexplained`, for a measure that cannot be split."""

    def refuse(_subject: str) -> Split:
        raise Unexplained(reason)

    return refuse


def shapley(figure: Callable[[Moved], float], causes: Iterable[str]) -> dict[str, float]:
    """Give each cause its effect on a figure, averaged over every order (Shapley, 1953).

    The figure is worked out 2^n times for n causes. A price that goes from 2 to 3 while the
    quantity goes from 10 to 20 adds 40 to their product:

    >>> def value(moved):
    ...     return (3 if "price" in moved else 2) * (20 if "quantity" in moved else 10)
    >>> shapley(value, ["price", "quantity"])
    {'price': 15.0, 'quantity': 25.0}
    """
    names = list(causes)
    corners = product((False, True), repeat=len(names))
    figures = [figure(frozenset(compress(names, corner))) for corner in corners]
    return shapley_of_corners(np.reshape(figures, (2,) * len(names)), names)


def shapley_of_corners(figures: ArrayLike, causes: Sequence[str]) -> dict[str, float]:
    """Return each cause's Shapley value, given the figure for every combination of causes.

    `figures` has an axis for each cause: of length 2 (before, after), or 1 if it did not move.
    """
    corners = np.asarray(figures, float)
    names = [name for name, length in zip(causes, corners.shape, strict=True) if length == 2]
    corners, count = corners.squeeze(), len(names)
    # The share of the orders in which a cause comes after exactly one set of so many others.
    shares = np.array([1 / (count * math.comb(count - 1, size)) for size in range(count)])
    others = np.indices((2,) * max(count - 1, 0)).sum(axis=0)
    return {
        name: float((np.diff(corners, axis=axis).squeeze(axis) * shares[others]).sum())
        for axis, name in enumerate(names)
    }


def simulated_split(figure: Callable[[Moved], float], causes: Sequence[str]) -> Split:
    """Split a figure that is simulated again. Give only the causes that moved, and fix the seed."""
    if len(causes) == 1:
        return Split(sole_cause=causes[0])
    return Split(shapley(figure, causes), NOISE) if causes else Split()


def members_split(
    before: Members, after: Members, figure: Callable[[list[dict[str, Any]]], float]
) -> Split:
    """Split a figure of several members' values. One that joins or leaves is due to `members`."""
    common = [name for name in before if name in after]
    causes = list(dict.fromkeys(cause for name in common for cause in before[name]))

    def mixed(moved: Moved) -> float:
        side = after if MEMBERS in moved else before
        rows = [
            {cause: (after if cause in moved else before)[name][cause] for cause in causes}
            for name in common
        ]
        alone = [dict(side[name]) for name in side if name not in before or name not in after]
        return figure(rows + alone)

    return Split(shapley(mixed, causes + ([MEMBERS] if before.keys() != after.keys() else [])))


def ratio_split(
    before: Fraction | Mapping[str, Fraction],
    after: Fraction | Mapping[str, Fraction],
    numerator: str,
    denominator: str,
) -> Split:
    """Split a ratio's change between its two terms, which are named by the last two arguments.

    Each side is a pair of the terms. For a ratio of sums, it is a pair for each member.

    >>> ratio_split((8, 64), (6, 128), "capital", "assets").parts
    {'capital': -0.0234375, 'assets': -0.0546875}
    """

    def members(side: Fraction | Mapping[str, Fraction]) -> Members:
        pairs = side if isinstance(side, Mapping) else {"": side}
        return {name: {numerator: top, denominator: under} for name, (top, under) in pairs.items()}

    def ratio(rows: list[dict[str, Any]]) -> float:
        top, under = (math.fsum(row[term] for row in rows) for term in (numerator, denominator))
        return top / under

    return members_split(members(before), members(after), ratio)


def differ(before: ArrayLike, after: ArrayLike) -> bool:
    """Tell whether two numbers, or arrays of one shape, differ by more than rounding."""
    return not np.allclose(before, after, rtol=ROUNDING, atol=0)
