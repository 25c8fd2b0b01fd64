"""Preparing an orthant integral: the order of its variables, and the shift of their means."""

import math

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models._normal import log_normal_cdf
from prudens.models.stability._tails import log_mills_ratio, tail_moments

# A conditional variance below this is rounding: the variable is fixed by the earlier ones.
# Small pivots magnify that rounding, and the limit grows with it, up to the second figure.
_NO_VARIANCE, _MOST_ROUNDING = 1e-12, 1e-8
# Small pivots make the search for the tilt stiff, so they are lowered to their size in stages.
# Any tilt is unbiased, so it does no harm that the last stage leaves a zero pivot above zero.
_PIVOT_FLOORS = (0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5)
# A log-weight so low that the region is empty, or as good as empty.
_HOPELESS = -1e6
# Figures this near each other are tied: which is the larger may depend on the processor.
_TIE = 1e-9


@kernel
def exceeds(value: float, other: float) -> bool:
    """Whether the value is the larger by more than rounding."""
    return value > other and not value - other < _TIE * (1 + min(abs(value), abs(other)))


@kernel
def ordered_cholesky(
    thresholds: Floats,
    correlation: Floats,
    urgency: Floats,
    loadings: Floats,
    state: Floats,
    order: Ints,
) -> None:
    """Fill `order` with the variables by pivot, and the zeroed `loadings` with each one's row.

    Variables of positive `urgency` go first; then the one least likely to pass its threshold,
    given the means of those before it (Genz, 1992; Gibson, Glasbey and Elston, 1994). A tie goes
    to the first.
    """
    size = len(thresholds)
    explained, mean, taken, growth = state[0], state[1], state[2], state[3]
    for step in range(size):
        best, best_cut, best_urgency = -1, 0.0, 0.0
        for i in range(size):
            if taken[i]:
                continue
            free = 1 - explained[i] > min(_NO_VARIANCE * (1 + growth[i]), _MOST_ROUNDING)
            cut = (thresholds[i] - mean[i]) / math.sqrt(1 - explained[i]) if free else -math.inf
            rank = urgency[i] if free else 0.0
            as_urgent = not exceeds(best_urgency, rank)
            if best < 0 or exceeds(rank, best_urgency) or (as_urgent and exceeds(cut, best_cut)):
                best, best_cut, best_urgency = i, cut, rank
        taken[best], order[step] = 1.0, best
        if best_cut > -math.inf:
            pivot = math.sqrt(1 - explained[best])
            loadings[best, step] = pivot
            expected = tail_moments(best_cut)[0]
            for i in range(size):
                if not taken[i]:
                    covariance = correlation[i, best]
                    for j in range(step):
                        covariance -= loadings[i, j] * loadings[best, j]
                    loadings[i, step] = covariance / pivot
                    explained[i] += loadings[i, step] ** 2
                    growth[i] += (loadings[i, step] / pivot) ** 2 * (1 + growth[best])
                    mean[i] += loadings[i, step] * expected


@kernel
def _solve_in_place(matrix: Floats, right: Floats) -> None:
    """Solve a linear system in place, by Cholesky's method on the lower triangle."""
    size = len(right)
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = rest / matrix[j, j] if j < i else math.sqrt(abs(rest))
        for k in range(i):
            right[i] -= matrix[i, k] * right[k]
        right[i] /= matrix[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            right[i] -= matrix[k, i] * right[k]
        right[i] /= matrix[i, i]


@kernel
def _log_weight(point: Floats, rows: Floats, bounds: Floats, state: Floats) -> float:
    """The log-weight of a point under the tilt that makes it least; minus infinity outside.

    Leaves in `state` each variable's truncated mean, and how fast it falls as its slack grows.
    """
    value = 0.0
    for i in range(len(point)):
        slack = -bounds[i]
        for j in range(i + 1):
            slack += rows[i, j] * point[j]
        if not slack > 0:
            return -math.inf
        # The cut at which the mean excess is this slack; Newton's method, on a convex function.
        cut, mean, variance = 1 / slack - slack if slack < 5 else -slack, 0.0, 1.0
        for _ in range(20):
            mean, excess, variance = tail_moments(cut)
            if abs(excess - slack) < 1e-11 * slack:
                break
            cut += (excess - slack) / variance
        state[0, i], state[1, i] = mean, mean * slack / variance
        if cut > 0:
            value += log_mills_ratio(cut) + slack * (cut + 0.5 * slack)
        else:
            value += log_normal_cdf(-cut) + 0.5 * mean * mean
        value -= 0.5 * point[i] * point[i]
    return value


@kernel
def _climb(point: Floats, rows: Floats, bounds: Floats, hessian: Floats, state: Floats) -> float:
    """Move the point to the largest `_log_weight`, by damped Newton steps."""
    size, gradient, step, trial = len(point), state[2], state[3], state[4]
    value = _log_weight(point, rows, bounds, state)
    for _ in range(100):
        for j in range(size):
            gradient[j] = -point[j]
            for k in range(j + 1):
                hessian[j, k] = 1.0 if k == j else 0.0
            for i in range(j, size):
                gradient[j] += rows[i, j] * state[0, i]
                curvature = rows[i, j] * state[1, i]
                for k in range(j + 1):
                    hessian[j, k] += curvature * rows[i, k]
            step[j] = gradient[j]
        _solve_in_place(hessian, step)
        gain, length, found = 0.0, 1.0, -math.inf
        for j in range(size):
            gain += gradient[j] * step[j]
        while gain > 1e-9 and length > 1e-12 and not found > value + 0.1 * length * gain:
            for j in range(size):
                trial[j] = point[j] + length * step[j]
            found, length = _log_weight(trial, rows, bounds, state), 0.5 * length
        if not found > value:
            break
        for j in range(size):
            point[j] = trial[j]
        value = found
    return _log_weight(point, rows, bounds, state)


def minimax_tilt(thresholds: Floats, factor: Floats) -> tuple[Floats, float, Floats]:
    """The means that make the largest weight smallest (Botev, 2017).

    Also the logarithm of that weight, which bounds the probability, and how fast it falls as each
    threshold rises. The saddle point is found as the peak of a concave function with a barrier at
    the thresholds, starting from inside them.
    """
    size, pivots = len(thresholds), factor.diagonal()
    point, margins = np.zeros(size), np.zeros(size)
    hessian, state = np.empty((size, size)), np.zeros((5, size))
    for floor in _PIVOT_FLOORS:
        raised = np.maximum(pivots, floor)
        rows, bounds = factor / raised[:, None], thresholds / raised
        np.fill_diagonal(rows, 1)
        _enter(point, rows, bounds, margins / raised)
        value = _climb(point, rows, bounds, hessian, state)
        if pivots.min() >= floor or value < _HOPELESS:
            break
        margins = ((rows * point).sum(axis=1) - bounds) * raised
    return point - state[0], value, state[0] / raised


@kernel
def _enter(point: Floats, rows: Floats, bounds: Floats, slacks: Floats) -> None:
    """Put the point inside the region: at these slacks, or lacking one, at the truncated mean."""
    for i in range(len(point)):
        cut = bounds[i]
        for j in range(i):
            cut -= rows[i, j] * point[j]
        point[i] = cut + (slacks[i] if slacks[i] > 0 else tail_moments(cut)[1])
