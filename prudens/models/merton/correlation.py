"""From measured rank correlations to a matrix that a copula can use."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import require
from prudens.models._copula import ZERO_EIGENVALUE
from prudens.models._result import Result
from prudens.models.merton.kendall import KendallMatrix

_MOST_ITERATIONS = 5000


@dataclass(frozen=True)
class NearestCorrelation(Result):
    """A valid matrix. After a repair it is singular, so it has no Cholesky factor.

    Attributes
    ----------
    distance
        Frobenius norm of the change.
    smallest_eigenvalue
        Of the matrix given, once made symmetric.
    converged
        If false, `matrix` is still valid, but a nearer one may exist.
    """

    matrix: Floats
    distance: float
    smallest_eigenvalue: float
    converged: bool

    _axes = {"entity other_entity": "matrix"}


def nearest_correlation(matrix: ArrayLike) -> NearestCorrelation:
    """The nearest correlation matrix in the Frobenius norm, by Higham's (2002) projections.

    A valid matrix comes back unchanged.

    Examples
    --------
    No three variables can all be correlated below -1/2:

    >>> found = nearest_correlation([[1, -0.9, -0.9], [-0.9, 1, -0.9], [-0.9, -0.9, 1]])
    >>> print(f"{found.matrix[0, 1]:.4f} {found.distance:.4f}")
    -0.5000 0.9798
    """
    given = np.asarray(matrix, float)
    if given.ndim != 2 or given.shape[0] != given.shape[1]:
        raise ValueError(f"matrix has shape {given.shape}; give a square matrix.")
    require("matrix", given, np.isfinite(given), "give a correlation for every pair")
    nearest = (given + given.T) / 2
    smallest = float(np.linalg.eigvalsh(nearest).min(initial=np.inf))
    np.fill_diagonal(nearest, 1)
    converged = True
    if np.linalg.eigvalsh(nearest).min(initial=0) < -ZERO_EIGENVALUE:
        nearest, converged = _project(nearest)
    distance = float(np.sqrt(np.sum((nearest - given) ** 2)))
    return NearestCorrelation(nearest, distance, smallest, converged)


def _project(matrix: Floats) -> tuple[Floats, bool]:
    # With Dykstra's correction, the alternating projections only ever move the diagonal.
    shifted = matrix.copy()
    for _ in range(_MOST_ITERATIONS):
        values, vectors = np.linalg.eigh(shifted)
        positive = (vectors * values.clip(0)) @ vectors.T
        missing = 1 - positive.diagonal()
        if converged := bool(abs(missing).max() < 1e-10):
            break
        shifted[np.diag_indices_from(shifted)] += missing
    scale = np.sqrt(positive.diagonal())
    nearest = ((positive + positive.T) / 2 / np.outer(scale, scale)).clip(-1, 1)
    np.fill_diagonal(nearest, 1)
    return nearest, converged


@dataclass(frozen=True)
class CopulaCorrelation:
    repaired: NearestCorrelation
    # Off the diagonal: the pairs with a tau of their own. The rest were given `mean`.
    measured: Flags
    mean: float


def copula_correlation(
    kendall: KendallMatrix, min_common: int, sine: bool, fallback: float
) -> CopulaCorrelation:
    """Fill the pairs that cannot be measured with the mean of the others, then repair."""
    matrix = np.sin(np.pi / 2 * kendall.tau) if sine else kendall.tau
    measured = (kendall.common >= min_common) & ~np.isnan(matrix)
    np.fill_diagonal(measured, False)
    mean = float(matrix[measured].mean()) if measured.any() else fallback
    filled = np.where(measured, matrix, mean)
    np.fill_diagonal(filled, 1)
    return CopulaCorrelation(nearest_correlation(filled), measured, mean)
