"""Checks on arguments."""

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats


def check_share(name: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise ValueError(f"{name} is {value}; give a fraction from 0 to 1.")


def check_amounts(name: str, values: Floats, *, signed: bool = False) -> None:
    bad = ~np.isfinite(values) if signed else ~(np.isfinite(values) & (values >= 0))
    if bad.any():
        wanted = "finite amounts" if signed else "finite amounts of 0 or more"
        raise ValueError(f"{name} holds {values[bad][0]}; give {wanted}.")


def by_bank(name: str, values: ArrayLike, banks: int, *, signed: bool = False) -> Floats:
    amounts = np.array(values, dtype=float)
    if amounts.shape != (banks,):
        raise ValueError(f"{name} has shape {amounts.shape}; give one value for each of {banks}.")
    check_amounts(name, amounts, signed=signed)
    return amounts


def prior_losses_of(values: ArrayLike | None, banks: int, dimensions: int = 1) -> Floats:
    if values is None:
        return np.zeros(banks)
    losses = np.asarray(values, dtype=float)
    if losses.ndim != dimensions or losses.shape[-1] != banks:
        wanted = f"({banks},)" if dimensions == 1 else f"(draws, {banks})"
        raise ValueError(f"prior_losses has shape {losses.shape}; give {wanted}.")
    if not (losses >= 0).all():
        raise ValueError(f"prior_losses holds {losses.min()}; give amounts of 0 or more.")
    return losses


def shocked_flags(shocked: ArrayLike, banks: int) -> Flags:
    """Positions, or one flag a bank, as flags."""
    given = np.atleast_1d(shocked)
    if given.dtype == bool and given.shape == (banks,):
        return given.copy()
    if given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= banks):
        raise ValueError(f"shocked is {given}; give positions from 0 to {banks - 1}.")
    flags = np.zeros(banks, dtype=bool)
    flags[given.astype(int)] = True
    return flags
