"""Checks on the arguments that the stability functions share."""

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import require

FEWEST_POINTS = 1000


def checked_pds(pd: ArrayLike, name: str = "pd") -> Floats:
    values = np.array(pd, dtype=float)
    if values.ndim != 1 or not values.size:
        raise ValueError(f"{name} has shape {values.shape}; give one PD for each entity.")
    require(name, values, (values > 0) & (values < 1), "give fractions strictly between 0 and 1")
    return values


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
