"""The probability that at least one of a set defaults, given that another entity does.

PAO is this with all the other members as the set. P(at least one default), behind BSI, is the sum
over members of PD x (1 - this), with the members before it as the set. Its two estimators have
a bounded relative error, and neither inverts the correlation matrix.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models.stability._domino_kernels import PAIR_DIMENSIONS, WORK_ROWS, add_answers
from prudens.models.stability._lattice import (
    SHIFTS,
    Rule,
    first_rule,
    next_rule,
    standard_error,
)

# Where fewer further defaults than this are expected, the estimator for rare ones is the better.
# It is just short of a half, on which round PDs can land.
_RARE = 0.5 - 1e-9
# Eigenvalues nearer than this, for each entity, leave their eigenvectors to rounding.
_CLOSE = 2.0**-18
# A row may lead a column from this share of the longest row; no symmetric matrix lands on it.
_LEADING = 1 / math.e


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
    factor *= np.sign(factor[_leader(np.abs(factor)), np.arange(len(kept))])
    for start, end in pairwise([0, *ends]):
        if end - start > 1:
            factor[:, start:end] = _turned(factor[:, start:end])
    return factor


def _leader(lengths: Floats) -> Ints:
    """The first long row. The longest would not do, since rounding would break its ties."""
    return np.asarray(np.argmax(lengths >= _LEADING * lengths.max(axis=0), axis=0))


def _turned(block: Floats) -> Floats:
    """A rotation of the columns that depends only on block blockᵀ: each follows a leading row."""
    columns = []
    for _ in range(block.shape[1]):
        lengths = np.linalg.norm(block, axis=1)
        leader = _leader(lengths)
        direction = block[leader] / lengths[leader]
        columns.append(block @ direction)
        block = block - np.outer(columns[-1], direction)
    return np.column_stack(columns)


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
        count, pd = len(givens), self.pairs.diagonal()[: self.members]
        with_union = bool(givens[0] < self.members)
        # A question is a given entity, and how many leading members make its set.
        asked = np.concatenate([givens, np.arange(self.members)])
        sets = np.concatenate([np.full(count, self.members), np.arange(self.members)])
        figure = np.minimum(np.arange(len(asked)), count)
        answers, floors = np.zeros((len(asked), SHIFTS)), np.zeros(len(asked))
        due = (figure < count) | with_union
        rule: Rule | None = first_rule(factor.shape[1] + PAIR_DIMENSIONS, random)
        while rule:
            answers[due], floors[due] = self._answer(asked[due], sets[due], factor, rule)
            union = (pd[:, None] * (1 - answers[count:])).sum(axis=0)
            figures = np.vstack([answers[:count], union])
            values, errors = figures.mean(axis=1), standard_error(figures)
            unseen = np.append(floors[:count], (pd * floors[count:]).sum())
            errors = np.hypot(errors, unseen)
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
        unseen = np.zeros(len(givens))
        if sampled.any():
            givens, sets, running = givens[sampled], sets[sampled], running[sampled]
            rare = running[:, -1] < _RARE
            sums = np.zeros((len(givens), SHIFTS))
            add_answers(
                givens,
                sets,
                rare,
                running,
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
            means, pd = sums / rule.size, self.pairs[givens, givens][:, None]
            answers[sampled] = np.where(
                rare[:, None], running[:, -1:] * (1 - means), 1 - means / pd
            )
            # Where most shifts met no event, their spread says little: allow for one point.
            scarce = 2 * np.count_nonzero(sums, axis=1) < SHIFTS
            unseen[sampled] = scarce * np.minimum(running[:, -1], 1) / rule.points
        return answers, unseen
