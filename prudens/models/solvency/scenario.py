"""A scenario: the quarterly paths of shocks that apply together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats

# The length of a downturn, in quarters.
_DOWNTURN = 8


@dataclass(frozen=True)
class ShockPaths:
    """The shocks of one scenario. By default nothing departs from the baseline.

    A shock given as a number starts in the first quarter and stays. A list gives each quarter's
    level.
    """

    # The multiple of every hazard that comes from the cycle. It moves recoveries too.
    cycle: ArrayLike = 1.0
    # Further multiples of hazards: of all loans, and as segments by quarters.
    pd_multiple: ArrayLike = 1.0
    segment_multiples: ArrayLike | None = None
    # The notches by which every loan is downgraded.
    downgrade: float = 0.0
    collateral_haircut: ArrayLike = 0.0
    securities_haircut: ArrayLike = 0.0
    depreciation: ArrayLike = 0.0
    rate_shift: ArrayLike = 0.0
    income_cut: ArrayLike = 0.0
    # These apply in the first quarter: how many of each bank's largest borrowers default, a flag
    # for each bank that fails, and what each loses on other counterparties.
    largest_borrowers: int = 0
    fail: ArrayLike = False
    counterparty_losses: ArrayLike = 0.0


def levels(path: ArrayLike, quarters: int) -> Floats:
    """Return a path over some quarters, along its last axis. Its last level holds to the end.

    >>> levels([0.1, 0.3], 4)
    array([0.1, 0.3, 0.3, 0.3])
    """
    given = np.atleast_1d(np.asarray(path, float))
    return given[..., np.minimum(np.arange(quarters), given.shape[-1] - 1)]


def combined(first: ShockPaths, others: Sequence[ShockPaths], quarters: int) -> ShockPaths:
    """Return a scenario with the paths of others laid on top of its own."""

    def paths(name: str) -> list[Floats]:
        given = (getattr(each, name) for each in (first, *others))
        return [levels(1.0 if path is None else path, quarters) for path in given]

    def compounded(name: str, sign: int) -> Floats:
        return np.asarray(sign * (reduce(np.multiply, [1 + sign * x for x in paths(name)]) - 1))

    if not others:
        return first
    return replace(
        first,
        cycle=reduce(np.multiply, paths("cycle")),
        segment_multiples=reduce(np.multiply, paths("segment_multiples")),
        collateral_haircut=compounded("collateral_haircut", -1),
        income_cut=compounded("income_cut", -1),
        depreciation=compounded("depreciation", 1),
        rate_shift=reduce(np.add, paths("rate_shift")),
    )


def bad_path(multiples: Floats, chance: float) -> Floats:
    """Return the hazard multiples of a downturn that a share `chance` of the paths exceed.

    `multiples` are paths by quarters. For two years the downturn is the geometric mean of the paths
    near that quantile. It fades to the baseline over the next two.
    """
    order = np.argsort(-multiples[:, :_DOWNTURN].sum(axis=1), kind="stable")
    first, last = (round(len(order) * chance * edge) for edge in (0.5, 1.5))
    typical = np.log(multiples[order[first : last + 1], :_DOWNTURN]).mean(axis=0)
    quarters = multiples.shape[1]
    left = np.clip(2 - np.arange(1, quarters + 1) / _DOWNTURN, 0, 1)
    return np.asarray(np.exp(levels(typical, quarters) * left))
