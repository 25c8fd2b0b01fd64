"""The probability that at least one of a set defaults, given that another entity does.

PAO is this with all the other members as the set. P(at least one default), behind BSI, is the sum
over members of PD x (1 - this), with the members before it as the set. Its two estimators have
a bounded relative error, and neither inverts the correlation matrix.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.stability._domino_kernels import PAIR_DIMENSIONS, WORK_ROWS, add_answers
from prudens.models.stability._lattice import SHIFTS, Rule, first_rule, next_rule, standard_error

# Where fewer further defaults than this are expected, the estimator for rare ones is the better.
# It is just short of a half, on which round PDs can land.
_RARE = 0.5 - 1e-9
# Eigenvalues nearer than this, for each entity, leave their eigenvectors to rounding.
_CLOSE = 2.0**-18
# A pivot row is at least this share of the longest. It is irrational, so that no row ties with it.
_PIVOT_SHARE = 1 / math.e
# A survivor is forced where no more than this share of the points would let it survive.
_SELDOM = 0.3
# A correlation this near 1 is that of two names on the same quotes.
_TWINS = 1e-14


def principal_factor(correlation: Floats) -> Floats:
    """F with F Fᵀ = correlation: one column for each positive eigenvalue, the largest first.

    An eigenvector's sign, and the basis where eigenvalues are equal, differ between processors.
    Both are chosen again here from the matrix alone, so that a seed gives one sample everywhere.
    """
    values, vectors = np.linalg.eigh(correlation)
    kept = np.flatnonzero(values > 1e-12 * len(values))[::-1]
    factor = np.ascontiguousarray(vectors[:, kept] * np.sqrt(values[kept]))
    ends = np.flatnonzero(-np.diff(values[kept], append=-np.inf) > _CLOSE * len(values)) + 1
    # Most eigenvalues stand alone, and need only a sign.
    factor *= np.sign(factor[_pivot(np.abs(factor)), np.arange(len(kept))])
    for start, end in pairwise([0, *ends]):
        if end - start > 1:
            factor[:, start:end] = _rotated(factor[:, start:end])
    return factor


def _pivot(lengths: Floats) -> Ints:
    """Return the first long row, as the pivot. Rounding would break ties for the longest."""
    return np.asarray(np.argmax(lengths >= _PIVOT_SHARE * lengths.max(axis=0), axis=0))


def _rotated(block: Floats) -> Floats:
    """A rotation of the columns that depends only on block blockᵀ: each follows a pivot row."""
    columns = []
    for _ in range(block.shape[1]):
        lengths = np.linalg.norm(block, axis=1)
        pivot = _pivot(lengths)
        direction = block[pivot] / lengths[pivot]
        columns.append(block @ direction)
        block = block - np.outer(columns[-1], direction)
    return np.column_stack(columns)


@dataclass(frozen=True)
class Domino:
    """The Gaussian model of some entities' defaults. The first `members` are the portfolio's.

    `pairs` holds each pair's probability of joint default, and the PDs on its diagonal.
    """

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
        count, pd = len(givens), self.pairs.diagonal()[: self.members]
        with_union = bool(givens[0] < self.members)
        # Each question is one such probability: a given entity, and the number of members, from the
        # first on, that make its set.
        asked = np.concatenate([givens, np.arange(self.members)])
        sets = np.concatenate([np.full(count, self.members), np.arange(self.members)])
        figure = np.minimum(np.arange(len(asked)), count)
        # Each answer has an exact part and a sampled one. They are kept apart, since a tiny spread
        # would be lost in the rounding of their sum.
        known, floors = np.zeros((2, len(asked)))
        parts = np.zeros((len(asked), SHIFTS))
        due = (figure < count) | with_union
        rule: Rule | None = first_rule(factor.shape[1] + PAIR_DIMENSIONS, random)
        while rule:
            known[due], parts[due], floors[due] = self._answer(asked[due], sets[due], factor, rule)
            figures = np.vstack([parts[:count], -(pd[:, None] * parts[count:]).sum(axis=0)])
            values = np.append(known[:count], (pd * (1 - known[count:])).sum())
            values, errors = values + figures.mean(axis=1), standard_error(figures)
            unseen = np.append(floors[:count], (pd * floors[count:]).sum())
            errors = np.hypot(errors, unseen)
            shortfall = errors / np.maximum(relative_error * values, 1e-300)
            due &= shortfall[figure] > 1
            rule = next_rule(rule, float(shortfall.max()), max_points, random)
        # A spread that is only rounding would differ between processors.
        return np.clip(values, 0, 1), np.where(errors > 1e-15 * values, errors, 0)

    def _answer(
        self, givens: Ints, sets: Ints, factor: Floats, rule: Rule
    ) -> tuple[Floats, Floats, Floats]:
        """Each answer's known part, its sampled part by shift, and what the sample may miss."""
        others = np.arange(self.members)
        inside = (others < sets[:, None]) & (others != givens[:, None])
        conditional = self.pairs[givens, : self.members] / self.pairs[givens, givens][:, None]
        running = np.cumsum(conditional * inside, axis=1)
        # A perfectly correlated name that is no safer is sure to default, so it is not sampled.
        no_safer = self.thresholds[: self.members] <= self.thresholds[givens, None]
        twins = self.correlation[givens, : self.members] > 1 - _TWINS
        sure = (inside & twins & no_safer).any(axis=1)
        sampled = (((conditional > 0) & inside).sum(axis=1) > 1) & ~sure
        known = np.where(sure, 1, running[:, -1])
        parts, unseen = np.zeros((len(givens), SHIFTS)), np.zeros(len(givens))
        if sampled.any():
            givens, sets, running = givens[sampled], sets[sampled], running[sampled]
            rare = running[:, -1] < _RARE
            survivors, shares = self._survivors(givens, (inside & ~twins)[sampled])
            sums = np.zeros((len(givens), SHIFTS))
            add_answers(
                givens,
                sets,
                rare,
                running,
                survivors,
                shares,
                self.thresholds,
                self.correlation,
                self.pairs,
                factor,
                rule.size,
                rule.vector,
                rule.shifts,
                np.empty((len(rule.vector), SHIFTS)),
                np.empty((len(factor), SHIFTS)),
                np.empty((WORK_ROWS, SHIFTS)),
                np.empty((2, SHIFTS), np.int64),
                sums,
            )
            known[sampled] = np.where(rare, running[:, -1], 1)
            heaviest = np.where(rare, running[:, -1], shares)
            sums /= np.where(rare, 1, self.pairs[givens, givens])[:, None]
            parts[sampled] = -heaviest[:, None] * sums / rule.size
            unseen[sampled] = _scarce(sums) * heaviest / rule.points
        return known, parts, unseen

    def _survivors(self, givens: Ints, candidates: Flags) -> tuple[Ints, Floats]:
        """The member to force to survive each given's default, and the share of points it leaves.

        A member that moves with the given one can survive it only if its residual on it is low.
        Where none is worth forcing, the member is -1 and the share is 1.
        """
        rho = self.correlation[givens, : self.members]
        room = self.thresholds[: self.members] - rho * self.thresholds[givens, None]
        spreads = np.sqrt(np.maximum(1 - rho * rho, _TWINS))
        shares = np.where(candidates & (rho > 1e-9), special.ndtr(room / spreads), 1)
        # The first of any near-ties, so that rounding does not choose.
        survivors = np.argmax(shares <= (1 + 1e-6) * shares.min(axis=1, keepdims=True), axis=1)
        least = shares[np.arange(len(givens)), survivors]
        return np.where(least < _SELDOM, survivors, -1), np.where(least < _SELDOM, least, 1)


def _scarce(sums: Floats) -> Flags:
    """Whether under half of the shifts, in effect, met an event. Their spread then says little."""
    return np.asarray(sums.sum(axis=1) ** 2 <= (SHIFTS - 1) / 2 * (sums * sums).sum(axis=1))
