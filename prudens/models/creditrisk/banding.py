"""Turning exposures into whole numbers of loss units."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models.creditrisk.portfolio import Portfolio

_METHODS = ("split", "nearest", "up")
_SPLIT, _NEAREST, _UP = range(3)
# An exposure this close to a band, relatively, is on it: 0.3 / 0.1 is not quite 3.
_SNAP = 1e-12


@dataclass(frozen=True)
class Banding:
    """How losses are put on a lattice.

    Attributes
    ----------
    method
        ``split`` shares a default between the two nearest bands, keeping both its probability and
        its expected loss. ``nearest`` rounds, as in Fernández (2010). ``up`` rounds up and lowers
        the PD to keep expected loss, as in Credit Suisse Financial Products (1997).
    unit
        Width of a band. If None it is made fine enough for `tolerance`, except that ``up`` takes
        Credit Suisse's hundredth of the largest exposure, rounded up.
    coverage
        Only the largest exposures that make up this share of the total count.
    interpolate
        Whether VaR is interpolated linearly between bands, as Credit Suisse does.
    tolerance
        The aim for the bound on VaR's error, as a share of VaR.
    """

    method: Literal["split", "nearest", "up"] = "split"
    unit: float | None = None
    coverage: float = 1.0
    interpolate: bool = False
    tolerance: float = 0.005

    def __post_init__(self) -> None:
        if self.method not in _METHODS:
            raise ValueError(f"method is {self.method!r}; use one of {', '.join(_METHODS)}.")
        if self.unit is not None and not 0 < self.unit < math.inf:
            raise ValueError(f"unit is {self.unit}; give a positive amount, or None.")
        for name in ("coverage", "tolerance"):
            if not 0 < getattr(self, name) <= 1:
                raise ValueError(f"{name} is {getattr(self, name)}; it must be within (0, 1].")

    def fixed_unit(self, book: Portfolio) -> float | None:
        """The unit, where it is not Prudens's to choose."""
        if self.unit is None and self.method == "up":
            return float(max(1, math.ceil(book.exposure.max(initial=0) / 100)))
        return self.unit

    def rule(self, book: Portfolio, unit: float) -> tuple[float, int, float]:
        """What `place` takes: the unit, the method's code, and the least exposure that counts."""
        least = 0.0
        if self.coverage < 1 and len(book.exposure):
            falling = np.sort(book.exposure)[::-1]
            running = np.cumsum(falling)
            least = float(
                falling[np.searchsorted(running, self.coverage * running[-1] * (1 - _SNAP))]
            )
        return float(unit), _METHODS.index(self.method), least


Rule = tuple[float, int, float]


@dataclass(frozen=True)
class Bands:
    """A banded book. Columns are factors, idiosyncratic first, and amounts are in units."""

    rule: Rule
    # Expected defaults in each band; those in band 0 cost nothing, and are left at 0.
    rates: Floats
    # Expected defaults above the last band.
    beyond: Floats
    # Banding changes a default's size by some d: the rate-weighted sums of d and d², and max |d|.
    shift: Floats
    squared_shift: Floats
    widest_shift: float


def band(book: Portfolio, rule: Rule, size: int) -> Bands:
    """The book in bands 0 to `size` - 1."""
    columns = book.shares.shape[1]
    rates, sums = np.zeros((size + 1, columns)), np.zeros((2, columns))
    widest = _fill(book.exposure, book.pd, book.classes, book.shares, rule, rates, sums)
    rates[0] = 0
    return Bands(rule, rates[:size], rates[size], sums[0], sums[1], widest)


@kernel
def place(exposure: float, rule: Rule) -> tuple[float, float, float, float]:
    """An exposure in units, the two bands where its default may land, and the higher's chance."""
    unit, method, least = rule
    exact = exposure / unit
    nearest = np.floor(exact + 0.5)
    if abs(exact - nearest) <= _SNAP * exact:
        exact = nearest
    if exposure < least or exact == 0:
        return exact, 0.0, 0.0, 0.0
    if method == _NEAREST or exact == nearest:
        return exact, nearest, nearest, 1.0
    low = np.floor(exact)
    if method == _UP:
        return exact, 0.0, low + 1, exact / (low + 1)
    return exact, low, low + 1, exact - low


@kernel
def _fill(
    exposure: Floats,
    pd: Floats,
    classes: Ints,
    shares: Floats,
    rule: Rule,
    rates: Floats,
    sums: Floats,
) -> float:
    last, widest = len(rates) - 1.0, 0.0
    for i in range(len(exposure)):
        if pd[i] == 0:
            continue
        exact, low, high, chance = place(exposure[i], rule)
        if exact >= last and high > 0:
            # Past the lattice only a default's chance matters, not its band.
            exact = low = high = last
        down, up = low - exact, high - exact
        widest = max(widest, max(abs(down), abs(up)))
        shift = down + chance * (up - down)
        squared = down * down + chance * (up * up - down * down)
        lower, upper = int(low), int(high)
        row = classes[i]
        for k in range(shares.shape[1]):
            rate = pd[i] * shares[row, k]
            rates[lower, k] += rate * (1 - chance)
            rates[upper, k] += rate * chance
            sums[0, k] += rate * shift
            sums[1, k] += rate * squared
    return widest


@kernel
def common_unit(exposure: Floats, pd: Floats, top: float, finest: float) -> float:
    """The largest unit that divides all exposures up to `top`; 0 if it is below `finest`."""
    divisor, largest = 0.0, 0.0
    for i in range(len(exposure)):
        if pd[i] == 0 or exposure[i] == 0 or exposure[i] > top:
            continue
        largest = max(largest, exposure[i])
        kept, rest = exposure[i], divisor
        while rest > 1e-3 * finest:
            kept, rest = rest, abs(kept - rest * np.floor(kept / rest + 0.5))
        if kept < finest:
            return 0.0
        # Euclid's steps pile up rounding, which this clears.
        divisor = largest / np.floor(largest / kept + 0.5)
    for i in range(len(exposure)):
        if pd[i] > 0 and 0 < exposure[i] <= top:
            exact = exposure[i] / divisor
            if abs(exact - np.floor(exact + 0.5)) > _SNAP * exact:
                return 0.0
    return divisor
