"""Choosing factors and their weights."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import checked
from prudens.models._result import Result
from prudens.models.creditrisk._descent import Problem, descend
from prudens.models.creditrisk.cohorts import CohortEstimates
from prudens.models.creditrisk.factors import comovement
from prudens.models.creditrisk.portfolio import pd_multipliers

Subset = tuple[int, ...]

_MOST_SUBSETS = 2000
# Every subset gets a quick search, and the most promising a thorough one: (starts, steps).
_QUICK, _THOROUGH = (3, 60), (24, 600)
_FINALISTS = 6
# Where the equations can be met exactly, a share of the least error would allow no choice at all.
# So it counts as no less than a miss of 1% in the covariances.
_NEGLIGIBLE = 0.01**2


@dataclass(frozen=True)
class WeightFit(Result):
    """Factor weights, and how well they fit the cohorts.

    Attributes
    ----------
    weights
        Classes by factors. A class that the cohorts say nothing about has none.
    covariances
        Σ weight x weight x variance, for each pair of classes.
    squared_error
        Sum of squared differences from the cohorts' covariances, each pair once.
    conditional_pd
        Periods by classes; NaN where a factor in use has no value.
    tracking_error
        Root mean square of (default rate - conditional PD) / PD; None with no history.
    best_squared_error, candidates
        After calibration, the least squared error found, and how many factors were searched.
    """

    weights: Floats
    covariances: Floats
    squared_error: float
    conditional_pd: Floats
    tracking_error: float | None
    best_squared_error: float | None = None
    candidates: int | None = None

    _axes = {
        "rating factor": "weights",
        "rating other_rating": "covariances",
        "period rating": "conditional_pd",
    }


def assess_weights(
    weights: ArrayLike,
    cohorts: CohortEstimates,
    variances: ArrayLike,
    history: ArrayLike | None = None,
) -> WeightFit:
    """How well given weights fit; the arguments are as in `calibrate_weights`.

    Examples
    --------
    >>> from prudens.models.creditrisk import estimate_cohorts
    >>> cohorts = estimate_cohorts([[100]] * 3, [[1], [2], [6]])
    >>> fit = assess_weights([[0.5]], cohorts, [1.0], [[0.0], [1.0], [2.0]])
    >>> fit.covariances, fit.conditional_pd.ravel()
    (array([[0.25]]), array([0.015, 0.03 , 0.045]))
    """
    spread, values = _checked_factors(cohorts, variances, history)
    rows = checked("weights", weights, 1)
    if rows.shape != (len(cohorts.pd), len(spread)):
        raise ValueError(f"weights has shape {rows.shape}; give classes by factors.")
    fitted = np.einsum("ik,jk,k->ij", rows, rows, spread)
    multipliers = pd_multipliers(rows, np.nan_to_num(values))
    multipliers[np.isnan(values[:, rows.any(axis=0)]).any(axis=1)] = np.nan
    conditional = np.minimum(multipliers * cohorts.pd, 1)
    with np.errstate(invalid="ignore"):
        misses = (cohorts.rates - conditional) / cohorts.pd
    misses = misses[np.isfinite(misses)]
    return WeightFit(
        rows,
        fitted,
        float(np.nansum(np.triu(fitted - cohorts.covariances) ** 2)),
        conditional,
        math.sqrt(np.mean(misses**2)) if len(misses) else None,
    )


def calibrate_weights(
    cohorts: CohortEstimates,
    variances: ArrayLike,
    history: ArrayLike | None = None,
    *,
    max_factors: int = 4,
    tolerance: float = 0.05,
    idiosyncratic: bool = False,
) -> WeightFit:
    """Weights that reproduce the default correlations (Fernández, 2010, section III.1.6.3).

    The equations see only the factors' variances, so very different weights fit alike. Of all
    subsets and weights within `tolerance` of the least squared error, this takes those whose
    conditional PDs track the default rates best. The search is local, from fixed starts.

    Parameters
    ----------
    cohorts
        From `estimate_cohorts`.
    variances
        Each candidate factor's variance.
    history
        The cohorts' periods by candidates, of mean 1. Periods with a NaN are not tracked.
    max_factors
        The most candidates that get weight.
    tolerance
        The share by which the squared error may exceed the least.
    idiosyncratic
        Whether a class's weights may add up to less than 1.

    Examples
    --------
    One class has one equation, weight² x variance = 0.459:

    >>> from prudens.models.creditrisk import estimate_cohorts
    >>> cohorts = estimate_cohorts([[100]] * 3, [[1], [2], [6]])
    >>> calibrate_weights(cohorts, [1.0], idiosyncratic=True).weights.round(4)
    array([[0.6775]])
    """
    spread, values = _checked_factors(cohorts, variances, history)
    known = np.isfinite(np.diag(cohorts.covariances))
    if not known.any() or not len(spread):
        raise ValueError("Calibration needs a factor, and a class with 3 cohorts and a default.")
    if max_factors < 1 or not tolerance >= 0:
        raise ValueError(
            f"max_factors is {max_factors} and tolerance {tolerance}; give 1 and 0 or more."
        )
    size = min(max_factors, len(spread))
    candidates = _screened(cohorts, spread, values, size)
    # The idiosyncratic share is one more factor, always 1.
    extra = (len(spread),) if idiosyncratic else ()
    search = _Search(
        np.append(spread, 0.0),
        np.ascontiguousarray(cohorts.covariances[np.ix_(known, known)]),
        _tracking_forms(cohorts.rates[:, known] / cohorts.pd[known], values, candidates),
        tolerance,
    )
    best, subset = search.run([s + extra for s in itertools.combinations(candidates, size)])
    rows = np.where(best.weights < 1e-9, 0, best.weights)
    weights = np.zeros((len(known), len(spread) + 1))
    weights[np.ix_(np.flatnonzero(known), np.array(subset))] = rows / rows.sum(
        axis=1, keepdims=True
    )
    fit = assess_weights(weights[:, :-1], cohorts, spread, values)
    least = min(search.least, fit.squared_error)
    return replace(fit, best_squared_error=least, candidates=len(candidates))


def _checked_factors(
    cohorts: CohortEstimates, variances: ArrayLike, history: ArrayLike | None
) -> tuple[Floats, Floats]:
    spread = checked("variances", variances).ravel()
    shape = (len(cohorts.rates), len(spread))
    values = np.full(shape, np.nan) if history is None else np.asarray(history, float)
    if values.shape != shape:
        raise ValueError(f"history has shape {values.shape}; give periods by factors, {shape}.")
    checked("history", values[~np.isnan(values)])
    return spread, values


def _screened(cohorts: CohortEstimates, variances: Floats, values: Floats, size: int) -> list[int]:
    """Return the candidate factors to search. If there are too many, keep the most promising.

    Those are taken by turns from two rankings: by correlation with defaults, and by variance.
    """
    kept = len(variances)
    while math.comb(kept, size) > _MOST_SUBSETS:
        kept -= 1
    moves = np.nan_to_num([comovement(column, cohorts) for column in values.T], nan=-1)
    turns = np.column_stack([np.argsort(-key, kind="stable") for key in (moves, variances)])
    return sorted(list(dict.fromkeys(turns.ravel().tolist()))[:kept])


def _tracking_forms(relative_rates: Floats, values: Floats, candidates: list[int]) -> Floats:
    """Weights add up to 1, so a class's tracking error is Σ weight x (factor - relative rate)."""
    tracked = np.isfinite(relative_rates + values[:, candidates].sum(axis=1, keepdims=True))
    factors = np.column_stack([np.nan_to_num(values), np.ones(len(values))])
    gaps = np.where(tracked[:, :, None], factors[:, None, :] - relative_rates[:, :, None], 0)
    return np.asarray(np.einsum("tik,tim->ikm", gaps, gaps) / max(1, tracked.sum()))


@dataclass(frozen=True)
class _Point:
    weights: Floats
    squared: float
    tracking: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.tracking, self.squared


class _Search:
    """First the least squared error of any subset, then the best tracking that stays near it."""

    def __init__(self, variances: Floats, targets: Floats, forms: Floats, tolerance: float) -> None:
        self.variances, self.targets, self.forms = variances, targets, forms
        self.tolerance = tolerance
        self.scale = float(np.nansum(np.triu(targets) ** 2))
        self.least = math.inf
        self.fits: dict[Subset, list[_Point]] = {}

    @property
    def ceiling(self) -> float:
        return self.least + self.tolerance * max(self.least, _NEGLIGIBLE * self.scale)

    def run(self, subsets: list[Subset]) -> tuple[_Point, Subset]:
        for subset in sorted(subsets, key=self._floor):
            if not self.fits or self._floor(subset) <= self.ceiling:
                self._fit(subset, *_QUICK)
        closest = sorted(self.fits, key=lambda subset: self.fits[subset][0].squared)
        for subset in closest[:_FINALISTS]:
            self._fit(subset, *_THOROUGH)
        found = self._tracked(self.fits, 1, _QUICK[1], 5)
        finalists = [subset for _, subset in found[:_FINALISTS]]
        for subset in set(finalists) - set(closest[:_FINALISTS]):
            self._fit(subset, *_THOROUGH)
        return self._tracked([*finalists, *closest[:_FINALISTS]], 6, _THOROUGH[1], 14)[0]

    def _floor(self, subset: Subset) -> float:
        """Return a lower bound on the squared error: no covariance exceeds the largest variance."""
        short = np.maximum(self.targets - self.variances[list(subset)].max(), 0)
        return float(np.nansum(np.triu(short) ** 2))

    def _problem(self, subset: Subset) -> Problem:
        chosen = list(subset)
        forms = np.ascontiguousarray(self.forms[:, chosen][:, :, chosen])
        return self.variances[chosen], self.targets, forms

    def _fit(self, subset: Subset, starts: int, steps: int) -> None:
        """Add the subset's local minima of the squared error, least first and each once."""
        problem, points = self._problem(subset), self.fits.get(subset, [])
        for start in _starts(starts, len(self.targets), len(subset)):
            points.append(_Point(start, *descend(start, problem, 0.0, steps)))
        distinct: list[_Point] = []
        for point in sorted(points, key=lambda point: point.squared):
            if all(np.abs(point.weights - other.weights).max() > 0.02 for other in distinct):
                distinct.append(point)
        self.fits[subset] = distinct
        self.least = min(self.least, distinct[0].squared)

    def _tracked(
        self, subsets: Iterable[Subset], starts: int, steps: int, rounds: int
    ) -> list[tuple[_Point, Subset]]:
        found = []
        for subset in dict.fromkeys(subsets):
            allowed = [point for point in self.fits[subset] if point.squared <= self.ceiling]
            pulled = [
                self._pulled(point, self._problem(subset), steps, rounds)
                for point in sorted(allowed, key=lambda point: point.rank)[:starts]
            ]
            if pulled:
                found.append((min(pulled, key=lambda point: point.rank), subset))
        return sorted(found, key=lambda pair: pair[0].rank)

    def _pulled(self, best: _Point, problem: Problem, steps: int, rounds: int) -> _Point:
        """Bisect for the strongest pull toward tracking that keeps the squared error allowed."""
        if best.tracking <= 0:
            return best
        low, high = -8.0, 10.0
        unit = min(self.ceiling - self.least, self.scale) / best.tracking
        for _ in range(rounds):
            middle, weights = (low + high) / 2, best.weights.copy()
            point = _Point(weights, *descend(weights, problem, unit * math.exp(middle), steps))
            if point.squared > self.ceiling:
                high = middle
            else:
                low, best = middle, min(best, point, key=lambda point: point.rank)
        return best


def _starts(count: int, classes: int, factors: int) -> Floats:
    """Fixed points spread over the simplexes, by a Kronecker sequence."""
    steps = np.sqrt(np.arange(1, classes * factors + 1) * np.pi + 1)
    spaced = np.outer(np.arange(1, count + 1), steps) % 1
    drawn = (spaced**3 + 1e-3).reshape(count, classes, factors)
    return np.asarray(drawn / drawn.sum(axis=2, keepdims=True))
