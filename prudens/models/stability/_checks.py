"""Checks on the arguments that the stability functions share."""

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats

_ROUNDING = 1e-8
FEWEST_POINTS = 1000


def checked_pds(pds: ArrayLike, name: str = "pds") -> Floats:
    values = np.array(pds, dtype=float)
    if values.ndim != 1 or not values.size:
        raise ValueError(f"{name} has shape {values.shape}; give one PD for each entity.")
    bad = values[~((values > 0) & (values < 1))]
    if bad.size:
        raise ValueError(f"{name} holds {bad[0]}; give fractions strictly between 0 and 1.")
    return values


def checked_correlation(correlation: ArrayLike, size: int) -> Floats:
    """The matrix, cleared of rounding. A single number stands for every pair."""
    matrix = np.array(correlation, dtype=float)
    if matrix.ndim == 0:
        matrix = np.where(np.eye(size, dtype=bool), 1.0, matrix)
    if matrix.shape != (size, size):
        raise ValueError(f"correlation has shape {matrix.shape}; give {size} rows and columns.")
    bad = matrix[~(np.abs(matrix) <= 1 + _ROUNDING)]
    if bad.size:
        raise ValueError(f"correlation holds {bad[0]}; give values from -1 to 1.")
    fault = max(np.abs(matrix - matrix.T).max(), np.abs(matrix.diagonal() - 1).max())
    if fault > _ROUNDING:
        raise ValueError(f"correlation is off by {fault:.3g}; make it symmetric, with diagonal 1.")
    matrix = np.ascontiguousarray(np.clip((matrix + matrix.T) / 2, -1, 1))
    np.fill_diagonal(matrix, 1)
    lowest = np.linalg.eigvalsh(matrix)[0]
    if lowest < -_ROUNDING:
        raise ValueError(
            f"correlation has the eigenvalue {lowest:.3g}, so no distribution has it; "
            "repair it to the nearest correlation matrix first."
        )
    return matrix


def checked_members(size: int, watchlist: int) -> int:
    if not 0 <= watchlist < size:
        raise ValueError(f"watchlist is {watchlist}; give a count from 0 to {size - 1}.")
    return size - watchlist


def check_effort(relative_error: float, max_points: int) -> None:
    if not 0 < relative_error < 1:
        raise ValueError(f"relative_error is {relative_error}; give a fraction such as 0.001.")
    if not max_points >= FEWEST_POINTS:
        raise ValueError(f"max_points is {max_points}; allow at least {FEWEST_POINTS}.")


def check_degrees_of_freedom(degrees: float | None) -> None:
    if degrees is not None and not 1 <= degrees < np.inf:
        raise ValueError(f"degrees_of_freedom is {degrees}; give 1 or more, or None for a normal.")
