"""The probability that every entity defaults, with a controlled relative error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models._normal import log_normal_cdf, normal_cdf
from prudens.models.stability._checks import (
    check_degrees_of_freedom,
    check_effort,
    checked_correlation,
    checked_pds,
)
from prudens.models.stability._lattice import (
    SHIFTS,
    Rule,
    fill_uniforms,
    first_rule,
    next_rule,
    standard_error,
)
from prudens.models.stability._tails import DEEP, deep_quantile, upper_quantile
from prudens.models.stability._tilting import minimax_tilt, ordered_cholesky
from prudens.models.stability.pairs import pair_probabilities
from prudens.models.stability.results import JointDefault

# With no sample inside the region, a bound on the log-probability below this shows it is empty.
_IMPOSSIBLE = -700.0
# Below this pivot, the order in which the variables are drawn is worth a second try.
_STIFF_PIVOT = 0.2


def joint_default(
    pds: ArrayLike,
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
    pds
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
    values = checked_pds(pds)
    matrix = checked_correlation(correlation, len(values))
    check_effort(relative_error, max_points)
    check_degrees_of_freedom(degrees_of_freedom)
    return all_default(values, matrix, degrees_of_freedom, relative_error, max_points, seed)


def default_thresholds(pds: Floats, degrees: float | None = None) -> Floats:
    return np.asarray(-(special.ndtri(pds) if degrees is None else special.stdtrit(degrees, pds)))


def all_default(
    pds: Floats,
    correlation: Floats,
    degrees: float | None,
    relative_error: float,
    max_points: int,
    seed: int,
) -> JointDefault:
    """`joint_default` on arguments that are already checked."""
    thresholds = default_thresholds(pds, degrees)
    if len(pds) == 1 or (len(pds) == 2 and degrees is None):
        exact = pair_probabilities(pds, thresholds, correlation)[0, -1]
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
        logs = np.empty(SHIFTS)
        while rule:
            _sample(
                self.thresholds,
                self.factor,
                self.tilt,
                self.degrees,
                self.radius,
                rule.size,
                rule.vector,
                rule.shifts,
                logs,
            )
            if logs.max() == -math.inf and self.log_bound < _IMPOSSIBLE and rule.points > 10_000:
                break
            rule = next_rule(rule, log_mean(logs)[1] / relative_error, max_points, random)
        return logs


def prepare(thresholds: Floats, correlation: Floats, degrees: float | None) -> Orthant:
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
        if other.log_bound < orthant.log_bound:
            return other
    return orthant


def _tilted(
    thresholds: Floats, correlation: Floats, urgency: Floats, degrees: float | None, radius: float
) -> Orthant:
    size = len(thresholds)
    factor, order = np.empty((size, size)), np.empty(size, np.int64)
    tilt, pull = np.empty(size), np.empty(size)
    ordered_cholesky(thresholds * radius, correlation, urgency, factor, order)
    ordered = thresholds[order]
    bound = minimax_tilt(ordered * radius, factor, tilt, pull)
    return Orthant(ordered, factor, tilt, bound, pull[order.argsort()], float(degrees or 0), radius)


@kernel
def _draw_radii(
    uniforms: Floats, degrees: float, centre: float, radii: Floats, logs: Floats
) -> None:
    """Draw log(radius) from a logistic law, whose heavy tails keep the weights bounded."""
    width = max(1 / degrees, 0.5 / math.sqrt(degrees))
    half = 0.5 * degrees
    constant = math.log(2 * width) + half * math.log(half) - math.lgamma(half)
    for shift in range(SHIFTS):
        below, above = math.log(uniforms[shift]), math.log(1 - uniforms[shift])
        log_radius = math.log(centre) + width * (below - above)
        radii[shift] = math.exp(log_radius)
        logs[shift] = constant + degrees * log_radius - half * radii[shift] ** 2 - below - above


@kernel
def _sample(
    thresholds: Floats,
    factor: Floats,
    tilt: Floats,
    degrees: float,
    radius: float,
    size: int,
    vector: Ints,
    shifts: Floats,
    out: Floats,
) -> None:
    """Fill `out` with the logarithm of each shift's mean weight. The shifts are SIMD lanes."""
    count = len(thresholds)
    uniforms, draws = np.zeros((len(vector), SHIFTS)), np.zeros((count, SHIFTS))
    lanes = np.zeros((7, SHIFTS))
    radii, logs, weights, cuts = lanes[0], lanes[1], lanes[2], lanes[3]
    areas, tops, sums = lanes[4], lanes[5], lanes[6]
    first = len(vector) - count
    for index in range(size):
        fill_uniforms(uniforms, index, size, vector, shifts)
        for s in range(SHIFTS):
            radii[s], logs[s], weights[s] = 1.0, 0.0, 1.0
        if first:
            _draw_radii(uniforms[0], degrees, radius, radii, logs)
        for i in range(count):
            pivot, mean = factor[i, i], tilt[i]
            for s in range(SHIFTS):
                cuts[s] = thresholds[i] * radii[s]
            for j in range(i):
                loading = factor[i, j]
                for s in range(SHIFTS):
                    cuts[s] -= loading * draws[j, s]
            if pivot == 0:
                for s in range(SHIFTS):
                    weights[s] *= cuts[s] <= 0
                continue
            for s in range(SHIFTS):
                cuts[s] = cuts[s] / pivot - mean
                areas[s] = normal_cdf(-cuts[s]) if cuts[s] > -8.3 else 1.0
            _draw_above(cuts, areas, uniforms[first + i], mean, draws[i], weights, logs)
        _accumulate(weights, logs, tops, sums)
    for s in range(SHIFTS):
        out[s] = tops[s] + math.log(sums[s] / size)


@kernel
def _accumulate(weights: Floats, logs: Floats, tops: Floats, sums: Floats) -> None:
    """Add each weight x exp(log) to a sum that is held in units of exp(top)."""
    for s in range(SHIFTS):
        if weights[s] > 0:
            log_weight = logs[s] + math.log(weights[s])
            if sums[s] == 0 or log_weight > tops[s]:
                sums[s] *= math.exp(min(tops[s] - log_weight, 0.0))
                tops[s] = log_weight
            sums[s] += math.exp(log_weight - tops[s])


@kernel
def _draw_above(
    cuts: Floats,
    areas: Floats,
    uniforms: Floats,
    mean: float,
    draws: Floats,
    weights: Floats,
    logs: Floats,
) -> None:
    """Draw one tilted, truncated variable in every lane, and charge its likelihood ratio."""
    for s in range(SHIFTS):
        if cuts[s] < DEEP:
            draw = upper_quantile(uniforms[s] * areas[s])
            weights[s] *= areas[s]
            if 0 < weights[s] < 1e-150:
                logs[s] += math.log(weights[s])
                weights[s] = 1.0
        else:
            draw = deep_quantile(cuts[s], uniforms[s])
            logs[s] += log_normal_cdf(-cuts[s])
        draws[s] = mean + draw
        logs[s] -= mean * (0.5 * mean + draw)
