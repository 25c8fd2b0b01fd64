"""The loss distribution on a lattice, by inverting its generating function with the FFT."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models.creditrisk._bounds import loss_range, shift_bound
from prudens.models.creditrisk.banding import Bands, Rule, band
from prudens.models.creditrisk.portfolio import Portfolio

Complexes = NDArray[np.complex128]

MOST_POINTS = 2**23
# A lattice cut short is padded and damped, so that e^-14 of the mass beyond it wraps round,
# while rounding grows by only e^7 (Grübel and Hermesmeier, 1999).
PADDING = 2
_DAMPING = 14.0
# Allowance on a cumulative probability for truncation and rounding.
_SLACK = 1e-9
_NEGLIGIBLE_LOG = -80.0
# Shares of a level's tail that the error bound tries giving up to rare, large banding errors.
_GIVEN_UP = np.array([1e-2, 3e-3, 1e-3, 1e-4, 1e-6])


@dataclass(frozen=True, eq=False)
class Lattice:
    """Probabilities of `points` consecutive multiples of the unit, from the `start`-th."""

    bands: Bands
    variances: Floats
    start: int
    points: int
    # Length of the transform. Where it exceeds `points`, there is mass beyond the lattice.
    length: int
    # Mean of the banded loss, including what lies beyond.
    mean: float

    @classmethod
    def whole(cls, book: Portfolio, rule: Rule) -> Lattice:
        """The whole distribution. Losses are known modulo its length, so it need not start at 0."""
        size = _allowed(book.largest / rule[0] + 2, rule)
        bands = band(book, rule, size)
        steps = np.arange(size, dtype=np.int64)
        filled = bands.rates.any(axis=1).astype(float)
        low, high = loss_range(
            steps.astype(float), filled, steps, bands.rates, book.share_variances
        )
        length = _fast_length(_allowed(max(high - low + 2, size), rule))
        return cls(bands, book.share_variances, int(low), length, length, _mean(book, bands))

    @classmethod
    def up_to(cls, book: Portfolio, rule: Rule, top: float) -> Lattice:
        """The distribution up to `top`, which larger exposures affect only by not defaulting."""
        points = int(top / rule[0]) + 2
        bands, length = band(book, rule, points), _fast_length(PADDING * points)
        return cls(bands, book.share_variances, 0, points, length, _mean(book, bands))

    @property
    def unit(self) -> float:
        return self.bands.rule[0]

    @property
    def top(self) -> float:
        return (self.start + self.points - 1) * self.unit

    @cached_property
    def probabilities(self) -> Floats:
        return self._inverted(self._generating_function(self._growth))

    @cached_property
    def cumulative(self) -> Floats:
        return np.minimum(np.cumsum(self.probabilities), 1)

    def index(self, levels: Floats) -> Ints:
        """The first point whose cumulative probability reaches each level; `points` if none."""
        return np.searchsorted(self.cumulative, levels - 1e-13).astype(np.int64)

    def measures(self, levels: Floats, interpolate: bool) -> tuple[Floats, Floats, Floats]:
        """VaR, ES and a bound on their error, which is infinite past the lattice's end."""
        at = np.minimum(self.index(levels), self.points - 1)
        var = (self.start + at) * self.unit
        # ES = VaR + E(loss - VaR)+ / (1 - level), which the mean gives without the tail.
        below = np.array([self.cumulative[:place].sum() for place in at]) * self.unit
        es = var + np.maximum(self.mean - var + below, 0) / (1 - levels)
        error = self._error(levels, at)
        if interpolate:
            past = (self.cumulative[at] - levels) / self.probabilities[at]
            back = np.where(at > 0, np.clip(past, 0, 1), 0) * self.unit
            var, error = var - back, error + back
        return var, es, error

    def after_default(self) -> list[Floats]:
        """By factor, the distribution of the other losses given a default due to that factor.

        Such a default raises the factor's gamma shape by 1 (Haaf and Tasche, 2002).
        """
        growth = cache(self._growth)
        whole = self._generating_function(growth)
        return [
            self._inverted(whole / (1 - variance * growth(k)))
            if variance > 0
            else self.probabilities
            for k, variance in enumerate(self.variances)
        ]

    def _error(self, levels: Floats, at: Ints) -> Floats:
        # If banding moves the loss by over d with chance c at most, the true quantile lies within d
        # of the banded quantiles at level ± c.
        if self.bands.widest_shift == 0:
            return np.where(self.index(levels) < self.points, 0.0, np.inf)
        chances = np.outer(1 - levels, _GIVEN_UP)
        margins = chances + _SLACK + math.exp(-_DAMPING) * (1 - self.cumulative[-1])
        low, high = (self.index(levels[:, None] + sign * margins) for sign in (-1, 1))
        steps = np.maximum(high - at[:, None], at[:, None] - low)
        bounds = steps * self.unit + shift_bound(self.bands, self.variances, chances)
        return np.asarray(np.where(high < self.points, bounds, np.inf).min(axis=1))

    @cached_property
    def _damping(self) -> Floats | None:
        if self.length == self.points:
            return None
        return np.asarray(np.exp(np.arange(self.points) * (-_DAMPING / self.length)))

    def _growth(self, k: int) -> Complexes:
        """Σ rate x (z^band - 1) for one factor, at each root of unity z."""
        rates = self.bands.rates[:, k]
        growth: Complexes
        if self._damping is None:
            growth = fft.rfft(rates, self.length)
            growth -= growth[0].real
        else:
            growth = fft.rfft(rates * self._damping, self.length)
            growth -= rates.sum() + self.bands.beyond[k]
        return growth

    def _generating_function(self, growth: Callable[[int], Complexes]) -> Complexes:
        logarithm = np.zeros(self.length // 2 + 1, complex)
        for k, variance in enumerate(self.variances):
            if self.bands.beyond[k] > 0 or self.bands.rates[:, k].any():
                _add_factor(logarithm, growth(k), variance)
        # In a large book most terms are far too small to matter.
        matter = logarithm.real > _NEGLIGIBLE_LOG
        return np.exp(logarithm, out=np.zeros_like(logarithm), where=matter)

    def _inverted(self, transform: Complexes) -> Floats:
        mass: Floats = fft.irfft(transform, self.length)
        if self._damping is None:
            mass = np.roll(mass, -self.start)
        else:
            mass = mass[: self.points] / self._damping
        # Only rounding is negative.
        return np.maximum(mass, 0, out=mass)


def _fast_length(points: int) -> int:
    if points > 2**15:
        return int(fft.next_fast_len(points, real=True))
    # Planning a short transform costs as much as running it, and few plans are cached.
    power = 1 << max(4, (points - 1).bit_length())
    return next(length for length in (power * 5 // 8, power * 3 // 4, power) if length >= points)


def _mean(book: Portfolio, bands: Bands) -> float:
    return max(0.0, book.expected_loss + float(bands.shift.sum()) * bands.rule[0])


def _allowed(points: float, rule: Rule) -> int:
    if points > MOST_POINTS:
        raise ValueError(
            f"A loss unit of {rule[0]:g} needs over {MOST_POINTS:,} bands; "
            "give a larger one, or none."
        )
    return math.ceil(points)


@kernel
def _add_factor(logarithm: Complexes, growth: Complexes, variance: float) -> None:
    """Add -log(1 - variance x growth) / variance, keeping its digits when the variance is tiny."""
    for j in range(len(growth)):
        if variance == 0:
            logarithm[j] += growth[j]
        # No factor raises the real part, so what is negligible stays so.
        elif logarithm[j].real > _NEGLIGIBLE_LOG - 1:
            real, imag = -variance * growth[j].real, -variance * growth[j].imag
            excess = real * (2 + real) + imag * imag
            modulus = 0.5 * (math.log1p(excess) if excess < 1 else math.log(1 + excess))
            logarithm[j] -= complex(modulus / variance, math.atan(imag / (1 + real)) / variance)
