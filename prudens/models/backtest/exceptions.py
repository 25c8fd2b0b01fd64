"""Whether a VaR is passed as seldom as it says. An exception is a loss strictly above it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, chdtrc, xlogy

from prudens.models._arrays import Flags
from prudens.models._checks import checked_levels, require
from prudens.models._result import Result


@dataclass(frozen=True)
class LikelihoodRatio(Result):
    """A test's statistic, and its p-value by the chi-square, which needs many observations."""

    statistic: float
    p_value: float


def kupiec(passed: ArrayLike, level: float) -> LikelihoodRatio:
    """Kupiec's (1995) test that exceptions come at the rate 1 - `level`.

    >>> round(kupiec([True] * 57 + [False] * 986, 0.95).statistic, 3)
    0.461
    """
    flags, [level] = _flags(passed), checked_levels(level)
    counts = np.bincount(flags, minlength=2)
    return _ratio(_likelihood(counts) - xlogy(counts, [level, 1 - level]).sum(), 1)


def independence(passed: ArrayLike) -> LikelihoodRatio:
    """Christoffersen's (1998) test that an exception does not make the next more or less likely.

    >>> independence([False] * 20 + [True] * 5).p_value < 0.001
    True
    """
    flags = _flags(passed)
    moves = np.bincount(2 * flags[:-1] + flags[1:], minlength=4).reshape(2, 2)
    return _ratio(sum(map(_likelihood, moves)) - _likelihood(moves.sum(axis=0)), 1)


def conditional_coverage(passed: ArrayLike, level: float) -> LikelihoodRatio:
    """Christoffersen's joint test of the rate of exceptions and of their independence.

    >>> conditional_coverage([False] * 20 + [True] * 5, 0.8).p_value < 0.001
    True
    """
    return _ratio((kupiec(passed, level).statistic + independence(passed).statistic) / 2, 2)


def traffic_light(passed: ArrayLike, level: float) -> Literal["green", "yellow", "red"]:
    """The Basel zone: yellow once no more exceptions than these has a chance of 95%, red at 99.99%.

    In a short record that rule would blame a VaR that was never passed. So no exception is green,
    and a single one is at most yellow.

    >>> [traffic_light([True] * k + [False] * (250 - k), 0.99) for k in (4, 5, 10)]
    ['green', 'yellow', 'red']
    """
    flags, [level] = _flags(passed), checked_levels(level)
    count = int(flags.sum())
    at_most = bdtr(count, len(flags), 1 - level)
    if count == 0 or at_most < 0.95:
        return "green"
    return "red" if count > 1 and at_most >= 0.9999 else "yellow"


def tail_bound(loss: float, var: float, es: float, level: float) -> float:
    """The most probability that a distribution with this VaR and ES can give to such a loss.

    Beyond VaR it is Markov's inequality on the excess: (1 - level) (ES - VaR) / (loss - VaR).

    >>> round(tail_bound(300, 100, 120, 0.99), 6)
    0.001
    """
    [level] = checked_levels(level)
    if loss <= var:
        return 1.0
    return float((1 - level) * min(1, max(0, es - var) / (loss - var)))


def _flags(passed: ArrayLike) -> Flags:
    given = np.asarray(passed)
    if given.ndim != 1 or not given.size:
        raise ValueError(f"passed has shape {given.shape}; give one flag for each period.")
    require("passed", given, np.isin(given, (0, 1)), "give true or false")
    return given.astype(bool)


def _likelihood(counts: np.ndarray) -> float:
    return float(xlogy(counts, counts / max(1, counts.sum())).sum())


def _ratio(gain: float, freedom: int) -> LikelihoodRatio:
    statistic = max(0.0, 2 * float(gain))
    return LikelihoodRatio(statistic, float(chdtrc(freedom, statistic)))
