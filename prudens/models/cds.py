"""Hazard rates bootstrapped from a curve of CDS spreads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root
from scipy.special import exprel

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import require
from prudens.models._result import Labels, Result

__all__ = ["HazardCurve", "bootstrap_hazards"]

# Premiums accrue on actual/360, and a year has 365 days.
_ACCRUAL = 365 / 360
_HIGHEST_HAZARD = 100.0


@dataclass(frozen=True)
class HazardCurve(Result):
    """Yearly default intensities. Each holds up to its tenor, and the last one beyond it too.

    Attributes
    ----------
    tenors
        In years.
    hazards, annuities
        With the shape of the spreads. An annuity is the value today of a spread of 1 up to that
        tenor, so a contract with a fixed coupon costs (spread - coupon) × annuity up front.
    consistent
        For each curve, whether its hazards give back every quote. If a quote is so far below the
        one before that it needs a negative hazard, it gets 0.
    """

    tenors: Floats
    hazards: Floats
    annuities: Floats
    consistent: Flags

    _axes = {"tenor": "hazards annuities", "": "consistent"}

    def _labels(self) -> Labels:
        return {"tenor": self.tenors}

    def pd(self, years: float = 1.0) -> Floats:
        """Return the probability of default within so many years, for each curve."""
        require("years", years, years >= 0, "give a horizon of 0 or more")
        spans = np.diff(np.minimum([0, *self.tenors[:-1], np.inf], years))
        pds: Floats = -np.expm1(-(self.hazards * spans).sum(axis=-1))
        return pds


def bootstrap_hazards(
    tenors: ArrayLike,
    spreads_bp: ArrayLike,
    recovery: ArrayLike = 0.4,
    discount: Callable[[Floats], ArrayLike] = np.ones_like,
) -> HazardCurve:
    """The hazards, constant between tenors, at which each CDS is worth nothing.

    Premiums are paid quarterly on actual/360, with what has accrued on default. Protection pays
    1 - recovery at the moment of default.

    Parameters
    ----------
    tenors
        In years, rising.
    spreads_bp
        Par spreads in basis points: one for each tenor, or a row of them for each curve.
    recovery
        One for all, or one for each curve.
    discount
        Gives the discount factors of an array of years. By default interest is 0.

    Examples
    --------
    >>> curve = bootstrap_hazards([1, 2, 3, 5], [140, 175, 210, 265])
    >>> round(float(curve.pd()), 4), curve.hazards.round(3).tolist()
    (0.0234, [0.024, 0.036, 0.048, 0.061])
    """
    years, spreads = np.array(tenors, float, ndmin=1), np.array(spreads_bp, float, ndmin=1)
    recovered = np.asarray(recovery, float)
    if years.ndim != 1 or not years.size or spreads.shape[-1] != len(years):
        raise ValueError(f"spreads_bp has shape {spreads.shape}; give one for each of the tenors.")
    rising = (np.diff(years, prepend=0) > 0) & (years <= 100)
    require("tenors", years, rising, "give years up to 100, each above the one before")
    require("spreads_bp", spreads, np.isfinite(spreads) & (spreads >= 0), "give 0 or more")
    require("recovery", recovered, (recovered >= 0) & (recovered < 1), "give a fraction below 1")

    shape = spreads.shape[:-1]
    hazards, annuities = np.zeros((2, *spreads.shape))
    alive, annuity, defaults = np.ones(shape), np.zeros(shape), np.zeros(shape)
    consistent = np.ones(shape, bool)
    for place, (start, end) in enumerate(zip([0, *years], years, strict=False)):
        quarters = np.arange(np.floor(4 * start) + 1, np.ceil(4 * end)) / 4
        times = np.array([start, *quarters, end])
        factors = np.asarray(discount(times), float)
        require("discount", factors, factors > 0, "give factors above 0")
        legs = partial(_legs, times, factors)
        # What a default costs, in years of this premium.
        rate = spreads[..., place] / 1e4 / (1 - recovered)
        state = rate, alive, annuity, defaults
        value = partial(_buyers_value, legs)
        found = find_root(value, (0.0, _HIGHEST_HAZARD), args=state)
        too_low = value(np.zeros(shape), *state) > 0
        hazard = np.where(found.success, found.x, np.where(too_low, 0, _HIGHEST_HAZARD))
        consistent &= found.success
        premium, protection = legs(hazard)
        annuity, defaults = annuity + alive * premium, defaults + alive * protection
        alive = alive * np.exp(-hazard * (end - start))
        hazards[..., place], annuities[..., place] = hazard, annuity
    return HazardCurve(years, hazards, annuities, consistent)


def _buyers_value(
    legs: Callable[[Floats], tuple[Floats, Floats]],
    hazard: Floats,
    rate: Floats,
    alive: Floats,
    annuity: Floats,
    defaults: Floats,
) -> Floats:
    """Return the value of protection less that of premiums, for each unit lost on default."""
    premium, protection = legs(hazard)
    return defaults + alive * protection - rate * (annuity + alive * premium)


def _legs(times: Floats, factors: Floats, hazard: Floats) -> tuple[Floats, Floats]:
    """Return the values of a spread of 1 and of 1 on default, for a firm alive at `times[0]`."""
    spans, hazard = np.diff(times), hazard[..., None]
    weight = factors[:-1] * np.exp(-hazard * (times[:-1] - times[0]))
    decay = hazard * spans - np.diff(np.log(factors))
    mean, last = exprel(-decay), np.exp(-decay)
    # The mean of u exp(-decay u) over u from 0 to 1, for the premium accrued at default.
    small = abs(decay) < 1e-5
    accrued = np.where(small, 0.5 - decay / 3, (mean - last) / np.where(small, 1, decay))
    premium = _ACCRUAL * spans * weight * (last + hazard * spans * accrued)
    return premium.sum(axis=-1), (weight * hazard * spans * mean).sum(axis=-1)
