"""Sampling an orthant one variable at a time. The shifts advance together, as SIMD lanes."""

import math

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models._normal import log_normal_cdf
from prudens.models.stability._lattice import SHIFTS, Rule, fill_uniforms
from prudens.models.stability._simd import to_upper_areas, to_upper_quantiles
from prudens.models.stability._tails import DEEP, deep_quantile


def log_estimates(
    thresholds: Floats, factor: Floats, tilt: Floats, degrees: float, radius: float, rule: Rule
) -> Floats:
    """The logarithm of each shift's mean weight. `degrees` is 0 for the normal."""
    radii, logs = np.ones((rule.size, SHIFTS)), np.zeros((rule.size, SHIFTS))
    if degrees:
        radii, logs = _radii(rule, degrees, radius)
    first = 1 if degrees else 0
    weights = np.ones((rule.size, SHIFTS))
    work = np.zeros((2 * len(tilt) + 2, SHIFTS))
    vector, shifts = rule.vector[first:], rule.shifts[first:]
    _weigh(thresholds, factor, tilt, vector, shifts, radii, work, weights, logs)
    with np.errstate(divide="ignore"):
        logs += np.log(weights)
        tops = np.maximum(logs.max(axis=0), -1e300)
        return np.asarray(tops + np.log(np.exp(logs - tops).sum(axis=0) / rule.size))


def _radii(rule: Rule, degrees: float, centre: float) -> tuple[Floats, Floats]:
    """Radii and their log-weights. The logarithm is drawn logistic, to keep the weights bounded."""
    uniforms = np.empty((rule.size, SHIFTS))
    # The first coordinate of point i is that of point 1 under a vector of i.
    shifts = np.repeat(rule.shifts[:1], rule.size, axis=0)
    fill_uniforms(uniforms, 1, rule.size, np.arange(rule.size) * rule.vector[0], shifts)
    width, half = max(1 / degrees, 0.5 / math.sqrt(degrees)), 0.5 * degrees
    below, above = np.log(uniforms), np.log1p(-uniforms)
    log_radii = math.log(centre) + width * (below - above)
    radii = np.exp(log_radii)
    constant = math.log(2 * width) + half * math.log(half) - math.lgamma(half)
    return radii, constant + degrees * log_radii - half * radii**2 - below - above


@kernel
def _weigh(
    thresholds: Floats,
    factor: Floats,
    tilt: Floats,
    vector: Ints,
    shifts: Floats,
    radii: Floats,
    work: Floats,
    weights: Floats,
    logs: Floats,
) -> None:
    """Multiply each point's likelihood ratio into weights x exp(logs)."""
    count, (size, lanes) = len(thresholds), weights.shape
    uniforms, cuts, areas = work[count : 2 * count], work[2 * count], work[2 * count + 1]
    for index in range(size):
        fill_uniforms(uniforms, index, size, vector, shifts)
        for i in range(count):
            threshold, pivot, mean, draws = thresholds[i], factor[i, i], tilt[i], work[i]
            for s in range(lanes):
                cuts[s] = threshold * radii[index, s]
            for j in range(i):
                loading = factor[i, j]
                for s in range(lanes):
                    cuts[s] -= loading * work[j, s]
            if pivot == 0:
                for s in range(lanes):
                    weights[index, s] *= cuts[s] <= 0
            else:
                _draw(cuts, pivot, mean, uniforms[i], areas, draws, weights[index], logs[index])


@kernel
def _draw(
    cuts: Floats,
    pivot: float,
    mean: float,
    uniforms: Floats,
    areas: Floats,
    draws: Floats,
    weights: Floats,
    logs: Floats,
) -> None:
    """Draw one tilted, truncated variable in every lane, and charge its likelihood ratio."""
    for s in range(len(cuts)):
        areas[s] = cuts[s] / pivot - mean
    to_upper_areas(areas)
    for s in range(len(cuts)):
        draws[s] = uniforms[s] * areas[s]
    to_upper_quantiles(draws)
    for s in range(len(cuts)):
        if weights[s] * areas[s] > 1e-137:
            weights[s] *= areas[s]
        elif weights[s] > 0:
            cut = cuts[s] / pivot - mean
            logs[s] += math.log(weights[s]) + log_normal_cdf(-cut)
            weights[s] = 1.0
            if cut > DEEP:
                draws[s] = deep_quantile(cut, uniforms[s])
    for s in range(len(cuts)):
        logs[s] -= mean * (0.5 * mean + draws[s])
        draws[s] += mean
