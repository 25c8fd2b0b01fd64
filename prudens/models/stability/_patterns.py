"""The prior probability of each pattern of defaults, which is all that CIMDO needs of a prior."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.stability._lattice import SHIFTS
from prudens.models.stability.orthant import default_thresholds, log_mean, prepare

_BLOCK = 1 << 15


@dataclass(frozen=True)
class Patterns:
    """Patterns by entities, from no default (first) to all (last), with their log-probabilities.

    Each of the independent `replicates` lists the patterns that it met, and its own estimate of
    each as a multiple of the mean.
    """

    defaults: Flags
    log_masses: Floats
    replicates: tuple[tuple[Ints, Floats], ...]


def all_patterns(size: int) -> Flags:
    return np.asarray((np.arange(2**size)[:, None] >> np.arange(size)) & 1 == 1)


def integrated_patterns(logs: Floats, defaults: Flags) -> Patterns:
    """Return `Patterns`, given each pattern's log-probability under each shift of the lattice."""
    means = np.array([log_mean(row)[0] for row in logs])
    ratios = np.exp(logs - np.where(np.isfinite(means), means, 0)[:, None])
    everyone = np.arange(len(defaults))
    return Patterns(defaults, means, tuple((everyone, column) for column in ratios.T))


@dataclass(frozen=True)
class Prior:
    pd: Floats
    correlation: Floats
    degrees: float | None
    max_points: int
    random: np.random.Generator

    def integrate(self, pattern: Flags, relative_error: float) -> Floats:
        """A pattern is an orthant, once the survivors' signs are turned."""
        signs = np.where(pattern, 1.0, -1.0)
        thresholds = signs * default_thresholds(self.pd, self.degrees)
        orthant = prepare(thresholds, self.correlation * signs * signs[:, None], self.degrees)
        return orthant.estimate(relative_error, self.max_points, self.random)

    def sample(self, points: int, multipliers: Floats, relative_error: float) -> Patterns:
        """Importance sampling; the two extreme patterns are integrated instead."""
        size = len(self.pd)
        each = math.ceil(points / (2 * size * SHIFTS))
        per_block = max(_BLOCK // (2 * size), 1)
        blocks = [
            self._draw(min(per_block, each * SHIFTS - start), multipliers)
            for start in range(0, each * SHIFTS, per_block)
        ]
        ends = np.array([[False] * size, [True] * size])
        packed = np.vstack([np.packbits(ends, axis=1), *(bits for bits, _ in blocks)])
        keys, found = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)
        defaults = np.unpackbits(keys.view(np.uint8).reshape(len(keys), -1), axis=1, count=size)
        weights = np.concatenate([weights for _, weights in blocks]).reshape(SHIFTS, -1)
        integrated = integrated_patterns(
            np.array([self.integrate(end, relative_error) for end in ends]), ends
        )

        found = found[2:].reshape(SHIFTS, -1)
        masses = np.bincount(found.ravel(), weights.ravel(), len(keys)) / weights.size
        replicates = []
        for met, own, (_, end_ratios) in zip(found, weights, integrated.replicates, strict=True):
            sums = np.bincount(met, own, len(keys))
            inner = np.flatnonzero(sums[1:-1]) + 1
            ratios = np.append(sums[inner] / len(own) / masses[inner], end_ratios)
            replicates.append((np.append(inner, [0, len(keys) - 1]), ratios))
        with np.errstate(divide="ignore"):
            log_masses = np.log(masses)
        log_masses[[0, -1]] = integrated.log_masses
        return Patterns(defaults.astype(bool), log_masses, tuple(replicates))

    def _draw(self, rounds: int, multipliers: Floats) -> tuple[np.ndarray, Floats]:
        """Packed patterns and their weights, from an even mixture of two proposals.

        One forces each entity in turn to default (Owen, Maximov and Chertkov, 2019), which suits
        high correlations. The other draws the entities one by one with the posterior's odds, which
        suits low ones. Weighting by the mixture keeps what is good in each.
        """
        size, degrees, random = len(self.pd), self.degrees, self.random
        thresholds = default_thresholds(self.pd, degrees)
        factor = np.linalg.cholesky(self.correlation + 1e-7 * np.eye(size)) / math.sqrt(1 + 1e-7)
        forced = np.tile(np.arange(size), rounds)
        count = len(forced)
        beyond = default_thresholds(self.pd[forced] * (1 - random.random(count)), degrees)
        radii = np.ones((2, count))
        if degrees is not None:
            radii[0] = np.sqrt(random.chisquare(degrees + 1, count) / (degrees + beyond**2))
            radii[1] = np.sqrt(random.chisquare(degrees, count) / degrees)
        scores = np.empty((size, 2, count))
        free, direction = random.standard_normal((size, count)), factor.T[:, forced]
        scores[:, 0] = free + direction * (beyond * radii[0] - (direction * free).sum(axis=0))

        defaults, odds_ratio = np.empty((size, 2, count), bool), np.ones((2, count))
        for i, odds in enumerate(np.exp(multipliers.clip(-8, 8))):
            mean = np.einsum("j,jhn->hn", factor[i, :i], scores[:i])
            cut = (thresholds[i] * radii - mean) / factor[i, i]
            chance = special.ndtr(-cut)
            total = 1 + chance * (odds - 1)
            falls = random.random(count) * total[1] < chance[1] * odds
            area = np.where(falls, chance[1], 1 - chance[1]) * (1 - random.random(count))
            scores[i, 1] = special.ndtri(area.clip(1e-300, 1 - 1e-16)) * np.where(falls, -1, 1)
            defaults[i] = scores[i, 0] > cut[0], falls
            odds_ratio *= np.where(defaults[i], odds, 1) / total
        forcing = np.einsum("i,ihn->hn", 1 / (size * self.pd), defaults)
        # The two proposals alternate, so that any run of whole rounds is a fair sample.
        bits = np.packbits(defaults.T.reshape(-1, size), axis=1)
        return bits, (2 / np.maximum(forcing + odds_ratio, 1e-300)).T.ravel()
