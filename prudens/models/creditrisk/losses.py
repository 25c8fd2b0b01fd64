"""The loss distribution of a book, with its VaR and expected shortfall."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import checked_levels, require
from prudens.models._result import Labels, Result
from prudens.models.creditrisk._bounds import loss_range
from prudens.models.creditrisk._lattice import MOST_POINTS, PADDING, Lattice
from prudens.models.creditrisk.banding import Banding, Bands, common_unit
from prudens.models.creditrisk.portfolio import Portfolio

HIGHEST_LEVEL = 0.999999

_MOST_WHOLE = 2**20
_MOST_ZOOMED = MOST_POINTS // (2 * PADDING)
# A unit that divides every exposure makes banding exact, which is worth this many more points.
_EXACT_COST = 4


@dataclass(frozen=True)
class Histogram(Result):
    """A distribution in intervals, each ending at `loss` and starting above the one before."""

    loss: Floats
    probability: Floats
    cumulative: Floats
    mean_loss: Floats

    _axes = {"interval": "loss probability cumulative mean_loss"}


@dataclass(frozen=True, eq=False)
class LossDistribution(Result):
    """A book's losses.

    Attributes
    ----------
    expected_loss, deviation
        In closed form, from the exposures as given.
    levels, var, es
        VaR is the smallest loss whose cumulative probability reaches the level; ES is the mean
        of the quantiles above the level.
    error_bound
        By level, the most that banding and truncation can have moved VaR or ES.
    converged
        Whether every bound is within the tolerance.
    unit, losses, probabilities
        The whole distribution. A VaR may come from a finer lattice that ends just past it.
    """

    book: Portfolio = field(repr=False)
    banding: Banding
    levels: Floats
    var: Floats
    es: Floats
    error_bound: Floats
    unit: float
    _first: Lattice = field(repr=False)
    _by_level: tuple[Lattice, ...] = field(repr=False)

    _axes = {"level": "var es error_bound", "": "expected_loss deviation converged"}

    def _labels(self) -> Labels:
        return {"level": self.levels}

    @cached_property
    def _whole(self) -> Lattice:
        if self._first.unit == self.unit:
            return self._first
        return Lattice.whole(self.book, self.banding.rule(self.book, self.unit))

    @property
    def expected_loss(self) -> float:
        return self.book.expected_loss

    @property
    def deviation(self) -> float:
        return self.book.deviation

    @property
    def converged(self) -> bool:
        return bool(np.all(self.error_bound <= self.banding.tolerance * self.var))

    @property
    def losses(self) -> Floats:
        return (self._whole.start + np.arange(self._whole.points, dtype=float)) * self.unit

    @property
    def probabilities(self) -> Floats:
        return self._whole.probabilities

    def level_covered(self, cover: float) -> float:
        """The probability that the loss does not exceed `cover`."""
        if not 0 <= cover < math.inf:
            raise ValueError(f"cover is {cover}; it must be finite and not negative.")
        reaching = [lattice for lattice in self._by_level if lattice.top >= cover]
        lattice = min([self._whole, *reaching], key=lambda lattice: lattice.unit)
        fine = cover / _least_points(self.banding)
        if _adjustable(self.book, self.banding) and lattice.bands.widest_shift > 0:
            if cover == 0:
                return _chance_of_no_loss(self.book)
            if lattice.unit > 4 * fine:
                lattice = _zoomed(self.book, self.banding, fine, cover)
        at = math.floor(min(cover / lattice.unit * (1 + 1e-12), 1e18)) - lattice.start
        return float(lattice.cumulative[min(at, lattice.points - 1)]) if at >= 0 else 0.0

    def histogram(self, points: int = 200) -> Histogram:
        """The whole distribution in at most `points` intervals, keeping its mass and mean.

        The intervals are of equal width, but for the first and last, which take the far tails.
        Empty ones are left out.
        """
        if points < 3:
            raise ValueError(f"points is {points}; give 3 or more.")
        lattice, losses = self._whole, self.losses
        tail = min(1e-4, (1 - self.levels.max()) / 10)
        first, last = np.minimum(lattice.index(np.array([1e-6, 1 - tail])), lattice.points - 1)
        step = max(1, math.ceil((last - first) / (points - 2)))
        ends = np.arange(first, last + step, step)
        ends = np.append(ends[ends < lattice.points - 1], lattice.points - 1)
        starts = np.append(0, ends[:-1] + 1)
        mass = np.add.reduceat(self.probabilities, starts)
        moment = np.add.reduceat(self.probabilities * losses, starts)
        held = mass > 1e-13
        return Histogram(
            losses[ends[held]],
            np.minimum(mass[held], 1),
            lattice.cumulative[ends[held]],
            moment[held] / mass[held],
        )


def loss_distribution(
    book: Portfolio, levels: ArrayLike = (0.9, 0.95, 0.99, 0.999), banding: Banding | None = None
) -> LossDistribution:
    """The CreditRisk+ loss distribution (Credit Suisse Financial Products, 1997).

    The generating function is inverted by FFT, which neither cancels nor underflows as the
    usual recursion does.

    Parameters
    ----------
    book
        The borrowers.
    levels
        Confidence levels of VaR and ES, up to 0.999999.
    banding
        The lattice; by default one that bounds VaR's error by 0.5%.

    Examples
    --------
    Equal loans under one factor of variance 1 have a geometric number of defaults. With a mean
    of 4, the chance of more than 20 is 0.8²¹, just under 1%:

    >>> book = Portfolio([100] * 400, 0.01, weights=[1.0], variances=[1.0])
    >>> found = loss_distribution(book, [0.99])
    >>> found.var, round(found.level_covered(2000), 6), round(1 - 0.8**21, 6)
    (array([2000.]), 0.990777, 0.990777)
    """
    banding, wanted = banding or Banding(), checked_levels(levels)
    require("levels", wanted, wanted <= HIGHEST_LEVEL, f"give fractions up to {HIGHEST_LEVEL}")
    first_unit, whole_unit = _units(book, banding)
    first = Lattice.whole(book, banding.rule(book, first_unit))
    var, es, error = first.measures(wanted, banding.interpolate)
    if banding.method != "nearest" and banding.coverage == 1 and not var.all():
        # A VaR of 0 is exact if the book itself is that likely to lose nothing, and so is its ES.
        error[(var == 0) & (wanted <= _chance_of_no_loss(book))] = 0
    lattices = [first] * len(wanted)
    stuck = np.isinf(error) | (not _adjustable(book, banding))
    while (due := ~stuck & (error > banding.tolerance * var)).any():
        bands = [lattices[at].bands for at in np.flatnonzero(due)]
        unit, top = _next_zoom(book, banding, bands, var[due], error[due])
        highest, before = np.flatnonzero(due)[var[due].argmax()], error.copy()
        if unit < lattices[highest].unit:
            finer = _zoomed(book, banding, unit, top)
            found = finer.measures(wanted, banding.interpolate)
            better = found[2] < error
            for kept, new in zip((var, es, error), found, strict=True):
                kept[better] = new[better]
            lattices = [finer if take else old for take, old in zip(better, lattices, strict=True)]
        stuck[highest] = error[highest] > max(
            0.9 * before[highest], banding.tolerance * var[highest]
        )
    return LossDistribution(
        book, banding, wanted, var, es, error, whole_unit, first, tuple(lattices)
    )


def _adjustable(book: Portfolio, banding: Banding) -> bool:
    # No unit mends the error of leaving exposures out.
    return banding.fixed_unit(book) is None and banding.coverage == 1


def _least_points(banding: Banding) -> float:
    return min(80 / banding.tolerance, _MOST_WHOLE)


def _chance_of_no_loss(book: Portfolio) -> float:
    rates = book.by_factor(book.pd * (book.exposure > 0))
    pairs = zip(rates, book.share_variances, strict=True)
    return math.exp(-sum(math.log1p(v * rate) / v if v else rate for rate, v in pairs))


def _units(book: Portfolio, banding: Banding) -> tuple[float, float]:
    """A unit for a first look at the VaRs, and one that does justice to the whole distribution."""
    if (fixed := banding.fixed_unit(book)) or not book.expected_loss:
        return fixed or 1.0, fixed or 1.0
    low, high = loss_range(book.exposure, book.pd, book.classes, book.shares, book.share_variances)
    width = max(high - low, book.largest)
    rough = width / _least_points(banding)
    faithful = _unit_adding(book, book.deviation**2 * banding.tolerance / 75)
    fine = max(min(faithful, rough), width / _MOST_WHOLE)
    if exact := common_unit(book.exposure, book.pd, math.inf, fine / _EXACT_COST):
        return exact, exact
    if book.largest > rough:
        # At least the largest exposure falls on a band.
        rough, fine = (book.largest / math.ceil(book.largest / unit) for unit in (rough, fine))
    # Far from 0, a VaR within tolerance says little about the spread around the mean.
    return rough if low == 0 and _adjustable(book, banding) else fine, fine


def _unit_adding(book: Portfolio, variance: float) -> float:
    """A unit at which splitting adds about this much variance, or less.

    A default adds a sixth of the squared unit on average, and at most the unit x its own size.
    """
    return max(math.sqrt(6 * variance / book.pd.sum()), variance / book.expected_loss)


def _next_zoom(
    book: Portfolio, banding: Banding, bands: list[Bands], var: Floats, error: Floats
) -> tuple[float, float]:
    """A unit and a top for the highest of these VaRs, fine enough for its near neighbours too."""
    tops, highest = 1.05 * var + 2 * error, var.argmax()
    needed = np.empty(len(var))
    for at, used in enumerate(bands):
        unit, shrink = used.rule[0], 0.85 * banding.tolerance * var[at] / error[at]
        if error[at] < var[at] / 4:
            # The bound goes as the deviation added by banding: at best, as the unit does.
            added = used.squared_shift.sum() * (unit * shrink) ** 2
            needed[at] = np.clip(_unit_adding(book, added), unit * shrink**2, unit * shrink)
        else:
            needed[at] = min(unit / 4, 4 * tops[at] / _least_points(banding))
    near = needed >= min(needed[highest] / 3, tops[highest] / _least_points(banding))
    return max(needed[near].min(), tops[highest] / _MOST_ZOOMED), tops[highest]


def _zoomed(book: Portfolio, banding: Banding, unit: float, top: float) -> Lattice:
    if exact := common_unit(book.exposure, book.pd, top, unit):
        lattice = Lattice.up_to(book, banding.rule(book, exact), top)
        # The lattice ends a little past the top, where an exposure may be off it.
        if lattice.bands.widest_shift == 0:
            return lattice
    return Lattice.up_to(book, banding.rule(book, unit), top)
