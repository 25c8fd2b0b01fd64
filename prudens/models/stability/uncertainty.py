"""Correlations together with their sampling errors."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from prudens.models._arrays import Floats
from prudens.models._range import persistence
from prudens.models._result import Result
from prudens.models.stability.correlation import threshold_correlation
from prudens.models.stability.orthant import default_thresholds

# Fisher's z is infinite at a correlation of 1, as of two names on the same quotes.
LARGEST_CORRELATION = 1 - 1e-6
# No matrix comes nearer than this to a singular one, whose JPoD is an artefact.
_LEAST_EIGENVALUE = 1e-3
_STEPS = 4


@dataclass(frozen=True)
class UncertainCorrelation(Result):
    """A positive definite correlation matrix, and the standard errors of its entries.

    Attributes
    ----------
    matrix
        The correlations.
    errors
        The standard error of each one's Fisher z, which is artanh(correlation).
    sample
        The correlations before their noise was taken out. They need not make a valid matrix.
    """

    matrix: Floats
    errors: Floats
    sample: Floats

    _axes = {"entity other_entity": "matrix errors sample"}

    def block(self, places: ArrayLike) -> "UncertainCorrelation":
        """Return the same for some of the entities."""
        block = np.ix_(np.asarray(places), np.asarray(places))
        return UncertainCorrelation(self.matrix[block], self.errors[block], self.sample[block])

    def moved(self, weights: Floats, deviations: float) -> Floats:
        """Return the matrix whose weighted mean z lies so many of its standard errors away.

        Every correlation moves together. The move is made in steps, because the error of a mean
        grows as the correlations rise.
        """
        z, matrix = fisher_z(self.matrix), self.matrix
        for _ in range(_STEPS):
            share = error_share(matrix, weights * self.errors)
            z = z + deviations / _STEPS * share * self.errors
            matrix = _positive_definite(np.tanh(z))
        return matrix

    def pair_limits(self, deviations: float) -> list[Floats]:
        """Return the matrices with every correlation at its own lower limit, and at its upper.

        The upper starts from the sample, since taking out noise also weakens the closest ties.
        """
        move = deviations * self.errors
        ends = fisher_z(self.matrix) - move, fisher_z(self.sample) + move
        return [_positive_definite(np.tanh(z)) for z in ends]


def level_uncertainty(pd_history: ArrayLike) -> UncertainCorrelation:
    """What the paper's correlations of levels say about the true ones.

    Each level is much like the one before, so twelve of a random walk are worth about five
    independent ones. The levels are taken as autoregressive, with one persistence for all.

    Parameters
    ----------
    pd_history
        Observations by entities, with no gap and no flat series.

    Examples
    --------
    Rising together for twelve weeks says little:

    >>> history = [[0.01 + 0.001 * week, 0.02 + 0.0001 * week**2] for week in range(12)]
    >>> round(float(level_uncertainty(history).errors[0, 1]), 2)
    0.71
    """
    sample = threshold_correlation(pd_history)
    levels = default_thresholds(np.asarray(pd_history, float))
    error = _error_of_levels(len(levels), persistence(levels))
    return without_noise(sample, np.full(sample.shape, error))


def without_noise(sample: Floats, errors: Floats) -> UncertainCorrelation:
    """Draw the correlations toward their mean, until they differ only as much as the true ones.

    Noise spreads a sample's correlations apart, which would make the JPoD of many entities far
    too low. A pair whose correlation is NaN takes the mean.
    """
    z, size = fisher_z(sample), len(sample)
    apart = np.abs(sample) < LARGEST_CORRELATION
    if size > 2 and apart.any():
        weights = apart * errors**-2
        mean = np.average(z[apart], weights=weights[apart])
        gaps = np.where(apart, z - mean, 0)
        # How closely an entity follows all the rest is known better than any one of its pairs.
        own = (weights * gaps).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-12)
        of_entities = (own[:, None] + own) * (size - 1) / (size - 2)
        parts = zip((of_entities, gaps - of_entities), _noise_shares(mean, size), strict=True)
        kept = sum(_drawn_in(part, share * errors**2, weights**2) for part, share in parts)
        z = np.where(apart, mean + kept, np.nan_to_num(z, nan=mean))
    matrix = _positive_definite(np.tanh(np.nan_to_num(z)))
    return UncertainCorrelation(matrix, errors, np.where(np.isnan(sample), matrix, sample))


def _noise_shares(mean_z: float, size: int) -> tuple[float, float]:
    """Return the shares of the variance of z that fall on the entities, and on the pairs alone.

    They are exact for equal correlations. The rest is common to all pairs, and spreads none.
    """
    rho, pairs = max(math.tanh(mean_z), 0), size * (size - 1) / 2
    # The correlation of two pairs' errors, with an entity in common and without.
    linked, disjoint = rho * (1 + 1.5 * rho) / (1 + rho) ** 2, 2 * rho**2 / (1 + rho) ** 2
    return (
        (1 + (size - 4) * linked - (size - 3) * disjoint) * (size - 1) / pairs,
        (1 - 2 * linked + disjoint) * (pairs - size) / pairs,
    )


def _drawn_in(gaps: Floats, noise: Floats, weights: Floats) -> Floats:
    """Scale gaps down, so that their variance loses that of the noise."""
    spread = max(float(np.average(gaps**2 - noise, weights=weights)), 0.0)
    return np.asarray(gaps * np.sqrt(spread / np.maximum(spread + noise, 1e-12)))


def error_share(matrix: Floats, weights: Floats) -> float:
    """Return the error of a weighted mean of Fisher's z, as a share of the error of a single z.

    It follows from the covariances of sample correlations (Pearson and Filon, 1898).
    """
    weights = np.where(np.eye(len(matrix), dtype=bool), 0.0, weights + weights.T)
    if not weights.any():
        return 1.0
    slopes = weights / weights.sum() / np.maximum(1 - matrix**2, 1e-12)
    product = (slopes - np.diag((slopes * matrix).sum(axis=1))) @ matrix
    return math.sqrt(min(max(2 * float((product * product.T).sum()), 0.0), 1.0))


def fisher_z(correlation: Floats) -> Floats:
    return np.asarray(np.arctanh(np.clip(correlation, -LARGEST_CORRELATION, LARGEST_CORRELATION)))


def _positive_definite(matrix: Floats) -> Floats:
    """Raise the lowest eigenvalues. The result does not depend on the eigenvectors' signs."""
    matrix = np.where(np.eye(len(matrix), dtype=bool), 1.0, matrix)
    values, vectors = np.linalg.eigh(matrix)
    raised = matrix + (vectors * np.maximum(_LEAST_EIGENVALUE - values, 0)) @ vectors.T
    scale = np.sqrt(raised.diagonal())
    raised = (raised + raised.T) / 2 / np.outer(scale, scale)
    np.fill_diagonal(raised, 1)
    return np.asarray(raised)


def _error_of_levels(count: int, carried: float) -> float:
    """Return the error of z from the effective degrees of freedom (Dutilleul, 1993)."""
    # The variogram stands in for the covariances, which a random walk does not have.
    gaps = linalg.toeplitz(np.append(0, np.cumsum(carried ** np.arange(count - 1))))
    centred = gaps - gaps.mean(axis=0) - gaps.mean(axis=1, keepdims=True) + gaps.mean()
    freedom = np.trace(centred) ** 2 / (centred**2).sum()
    # Independent observations then give Fisher's 1 / √(count - 3).
    return math.sqrt((count - 1) / max(count - 3, 1) / freedom)
