"""PDs and default correlations from cohorts of borrowers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from prudens.models._arrays import Floats, Ints
from prudens.models._checks import checked
from prudens.models._result import Labels, Result

# Any two points are perfectly correlated.
LEAST_PERIODS = 3


@dataclass(frozen=True)
class CohortEstimates(Result):
    """Estimates by class, over one period. NaN marks what the cohorts cannot tell.

    Attributes
    ----------
    pd
        Σ defaults / Σ loans.
    interval, binomial_interval
        Lower and upper confidence limits, as two rows: Clopper and Pearson's, with and without
        the sample shrunk by the design effect 1 + correlation x (mean cohort - 1).
    periods, rates
        The number of cohorts, and their default rates as periods by classes.
    rate_variance
        Variance of the default rate about `pd`.
    rate_correlations, correlations
        Between two classes' default rates, and between two borrowers' defaults.
    """

    pd: Floats
    interval: Floats
    binomial_interval: Floats
    periods: Ints
    rates: Floats
    rate_variance: Floats
    rate_correlations: Floats
    correlations: Floats

    _axes = {
        "rating": "pd periods rate_variance",
        "end rating": "interval binomial_interval",
        "rating other_rating": "correlations rate_correlations",
        "period rating": "rates",
    }

    def _labels(self) -> Labels:
        return {"end": ("low", "high")}

    @property
    def covariances(self) -> Floats:
        """What Σ weight x weight x variance must equal (Fernández, 2010, section III.1.6.3)."""
        with np.errstate(divide="ignore", invalid="ignore"):
            odds = np.sqrt((1 - self.pd) / self.pd)
            return np.asarray(self.correlations * np.outer(odds, odds))


def estimate_cohorts(
    loans: ArrayLike, defaults: ArrayLike, confidence: float = 0.95
) -> CohortEstimates:
    """PDs and default correlations by the method of moments (Fernández, 2010, annexes VII to IX).

    Parameters
    ----------
    loans, defaults
        Periods by classes. A class with no loans in a period has no cohort there.
    confidence
        Level of the PDs' intervals.

    Examples
    --------
    Rates of 1%, 2% and 6% have a variance of 0.0007 about their mean of 3%, so the correlation
    is (100 x 0.0007 / (0.03 x 0.97) - 1) / 99:

    >>> found = estimate_cohorts([[100], [100], [100]], [[1], [2], [6]])
    >>> found.pd, found.correlations.round(6)
    (array([0.03]), array([[0.014197]]))
    """
    sizes, failed = checked("loans", loans), checked("defaults", defaults)
    if sizes.ndim != 2 or sizes.shape != failed.shape:
        raise ValueError(
            f"loans has shape {sizes.shape} and defaults {failed.shape}; "
            "give both as periods by classes."
        )
    if np.any(failed > sizes) or not sizes.any(axis=0).all():
        raise ValueError("Every class needs some loans, and no cohort more defaults than loans.")
    if not 0 < confidence < 1:
        raise ValueError(f"confidence is {confidence}; it must be within (0, 1).")
    total, lost, periods = sizes.sum(axis=0), failed.sum(axis=0), (sizes > 0).sum(axis=0)
    pd, cohort = lost / total, total / periods
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = failed / sizes
        variance = np.nansum((rates - pd) ** 2, axis=0) / (periods - 1)
        known = (periods >= LEAST_PERIODS) & (pd > 0) & (pd < 1) & (cohort > 1)
        spread = np.where(known, variance / (pd * (1 - pd)), np.nan)
        within = (cohort * spread - 1) / (cohort - 1)
    # The probit of 0 or 1 is infinite, so those cohorts get half a default, or half a survivor.
    corrected = np.where((rates == 0) | (rates == 1), (failed + 0.5) / (sizes + 1), rates)
    probits = np.where(known, special.ndtri(corrected), np.nan)
    between = np.array([[pearson(one, other) for other in probits.T] for one in probits.T])
    rate_correlations = 6 / np.pi * np.arcsin(between / 2)
    correlations = rate_correlations * np.sqrt(np.outer(spread, spread))
    np.fill_diagonal(correlations, within)
    design_effect = np.fmax(cohort * spread, 1)
    return CohortEstimates(
        pd,
        _clopper_pearson(lost / design_effect, total / design_effect, confidence),
        _clopper_pearson(lost, total, confidence),
        periods,
        rates,
        variance,
        rate_correlations,
        correlations,
    )


def pearson(one: Floats, other: Floats) -> float:
    """Correlation over the periods that both have; NaN if they are too few, or either is flat."""
    both = ~(np.isnan(one) | np.isnan(other))
    if both.sum() < LEAST_PERIODS or np.ptp(one[both]) == 0 or np.ptp(other[both]) == 0:
        return np.nan
    x, y = one[both] - one[both].mean(), other[both] - other[both].mean()
    return float(np.clip((x * y).sum() / np.sqrt((x * x).sum() * (y * y).sum()), -1, 1))


def _clopper_pearson(defaults: Floats, loans: Floats, confidence: float) -> Floats:
    tail, survivors = (1 - confidence) / 2, loans - defaults
    lower = np.where(defaults > 0, special.betaincinv(defaults, survivors + 1, tail), 0.0)
    upper = np.where(survivors > 0, special.betaincinv(defaults + 1, survivors, 1 - tail), 1.0)
    return np.stack([lower, upper])


def convert_pd(pd: ArrayLike, ratio: float) -> Floats:
    """PDs over a horizon `ratio` times as long, at a constant hazard: 1 - (1 - PD)^ratio.

    Examples
    --------
    >>> round(float(convert_pd(0.1, 2)), 12)
    0.19
    """
    pds = checked("pd", pd, 1)
    if not 0 < ratio < np.inf:
        raise ValueError(f"ratio is {ratio}; it must be positive.")
    if ratio == 1:
        return pds
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(ratio * np.log1p(-pds)))
