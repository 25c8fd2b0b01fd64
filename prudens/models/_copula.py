"""The normal or Student-t copula: its correlation matrix, its quantiles, and claims under it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from prudens.models._arrays import Floats, Ints
from prudens.models._checks import checked, require

# SciPy's quantile of Student's t goes wrong not far below this, in the end even in its sign.
NEGLIGIBLE_PD = 1e-100
# Eigenvalues this near zero are rounding.
ZERO_EIGENVALUE = 1e-11
# How far a matrix that is given may be from a valid one.
_ROUNDING = 1e-8
_REPAIR = "repair it with prudens.models.merton.nearest_correlation"


def quantile(chances: Floats, degrees_of_freedom: float | None) -> Floats:
    """Return quantiles of Student's t or, with no degrees of freedom, of the standard normal."""
    if degrees_of_freedom is None:
        return np.asarray(ndtri(chances))
    return np.where(chances > 0, stdtrit(degrees_of_freedom, chances), -np.inf)


def checked_correlation(correlation: ArrayLike, size: int) -> Floats:
    """Return the matrix, cleared of rounding. A single number stands for every pair."""
    matrix = _symmetric(correlation, size)
    _check_lowest(np.linalg.eigvalsh(matrix).min(initial=0))
    return matrix


def correlation_root(correlation: ArrayLike, size: int) -> Floats:
    """Return the symmetric square root: unique, and defined for singular matrices too."""
    values, vectors = np.linalg.eigh(_symmetric(correlation, size))
    _check_lowest(values.min(initial=0))
    root: Floats = (vectors * np.sqrt(np.where(values > ZERO_EIGENVALUE, values, 0))) @ vectors.T
    return root


def _symmetric(correlation: ArrayLike, size: int) -> Floats:
    matrix = np.asarray(correlation, dtype=float)
    if matrix.ndim == 0:
        matrix = np.where(np.eye(size, dtype=bool), 1.0, matrix)
    if matrix.shape != (size, size):
        raise ValueError(
            f"correlation has shape {matrix.shape}; give {size} rows and columns, one for each PD."
        )
    within = abs(matrix) <= 1 + _ROUNDING
    require("correlation", matrix, within, f"give values from -1 to 1, or {_REPAIR}")
    fault = max(abs(matrix - matrix.T).max(initial=0), abs(matrix.diagonal() - 1).max(initial=0))
    if fault > _ROUNDING:
        raise ValueError(f"correlation is off by {fault:.3g}; make it symmetric, with diagonal 1.")
    matrix = np.ascontiguousarray(np.clip((matrix + matrix.T) / 2, -1, 1))
    np.fill_diagonal(matrix, 1)
    return matrix


def _check_lowest(eigenvalue: float) -> None:
    if eigenvalue < -_ROUNDING:
        raise ValueError(
            f"correlation has the eigenvalue {eigenvalue:.3g}, so no distribution has it; "
            f"{_REPAIR}."
        )


@dataclass(frozen=True)
class Terms:
    """The terms of some claims, apart from their amounts. `pd` and `root` go by counterparty."""

    pd: Floats
    root: Floats
    counterparty: Ints
    lgd_mean: Floats
    lgd_sd: Floats


def checked_terms(
    pd: ArrayLike,
    correlation: ArrayLike,
    lgd_mean: ArrayLike,
    lgd_sd: ArrayLike,
    counterparty: ArrayLike | None,
    degrees_of_freedom: float | None,
) -> Terms:
    """Check the arguments that `credit_var` and `build_placements` share."""
    pds = checked("pd", np.array(pd, float, ndmin=1), 1)
    if pds.ndim != 1:
        raise ValueError(f"pd has shape {pds.shape}; give one PD for each counterparty.")
    if (dof := degrees_of_freedom) is not None:
        require("degrees_of_freedom", dof, 2 <= dof < np.inf, "give a finite number from 2 up")
    names = np.arange(len(pds))
    owed_by = names if counterparty is None else np.atleast_1d(counterparty)
    require("counterparty", owed_by, np.isin(owed_by, names), "give positions in pd")
    means, sds = (np.full(owed_by.shape, lgd, float) for lgd in (lgd_mean, lgd_sd))
    root = correlation_root(correlation, len(pds))
    return Terms(pds, root, owed_by.astype(np.int64), checked("lgd_mean", means, 1), sds)
