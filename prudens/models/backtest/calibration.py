"""Whether a PD agrees with the defaults that followed, when defaults are correlated."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, betaincinv, ndtr, ndtri

from prudens.models._checks import check_share
from prudens.models._result import Result

# The trapezoidal rule against the normal density, which converges geometrically.
_NODES = np.linspace(-8, 8, 129)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()


@dataclass(frozen=True)
class DefaultTests(Result):
    """One-sided p-values. A small one says that the PD was too low."""

    # With independent defaults, which raises false alarms in any bad year.
    binomial: float
    jeffreys: float
    # With one normal factor: exactly, and in Vasicek's limit of a very large cohort.
    correlated: float
    asymptotic: float


def default_tail(cases: float, defaults: float, pd: float, correlation: float = 0.12) -> float:
    """The probability of at least these defaults, when borrowers share one normal factor.

    It is the binomial tail, averaged over the factor. Counts may be fractional.

    >>> round(default_tail(961, 69, 0.0503), 2), round(default_tail(961, 69, 0.0503, 0), 3)
    (0.22, 0.002)
    """
    _check(cases, defaults, pd, correlation)
    if defaults == 0 or pd in (0, 1):
        return float(defaults == 0 or pd == 1)
    shape, loading, own = (defaults, cases - defaults + 1), *np.sqrt([correlation, 1 - correlation])
    # The tail is the chance that the conditional PD passes a beta variable. Integrating over the
    # narrower of the two keeps the integrand smooth, however large the cohort.
    low, high = ndtri(betaincinv(*shape, ndtr([-1, 1])))
    if high - low < 2 * loading / own:
        bars = ndtri(betaincinv(*shape, ndtr(_NODES)))
        tails = ndtr((ndtri(pd) - own * bars) / loading)
    else:
        tails = betainc(*shape, ndtr((ndtri(pd) + loading * _NODES) / own))
    return min(1.0, float((_WEIGHTS * tails).sum()))


def default_tests(
    cases: float, defaults: float, pd: float, correlation: float = 0.12
) -> DefaultTests:
    """Four tests of a PD against a cohort's defaults.

    >>> round(default_tests(961, 69, 0.0503).jeffreys, 3)
    0.002
    """
    correlated = default_tail(cases, defaults, pd, correlation)
    asymptotic = float(pd >= defaults / cases)
    if correlation and 0 < pd < 1:
        gap = ndtri(pd) - math.sqrt(1 - correlation) * ndtri(defaults / cases)
        asymptotic = float(ndtr(gap / math.sqrt(correlation)))
    jeffreys = float(betainc(defaults + 0.5, cases - defaults + 0.5, pd))
    return DefaultTests(default_tail(cases, defaults, pd, 0), jeffreys, correlated, asymptotic)


def most_prudent_pd(
    cases: float, defaults: float, confidence: float, correlation: float = 0.0
) -> float:
    """The highest PD under which so few defaults are not too unlikely (Pluto and Tasche, 2005).

    For a rating, pool its cohort with those of all worse ratings.

    >>> round(most_prudent_pd(800, 0, 0.9), 4)
    0.0029
    """
    _check(cases, defaults, 0, correlation)
    if not 0 < confidence < 1:
        raise ValueError(f"confidence is {confidence}; give a fraction, such as 0.9.")
    if defaults + 1 > cases:
        return 1.0

    def gap(pd: float) -> float:
        return default_tail(cases, defaults + 1, pd, correlation) - confidence

    return float(brentq(gap, 0, 1, xtol=1e-15))


def _check(cases: float, defaults: float, pd: float, correlation: float) -> None:
    check_share("pd", pd)
    if not 0 <= correlation < 1:
        raise ValueError(f"correlation is {correlation}; give a fraction from 0 to under 1.")
    if not (0 <= defaults <= cases and 0 < cases < math.inf):
        raise ValueError(
            f"There are {defaults} defaults of {cases}; give from none to all of some."
        )
