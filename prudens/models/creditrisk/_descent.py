"""Kernels that fit factor weights, each row on the simplex."""

import math

import numpy as np

from prudens.models._arrays import Floats
from prudens.models._jit import kernel

# The factors' variances; the covariances to match, NaN where unknown; and by class, the mean
# squared tracking error as a quadratic form in the weights.
Problem = tuple[Floats, Floats, Floats]

_MEMORY = 8


@kernel
def errors(weights: Floats, problem: Problem, pull: float, slope: Floats) -> tuple[float, float]:
    """The squared and tracking errors. `slope` gets the gradient of squared + pull x tracking."""
    variances, targets, forms = problem
    classes, factors = weights.shape
    squared, tracking = 0.0, 0.0
    for i in range(classes):
        for k in range(factors):
            row = 0.0
            for m in range(factors):
                row += forms[i, k, m] * weights[i, m]
            tracking += row * weights[i, k]
            slope[i, k] = 2 * pull * row
        for j in range(i + 1):
            if math.isnan(targets[i, j]):
                continue
            miss = -targets[i, j]
            for k in range(factors):
                miss += weights[i, k] * weights[j, k] * variances[k]
            squared += miss * miss
            for k in range(factors):
                slope[i, k] += 2 * miss * variances[k] * weights[j, k]
                slope[j, k] += 2 * miss * variances[k] * weights[i, k]
    return squared, tracking


@kernel
def _heading(weights: Floats, slope: Floats, step: float, heading: Floats) -> float:
    """The move to the simplex's nearest point after a step downhill; returns its rate of change."""
    classes, factors = weights.shape
    change = 0.0
    for i in range(classes):
        for k in range(factors):
            heading[i, k] = weights[i, k] - step * slope[i, k]
        # Michelot (1986): raise the cut until it drops no further coordinate.
        cut, active = -math.inf, factors + 1
        while True:
            total, count = 0.0, 0
            for k in range(factors):
                if heading[i, k] > cut:
                    total += heading[i, k]
                    count += 1
            if count >= active or count == 0:
                break
            cut, active = (total - 1) / count, count
        for k in range(factors):
            heading[i, k] = max(heading[i, k] - cut, 0.0) - weights[i, k]
            change += heading[i, k] * slope[i, k]
    return change


@kernel
def descend(weights: Floats, problem: Problem, pull: float, steps: int) -> tuple[float, float]:
    """Minimise squared + pull x tracking in place, and return both errors.

    The spectral projected gradient method of Birgin, Martínez and Raydan (2000).
    """
    classes, factors = weights.shape
    slope, new_slope = np.empty((classes, factors)), np.empty((classes, factors))
    heading, trial = np.empty((classes, factors)), np.empty((classes, factors))
    recent = np.empty(_MEMORY)
    squared, tracking = errors(weights, problem, pull, slope)
    for m in range(_MEMORY):
        recent[m] = squared + pull * tracking
    step = 0.1
    for turn in range(steps):
        change = _heading(weights, slope, step, heading)
        if -change <= 1e-11 * min(step, 1.0) * (squared + pull * tracking) + 1e-18:
            break
        ceiling, length = 0.0, 1.0
        for m in range(_MEMORY):
            ceiling = max(ceiling, recent[m])
        while True:
            for i in range(classes):
                for k in range(factors):
                    trial[i, k] = weights[i, k] + length * heading[i, k]
            squared, tracking = errors(trial, problem, pull, new_slope)
            if squared + pull * tracking <= ceiling + 1e-4 * length * change or length < 1e-9:
                break
            length *= 0.3
        moved, curved = 0.0, 0.0
        for i in range(classes):
            for k in range(factors):
                moved += (length * heading[i, k]) * (length * heading[i, k])
                curved += length * heading[i, k] * (new_slope[i, k] - slope[i, k])
                weights[i, k], slope[i, k] = trial[i, k], new_slope[i, k]
        step = min(max(moved / curved, 1e-8), 1e3) if curved > 0 else 1e1
        recent[turn % _MEMORY] = squared + pull * tracking
    return squared, tracking
