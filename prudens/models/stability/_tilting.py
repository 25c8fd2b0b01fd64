"""Preparing an orthant integral: the order of its variables, and the shift of their means."""

import math

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models._normal import log_normal_cdf
from prudens.models.stability._tails import log_mills_ratio, tail_moments

# A conditional variance below this is rounding: the variable is fixed by the earlier ones.
_NO_VARIANCE = 1e-12
# Any tilt is unbiased, so it is sought with no pivot below this, where Newton's method is safe.
_SOFTEST_PIVOT = 1e-4


@kernel
def ordered_cholesky(
    thresholds: Floats, correlation: Floats, urgency: Floats, factor: Floats, order: Ints
) -> None:
    """Fill `order` with the variables in the order of their pivots, and `factor` to match.

    Variables of positive `urgency` go first; then the one least likely to pass its threshold,
    given the means of those before it (Genz, 1992; Gibson, Glasbey and Elston, 1994).
    """
    size = len(thresholds)
    loadings, state = np.zeros((size, size)), np.zeros((3, size))
    explained, mean, taken = state[0], state[1], state[2]
    for step in range(size):
        best, best_cut, best_urgency = -1, 0.0, 0.0
        for i in range(size):
            if taken[i]:
                continue
            free = 1 - explained[i] > _NO_VARIANCE
            cut = (thresholds[i] - mean[i]) / math.sqrt(1 - explained[i]) if free else -math.inf
            rank = urgency[i] if free else 0.0
            if best < 0 or rank > best_urgency or (rank == best_urgency and cut > best_cut):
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
                    mean[i] += loadings[i, step] * expected
        for j in range(size):
            factor[step, j] = loadings[best, j]


@kernel
def _solve_in_place(matrix: Floats, right: Floats) -> None:
    """By Cholesky's method, on the lower triangle."""
    size = len(right)
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = rest / matrix[j, j] if j < i else math.sqrt(max(rest, 1e-14))
        for k in range(i):
            right[i] -= matrix[i, k] * right[k]
        right[i] /= matrix[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            right[i] -= matrix[k, i] * right[k]
        right[i] /= matrix[i, i]


@kernel
def _objective(cuts: Floats, unit: Floats, bounds: Floats, state: Floats) -> float:
    """Botev's bound in its dual form. Leaves in `state` the tail moments and the tilt."""
    size, value = len(cuts), 0.0
    for i in range(size):
        mean, excess, variance = tail_moments(cuts[i])
        state[0, i], state[1, i], state[2, i], state[3, i] = mean, excess, variance, 0.0
        for j in range(i):
            state[3, j] += unit[i, j] * mean
        if cuts[i] > 0:
            value += log_mills_ratio(cuts[i]) - 0.5 * excess * excess
        else:
            value += log_normal_cdf(-cuts[i]) + mean * (cuts[i] - 0.5 * mean)
        value -= bounds[i] * mean
    for i in range(size):
        value += 0.5 * (state[0, i] + state[3, i]) ** 2
    return value


@kernel
def _newton_step(
    cuts: Floats, unit: Floats, gram: Floats, bounds: Floats, state: Floats, step: Floats
) -> bool:
    """Fill `step`, and say whether it is too small to be worth taking."""
    size = len(cuts)
    hessian, vectors = np.zeros((size, size)), np.zeros((3, size))
    gradient, root, solution = vectors[0], vectors[1], vectors[2]
    for i in range(size):
        gradient[i] = -bounds[i] - state[1, i]
        for j in range(i + 1):
            gradient[i] += unit[i, j] * (state[0, j] + state[3, j])
        root[i] = math.sqrt(state[0, i] * state[1, i])
        solution[i] = -root[i] * gradient[i]
        for j in range(i + 1):
            hessian[i, j] = root[i] * gram[i, j] * root[j]
        hessian[i, i] += state[2, i]
    _solve_in_place(hessian, solution)
    gain, settled = 0.0, True
    for i in range(size):
        gain -= gradient[i] * root[i] * solution[i]
        if cuts[i] > -3:
            step[i] = solution[i] / root[i]
        else:
            # Far from binding, the mean is flat in the cut; approach the bend gradually.
            rest = -gradient[i]
            for j in range(size):
                rest -= gram[i, j] * root[j] * solution[j]
            step[i] = min(rest / state[2, i], -0.5 * cuts[i])
        settled = settled and abs(step[i]) < 1e-3 * (1 + abs(cuts[i]))
    return settled and gain < 1e-6


@kernel
def minimax_tilt(thresholds: Floats, factor: Floats, tilt: Floats, pull: Floats) -> float:
    """Fill `tilt` with the means that make the largest weight smallest; return its logarithm.

    Botev (2017) finds them at a saddle point. Written in the standardised truncation points, that
    is the minimum of a function convex in the truncated means, so damped Newton steps converge.
    `pull` receives how fast the logarithm falls as each threshold rises.
    """
    size = len(thresholds)
    unit, gram = np.zeros((size, size)), np.zeros((size, size))
    vectors, state = np.zeros((4, size)), np.zeros((4, size))
    bounds, cuts, trial, step = vectors[0], vectors[1], vectors[2], vectors[3]
    for i in range(size):
        pivot = max(factor[i, i], _SOFTEST_PIVOT)
        bounds[i], unit[i, i] = thresholds[i] / pivot, 1.0
        for j in range(i):
            unit[i, j] = factor[i, j] / pivot
        for j in range(i + 1):
            for k in range(j + 1):
                gram[i, j] += unit[i, k] * unit[j, k]
            gram[j, i] = gram[i, j]
    value = _objective(cuts, unit, bounds, state)
    for _ in range(200):
        if _newton_step(cuts, unit, gram, bounds, state, step):
            break
        length, found = 1.0, value
        for _ in range(50):
            for i in range(size):
                trial[i] = cuts[i] + length * step[i]
            found = _objective(trial, unit, bounds, state)
            if found <= value + 1e-12 * abs(value):
                break
            length *= 0.5
        for i in range(size):
            cuts[i] = trial[i]
        value = found
    for i in range(size):
        tilt[i], pull[i] = state[3, i], state[0, i] / max(factor[i, i], _SOFTEST_PIVOT)
    return value
