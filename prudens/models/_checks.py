"""Checks on arguments. Each error gives the argument's name, the bad value and the remedy."""

import math

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats


def require(name: str, values: ArrayLike, valid: ArrayLike, remedy: str) -> None:
    """Raise on the first of `values` that is not `valid`."""
    if not np.all(valid):
        bad = np.asarray(values)[~np.asarray(valid)].flat[0]
        raise ValueError(f"{name} holds {bad}; {remedy}.")


def checked(name: str, values: ArrayLike, high: float = math.inf) -> Floats:
    """Return the values as an array that kernels accept, all finite and within [0, high]."""
    array: Floats = np.require(values, np.float64, ["C", "W", "E"])
    if array.size and not (array.min() >= 0 and array.max() <= min(high, 1e150)):
        bad = array[~((array >= 0) & (array <= min(high, 1e150)))].flat[0]
        allowed = "finite and not negative" if math.isinf(high) else f"within [0, {high:g}]"
        raise ValueError(f"{name} holds {bad}; every value must be {allowed}.")
    return array


def check_share(name: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise ValueError(f"{name} is {value}; give a fraction from 0 to 1.")


def checked_levels(levels: ArrayLike) -> Floats:
    wanted = np.array(levels, float, ndmin=1)
    if wanted.ndim != 1 or not wanted.size:
        raise ValueError(f"levels is {wanted}; give a list of fractions, such as [0.99].")
    require("levels", wanted, (wanted > 0) & (wanted < 1), "give fractions, such as 0.99")
    return wanted


def by_bank(name: str, values: ArrayLike, banks: int, *, signed: bool = False) -> Floats:
    amounts = np.array(values, dtype=float)
    if amounts.shape != (banks,):
        raise ValueError(f"{name} has shape {amounts.shape}; give one value for each of {banks}.")
    require(name, amounts, np.isfinite(amounts), "give finite amounts")
    return amounts if signed else checked(name, amounts)


def flags_of(name: str, positions: ArrayLike, count: int) -> Flags:
    """Return a flag for each of `count`, given positions among them or the flags themselves."""
    given = np.atleast_1d(positions)
    if given.dtype == bool and given.shape == (count,):
        return given.copy()
    if given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= count):
        remedy = f"give positions from 0 to {count - 1}" if count else "there is none to name"
        raise ValueError(f"{name} is {given}; {remedy}.")
    flags = np.zeros(count, dtype=bool)
    flags[given.astype(int)] = True
    return flags
