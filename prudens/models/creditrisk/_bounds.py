"""Chernoff bounds: on where a loss can lie, and on how far banding can have moved it."""

import math

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models.creditrisk.banding import Bands

# The probability that a lattice may leave out on either side.
TRUNCATION = 1e-12

# A double's leading 14 bits number a grid with four points to each doubling.
_DROPPED_BITS = 50
_GRID = (np.arange(8188, dtype=np.int64) << _DROPPED_BITS).view(np.float64)
# Any exponent gives a valid bound, so a coarse search is enough.
_EXPONENTS = np.geomspace(1e-2, 1e3, 64)
_LARGEST_POWER = 500.0


def loss_range(
    exposure: Floats, pd: Floats, classes: Ints, shares: Floats, variances: Floats
) -> tuple[float, float]:
    """Losses below and above which lies a probability of at most `TRUNCATION`."""
    rates = np.zeros((len(_GRID), shares.shape[1]))
    first, last = _sketch(exposure, exposure.view(np.int64), pd, classes, shares, _GRID, rates)
    if last < first:
        return 0.0, 0.0
    sizes, rates = _GRID[first : last + 1], rates[first : last + 1]
    means = np.einsum("j,jk->k", sizes, rates)
    variance = np.einsum("j,jk->", sizes**2, rates) + (variances * means**2).sum()
    exponents = _exponents(variance, variances, sizes[-1])
    powers = np.multiply.outer(np.stack([-exponents, exponents]), sizes)
    growth = np.einsum("stj,jk->stk", np.expm1(powers), rates)
    below, above = ((_cumulant(growth, variances) - math.log(TRUNCATION)) / exponents).min(axis=1)
    return max(0.0, -below), above


def shift_bound(bands: Bands, variances: Floats, chances: Floats) -> Floats:
    """For each chance, an amount that banding moves the loss by, either way, at most that often.

    The change is itself a CreditRisk+ sum of signed terms, bounded as in Bennett (1962). The same
    amount bounds the change's expected shortfall at that chance.
    """
    widest = bands.widest_shift
    if widest == 0:
        return np.zeros(chances.shape)
    variance = bands.squared_shift.sum() + (variances * bands.shift**2).sum()
    exponents = _exponents(variance, variances, widest)
    curve = (np.expm1(exponents * widest) - exponents * widest) / widest**2
    growth = np.outer(exponents, np.abs(bands.shift)) + np.outer(curve, bands.squared_shift)
    bounds = (_cumulant(growth, variances) - np.log(chances)[..., None]) / exponents
    return np.asarray(bounds.min(axis=-1) * bands.rule[0])


def _exponents(variance: float, variances: Floats, largest: float) -> Floats:
    exponents = _EXPONENTS / max(math.sqrt(variance * max(1.0, variances.max())), largest)
    return np.minimum(exponents, _LARGEST_POWER / largest)


def _cumulant(growth: Floats, variances: Floats) -> Floats:
    """The log of the moment generating function, from each factor's Σ rate x (e^(t x) - 1)."""
    gamma = variances > 0
    total: Floats = growth[..., ~gamma].sum(axis=-1)
    if gamma.any():
        with np.errstate(divide="ignore"):
            logs = np.log1p(-np.minimum(variances[gamma] * growth[..., gamma], 1))
        total -= (logs / variances[gamma]).sum(axis=-1)
    return total


@kernel
def _sketch(
    exposure: Floats,
    bits: Ints,
    pd: Floats,
    classes: Ints,
    shares: Floats,
    grid: Floats,
    rates: Floats,
) -> tuple[int, int]:
    """Spread each default over the grid points around it, which can only widen the bounds."""
    first, last = len(grid), 0
    for i in range(len(exposure)):
        if pd[i] == 0 or exposure[i] == 0:
            continue
        j = bits[i] >> _DROPPED_BITS
        first, last = min(first, j), max(last, j + 1)
        higher = (exposure[i] - grid[j]) / (grid[j + 1] - grid[j])
        for k in range(shares.shape[1]):
            rate = pd[i] * shares[classes[i], k]
            rates[j, k] += rate * (1 - higher)
            rates[j + 1, k] += rate * higher
    return first, last
