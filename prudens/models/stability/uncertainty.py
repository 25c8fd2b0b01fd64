"""Correlations together with their sampling errors."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from prudens.models._arrays import Floats
from prudens.models._range import persistence
from prudens.models.stability.correlation import threshold_correlation
from prudens.models.stability.orthant import default_thresholds

# Fisher's z is infinite at a correlation of 1, as of two names on the same quotes.
LARGEST_CORRELATION = 1 - 1e-6
# No matrix comes nearer than this to a singular one, whose JPoD is an artefact.
_LEAST_EIGENVALUE = 1e-3
_STEPS = 4


@dataclass(frozen=True)
class UncertainCorrelation:
    """A positive definite correlation matrix, and the standard errors of its entries.

    Attributes
    ----------
    matrix
        The correlations.
    errors
        The standard error of each one's Fisher z, which is artanh(correlation).
    """

    matrix: Floats
    errors: Floats

    def block(self, places: ArrayLike) -> "UncertainCorrelation":
        """Return the same for some of the entities."""
        block = np.ix_(np.asarray(places), np.asarray(places))
        return UncertainCorrelation(self.matrix[block], self.errors[block])

    def moved(self, weights: Floats, deviations: float) -> Floats:
        """Return the matrix whose weighted mean z lies so many of its standard errors away.

        Every correlation moves together. The move is made in steps, because the error of a mean
        grows as the correlations rise. With weights of zero, each moves by its own error.
        """
        z, matrix = fisher_z(self.matrix), self.matrix
        for _ in range(_STEPS):
            share = error_share(matrix, weights * self.errors)
            z = z + deviations / _STEPS * share * self.errors
            matrix = _positive_definite(np.tanh(z))
        return matrix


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
    z = fisher_z(sample)
    apart = np.abs(sample) < LARGEST_CORRELATION
    if apart.any():
        mean = np.average(z[apart], weights=errors[apart] ** -2)
        z = np.where(np.isnan(z), mean, z)
        # An error that all pairs share moves their mean, and does not spread them.
        noise = errors**2 * (1 - error_share(_positive_definite(np.tanh(z)), 1.0 * apart) ** 2)
        excess = ((z - mean) ** 2 - noise)[apart]
        spread = max(float(np.average(excess, weights=errors[apart] ** -4)), 0.0)
        kept = np.sqrt(spread / np.maximum(spread + noise, 1e-12))
        z = np.where(apart, mean + kept * (z - mean), z)
    return UncertainCorrelation(_positive_definite(np.tanh(np.nan_to_num(z))), errors)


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
