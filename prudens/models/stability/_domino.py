"""The probability that at least one of a set defaults, given that another entity does.

PAO is this with all the other members as the set. P(at least one default), behind BSI, is the sum
over members of PD x (1 - this), with the members before it as the set. Both estimators below have
a bounded relative error, and neither inverts the correlation matrix.
"""

import math
from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models._normal import normal_cdf
from prudens.models.stability._lattice import (
    SHIFTS,
    Rule,
    fill_uniforms,
    first_rule,
    next_rule,
    standard_error,
)
from prudens.models.stability._tails import upper_quantile

# Where fewer further defaults than this are expected, the estimator for rare ones is the better.
_RARE = 0.5
_PAIR_DIMENSIONS = 2


def principal_factor(correlation: Floats) -> Floats:
    """F with F Fᵀ = correlation: one column for each positive eigenvalue, the largest first."""
    values, vectors = np.linalg.eigh(correlation)
    kept = np.flatnonzero(values > 1e-12 * len(values))[::-1]
    return np.ascontiguousarray(vectors[:, kept] * np.sqrt(values[kept]))


@dataclass(frozen=True)
class Domino:
    """Entities with the members first. `pairs` holds P(both default), and PDs on its diagonal."""

    thresholds: Floats
    correlation: Floats
    pairs: Floats
    members: int

    def estimate(
        self, givens: Ints, relative_error: float, max_points: int, seed: int
    ) -> tuple[Floats, Floats]:
        """Values and standard errors: the PAO of each given entity, then P(any member defaults).

        The last is computed only when the givens are the members.
        """
        random = np.random.default_rng(seed)
        factor = principal_factor(self.correlation)
        count, pds = len(givens), self.pairs.diagonal()[: self.members]
        with_union = bool(givens[0] < self.members)
        # A question is a given entity, and how many leading members make its set.
        asked = np.concatenate([givens, np.arange(self.members)])
        sets = np.concatenate([np.full(count, self.members), np.arange(self.members)])
        figure = np.minimum(np.arange(len(asked)), count)
        answers, floors = np.zeros((len(asked), SHIFTS)), np.zeros(len(asked))
        due = (figure < count) | with_union
        rule: Rule | None = first_rule(factor.shape[1] + _PAIR_DIMENSIONS, random)
        while rule:
            answers[due], floors[due] = self._answer(asked[due], sets[due], factor, rule)
            union = (pds[:, None] * (1 - answers[count:])).sum(axis=0)
            figures = np.vstack([answers[:count], union])
            values, errors = figures.mean(axis=1), standard_error(figures)
            # A sample that met no event at all cannot vouch for better than one point in it.
            unseen = np.append(floors[:count], (pds * floors[count:]).sum())
            errors = np.where(errors > 1e-12 * values, errors, unseen)
            shortfall = errors / np.maximum(relative_error * values, 1e-300)
            due &= shortfall[figure] > 1
            rule = next_rule(rule, float(shortfall.max()), max_points, random)
        return np.clip(values, 0, 1), errors

    def _answer(
        self, givens: Ints, sets: Ints, factor: Floats, rule: Rule
    ) -> tuple[Floats, Floats]:
        others = np.arange(self.members)
        inside = (others < sets[:, None]) & (others != givens[:, None])
        conditional = self.pairs[givens, : self.members] / self.pairs[givens, givens][:, None]
        running = np.cumsum(conditional * inside, axis=1)
        expected = running[:, -1]
        answers = np.repeat(expected[:, None], SHIFTS, axis=1)
        sampled = ((conditional > 0) & inside).sum(axis=1) > 1
        if sampled.any():
            answers[sampled] = _sample(
                givens[sampled],
                sets[sampled],
                running[sampled],
                self.thresholds,
                self.correlation,
                self.pairs,
                factor,
                rule.size,
                rule.vector,
                rule.shifts,
            )
        return answers, sampled * np.minimum(expected, 1) / rule.points


@kernel
def _add_alone(
    given: int, count: int, thresholds: Floats, correlation: Floats, normals: Floats, sums: Floats
) -> None:
    """Add P(the given defaults, and none of the set), integrated exactly over the given's variable.

    Moving that variable moves the others along their regressions, so the event is an interval.
    """
    lows, highs = normals[-2], normals[-1]
    for s in range(SHIFTS):
        lows[s], highs[s] = thresholds[given] - normals[given, s], math.inf
    for j in range(count):
        if j == given:
            continue
        rho, threshold = correlation[given, j], thresholds[j]
        if rho >= 0:
            slope = 1 / max(rho, 1e-100)
            for s in range(SHIFTS):
                reach = (threshold - normals[j, s]) * slope
                highs[s] = reach if reach < highs[s] else highs[s]
        else:
            slope = 1 / min(rho, -1e-100)
            for s in range(SHIFTS):
                reach = (threshold - normals[j, s]) * slope
                lows[s] = reach if reach > lows[s] else lows[s]
    for s in range(SHIFTS):
        if highs[s] > lows[s]:
            here = normals[given, s]
            sums[s] += normal_cdf(-here - lows[s]) - normal_cdf(-here - highs[s])


@kernel
def _add_overcount(
    given: int,
    count: int,
    running: Floats,
    thresholds: Floats,
    correlation: Floats,
    pairs: Floats,
    normals: Floats,
    uniforms: Floats,
    sums: Floats,
) -> None:
    """Add the share by which the sum of the conditional PDs overstates their union.

    A partner is drawn in proportion to its conditional PD and made to default too; the point then
    counts 1 / (defaults in the set), after Owen, Maximov and Chertkov (2019).
    """
    for s in range(SHIFTS):
        position, partner = uniforms[0, s] * running[-1], 0
        while running[partner] < position:
            partner += 1
        start = running[partner - 1] if partner else 0.0
        share = min(max((position - start) / (running[partner] - start), 1e-16), 1 - 1e-16)
        a, b = (given, partner) if thresholds[given] >= thresholds[partner] else (partner, given)
        first = upper_quantile(share * pairs[a, a])
        rho = correlation[a, b]
        spread = math.sqrt(max(1 - rho * rho, 1e-14))
        area = normal_cdf((rho * first - thresholds[b]) / spread)
        if area < 1e-280:
            continue
        residual = (normals[b, s] - rho * normals[a, s]) / spread
        move_b = (upper_quantile(uniforms[1, s] * area) - residual) / spread
        move_a = first - normals[a, s] - rho * move_b
        extra = 0
        for j in range(count):
            moved = normals[j, s] + correlation[a, j] * move_a + correlation[b, j] * move_b
            extra += (moved > thresholds[j]) & (j != a) & (j != b)
        sums[s] += pairs[a, a] * area / pairs[a, b] * extra / (extra + 1)


@kernel
def _sample(
    givens: Ints,
    sets: Ints,
    running: Floats,
    thresholds: Floats,
    correlation: Floats,
    pairs: Floats,
    factor: Floats,
    size: int,
    vector: Ints,
    shifts: Floats,
) -> Floats:
    """Questions by shifts. All the questions share each draw of the correlated normals."""
    entities, rank = factor.shape
    uniforms, sums = np.zeros((len(vector), SHIFTS)), np.zeros((len(givens), SHIFTS))
    # The two last rows are working space.
    normals = np.zeros((entities + 2, SHIFTS))
    for index in range(size):
        fill_uniforms(uniforms, index, size, vector, shifts)
        for j in range(_PAIR_DIMENSIONS, len(vector)):
            for s in range(SHIFTS):
                uniforms[j, s] = upper_quantile(uniforms[j, s])
        for i in range(entities):
            for s in range(SHIFTS):
                normals[i, s] = 0.0
            for j in range(rank):
                loading = factor[i, j]
                for s in range(SHIFTS):
                    normals[i, s] += loading * uniforms[_PAIR_DIMENSIONS + j, s]
        for q in range(len(givens)):
            k, count = givens[q], sets[q]
            if running[q, -1] < _RARE:
                _add_overcount(
                    k, count, running[q], thresholds, correlation, pairs, normals, uniforms, sums[q]
                )
            else:
                _add_alone(k, count, thresholds, correlation, normals, sums[q])
    for q in range(len(givens)):
        expected, pd = running[q, -1], pairs[givens[q], givens[q]]
        for s in range(SHIFTS):
            mean = sums[q, s] / size
            sums[q, s] = expected * (1 - mean) if expected < _RARE else 1 - mean / pd
    return sums
