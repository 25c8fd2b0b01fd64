"""The probability that every entity defaults, with a controlled relative error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import require
from prudens.models._copula import NEGLIGIBLE_PD, checked_correlation, quantile
from prudens.models.stability._checks import check_degrees_of_freedom, check_effort, checked_pds
from prudens.models.stability._lattice import (
    Rule,
    first_rule,
    next_rule,
    standard_error,
)
from prudens.models.stability._sequential import log_estimates
from prudens.models.stability._tilting import exceeds, minimax_tilt, ordered_cholesky
from prudens.models.stability.pairs import pair_probabilities
from prudens.models.stability.results import JointDefault

# With no sample inside the region, a bound on the log-probability below this shows it is empty.
_IMPOSSIBLE = -700.0
# Below this pivot, the order in which the variables are drawn is worth a second try.
_STIFF_PIVOT = 0.2


def joint_default(
    pd: ArrayLike,
    correlation: ArrayLike,
    *,
    degrees_of_freedom: float | None = None,
    relative_error: float = 1e-3,
    max_points: int = 1_000_000,
    seed: int = 0,
) -> JointDefault:
    """JPoD: the probability that all the entities default, under a normal or Student-t copula.

    Separation of variables with reordering (Genz, 1992) and minimax tilting (Botev, 2017), on
    randomly shifted lattices. A normal pair is integrated by quadrature.

    Parameters
    ----------
    pd
        Each entity's probability of default, strictly between 0 and 1.
    correlation
        Their correlation matrix, which may be singular; or one number for every pair.
    degrees_of_freedom
        Of a Student-t copula; None for the normal.
    relative_error
        The standard error sought, as a fraction of the probability.
    max_points
        The largest sample to try.
    seed
        The same seed gives the same result.

    Examples
    --------
    >>> jpod = joint_default([0.02] * 20, 0.5)
    >>> f"{jpod.probability:.1e}", jpod.converged
    ('7.4e-06', True)
    """
    values = checked_pds(pd)
    matrix = checked_correlation(correlation, len(values))
    check_effort(relative_error, max_points)
    check_degrees_of_freedom(degrees_of_freedom)
    if degrees_of_freedom is not None:
        remedy = f"under a Student-t copula, give PDs of at least {NEGLIGIBLE_PD}"
        require("pd", values, values >= NEGLIGIBLE_PD, remedy)
    return all_default(values, matrix, degrees_of_freedom, relative_error, max_points, seed)


def default_thresholds(pd: Floats, degrees: float | None = None) -> Floats:
    return -quantile(pd, degrees)


def all_default(
    pd: Floats,
    correlation: Floats,
    degrees: float | None,
    relative_error: float,
    max_points: int,
    seed: int,
) -> JointDefault:
    """`joint_default` on arguments that are already checked."""
    thresholds = default_thresholds(pd, degrees)
    if len(pd) == 1 or (len(pd) == 2 and degrees is None):
        exact = pair_probabilities(pd, thresholds, correlation)[0, -1]
        # A pair that underflows still has a logarithm, which sampling finds.
        if exact > 1e-300:
            return JointDefault.exactly(exact)
    orthant = prepare(thresholds, correlation, degrees)
    logs = orthant.estimate(relative_error, max_points, np.random.default_rng(seed))
    log_probability, error = log_mean(logs)
    if log_probability == -math.inf and orthant.log_bound < _IMPOSSIBLE:
        error = 0.0
    return JointDefault(min(log_probability, 0) / math.log(10), error, error <= relative_error)


def log_mean(logs: Floats) -> tuple[float, float]:
    """The logarithm of the mean of the shifts' estimates, and its relative standard error."""
    top = float(logs.max())
    if top == -math.inf:
        return top, 1.0
    scaled = np.exp(logs - top)
    mean = float(scaled.mean())
    return top + math.log(mean), float(standard_error(scaled)) / mean


@dataclass(frozen=True)
class Orthant:
    """P(X > thresholds), ready for sampling. A Student-t X is a normal one over a random radius."""

    thresholds: Floats
    factor: Floats
    tilt: Floats
    log_bound: float
    # How fast `log_bound` falls as each threshold rises, in the caller's order.
    pull: Floats
    degrees: float
    radius: float

    def estimate(
        self, relative_error: float, max_points: int, random: np.random.Generator
    ) -> Floats:
        """Each shift's estimate, as a logarithm, from the first rule that is precise enough."""
        rule: Rule | None = first_rule(len(self.tilt) + (self.degrees > 0), random)
        while rule:
            logs = log_estimates(
                self.thresholds, self.factor, self.tilt, self.degrees, self.radius, rule
            )
            if logs.max() == -math.inf and self.log_bound < _IMPOSSIBLE and rule.points > 10_000:
                break
            rule = next_rule(rule, log_mean(logs)[1] / relative_error, max_points, random)
        return logs


def prepare(thresholds: Floats, correlation: Floats, degrees: float | None) -> Orthant:
    # Beyond this Student's t is the normal, and the radius's density would be lost in rounding.
    if degrees is not None and degrees > 1e9:
        degrees = None
    radius = 1.0
    orthant = _tilted(thresholds, correlation, np.zeros(len(thresholds)), degrees, radius)
    if degrees is not None:
        # Seek the likeliest radius, taking the bound's slope as proportional to the radius.
        for _ in range(8):
            slope = float(orthant.pull @ thresholds) / radius
            better = math.sqrt(degrees / max(degrees + slope, 0.25 * degrees / radius**2))
            if abs(better / radius - 1) < 0.03:
                break
            radius = better
            orthant = _tilted(thresholds, correlation, np.zeros(len(thresholds)), degrees, radius)
    if orthant.factor.diagonal().min() < _STIFF_PIVOT:
        # A binding threshold drawn late, with little variance left, would reject most points.
        binding = np.where(orthant.pull > 0.1, orthant.pull, 0.0)
        other = _tilted(thresholds, correlation, binding, degrees, radius)
        if exceeds(orthant.log_bound, other.log_bound):
            return other
    return orthant


def _tilted(
    thresholds: Floats, correlation: Floats, urgency: Floats, degrees: float | None, radius: float
) -> Orthant:
    size = len(thresholds)
    loadings, order = np.zeros((size, size)), np.empty(size, np.int64)
    scaled = thresholds * radius
    ordered_cholesky(scaled, correlation, urgency, loadings, np.zeros((4, size)), order)
    factor = loadings[order]
    tilt, bound, pull = minimax_tilt(scaled[order], factor)
    pull = pull[order.argsort()]
    return Orthant(thresholds[order], factor, tilt, bound, pull, float(degrees or 0), radius)
