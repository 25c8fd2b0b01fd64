"""The range of VaR that follows from the error of what the cohorts estimate."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._range import CONFIDENCE, persistence, variance_limits
from prudens.models._result import Labels, Result
from prudens.models.creditrisk.banding import Banding
from prudens.models.creditrisk.cohorts import estimate_cohorts
from prudens.models.creditrisk.losses import LossDistribution, loss_distribution
from prudens.models.creditrisk.portfolio import Portfolio

# However long a cycle seems, the cohorts count as this many independent ones.
_FEWEST_PERIODS = 3
# The most that a PD's relative variance is taken to be. Its upper limit is then 19 times the PD.
_MOST_OF_MEAN = 1.0
# Past this variance a gamma factor is almost always near 0, and VaR at lower levels falls again.
_MOST_VARIANCE = 4.0
# The end of a range needs little precision.
_ROUGH = Banding(tolerance=0.02)


@dataclass(frozen=True)
class CohortLimits(Result):
    """The 90% limits of what cohorts estimate, the lower first.

    Attributes
    ----------
    pd
        Two rows of each class's PD over one period.
    variance
        Two multiples of the variance that all borrowers' default rates share.
    """

    pd: Floats
    variance: Floats

    _axes = {"end rating": "pd", "end": "variance"}

    def _labels(self) -> Labels:
        return {"end": ("low", "high")}


def cohort_limits(loans: ArrayLike, defaults: ArrayLike) -> CohortLimits:
    """The limits of the PDs and of their common variance, allowing for a cycle.

    Parameters
    ----------
    loans, defaults
        Periods by classes, in order of time, as in `estimate_cohorts`.

    Examples
    --------
    With no default among 1,000 borrowers, the PD is under 1 - 0.05^(1 / 1000):

    >>> cohort_limits([[1000]], [[0]]).pd.ravel().round(5)
    array([0.     , 0.00299])
    """
    found = estimate_cohorts(loans, defaults, CONFIDENCE)
    sizes, failed = np.asarray(loans, float), np.asarray(defaults, float)
    expected = (sizes * found.pd).sum(axis=1)
    # Each period's defaults, as a multiple of those that the PDs lead one to expect.
    cycle = failed.sum(axis=1)[expected > 0] / expected[expected > 0]
    if len(cycle) < 2:
        return CohortLimits(found.binomial_interval, np.ones(2))
    count, carried = len(cycle), persistence(cycle[:, None])
    for_mean, for_variance = (_independent_periods(count, each) for each in (carried, carried**2))
    # Persistent rates vary less about their own mean than about the true one.
    hidden = (1 - 1 / count) / (1 - 1 / for_mean)

    # The mean of a gamma cycle has chi-square limits.
    of_mean = np.fmax(found.covariances.diagonal(), 1e-9) * hidden / for_mean
    of_cycle = np.log([variance_limits(2 / min(each, _MOST_OF_MEAN)) for each in of_mean]).T
    with np.errstate(divide="ignore", invalid="ignore"):
        moves = np.hypot(np.log(found.binomial_interval / found.pd), of_cycle) * [[-1], [1]]
        pds = np.where(found.pd > 0, found.pd * np.exp(moves), found.binomial_interval)

    total, chance = cycle.var(ddof=1), (1 / expected[expected > 0]).mean()
    # A gamma's tail makes its relative variance 1 + itself times as uncertain as a normal's.
    multiples = hidden * variance_limits((for_variance - 1) / (1 + total))
    variance = 1 + (multiples - 1) * total / max(total - chance, chance)
    return CohortLimits(np.minimum(pds, 1), np.maximum(variance, 0))


def var_range(
    losses: LossDistribution, level: float, pd_limits: ArrayLike, variance: ArrayLike = (1, 1)
) -> Floats:
    """The lower and upper ends of the 90% range of VaR.

    VaR is computed with every PD at its limit, and again with the factors' variances at theirs.
    The two moves of its logarithm are added as independent errors (Zou and Donner, 2008).

    Parameters
    ----------
    losses, level
        A book's losses, and one of their levels.
    pd_limits
        Two rows of each borrower's PD, the lower first.
    variance
        Two multiples of the factors' variances, the lower first.

    Examples
    --------
    Poisson defaults with means of 2, 4 and 8 have 99% quantiles of 6, 9 and 15:

    >>> losses = loss_distribution(Portfolio([1] * 400, 0.01), [0.99])
    >>> losses.var, var_range(losses, 0.99, [[0.005] * 400, [0.02] * 400]).round(6)
    (array([9.]), array([ 6., 15.]))
    """
    if level not in losses.levels:
        raise ValueError(f"level is {level}; give one of {losses.levels.tolist()}.")
    book, var = losses.book, float(losses.var[losses.levels == level][0])
    variances = book.share_variances[1:]

    def var_with(pd: Floats, multiple: float) -> float:
        other = Portfolio(book.exposure, pd, book.shares[:, 1:], multiple * variances, book.classes)
        return float(loss_distribution(other, [level], _ROUGH).var[0])

    moves = [[var_with(pd, 1) for pd in np.asarray(pd_limits, float)]]
    if common := float(book.share_variances @ book.factor_losses**2):
        most = max(_MOST_VARIANCE * book.expected_loss**2 / common, 1)
        moves.append([var_with(book.pd, each) for each in np.minimum(variance, most)])
    low, high = (_combined(var, [pick(var, *each) for each in moves]) for pick in (min, max))
    # The model lets a borrower default twice, but no book loses more than its exposure.
    return np.array([low, max(min(high, book.exposure.sum()), var)])


def _combined(var: float, ends: list[float]) -> float:
    """Add moves of VaR that all go one way, as independent errors of its logarithm."""
    farthest = max(ends, key=lambda end: abs(end - var))
    if not (var and farthest):
        return farthest
    size = math.hypot(*(math.log(end / var) for end in ends))
    return var * math.exp(math.copysign(size, farthest - var))


def _independent_periods(count: int, carried: float) -> float:
    """Return how many independent periods have as precise a mean as these autoregressive ones."""
    return max(count * (1 - carried) / (1 + carried), min(count, _FEWEST_PERIODS))
