"""Loss given default: never zero, higher in bad years, and higher with less collateral.

    LGD = floor + (the loan's unsecured LGD - floor) x the share that collateral leaves uncovered

Two unknowns drift through the years: how far unsecured LGDs are from the register's, and the share
of its value that collateral fetches. Both are estimated from recorded losses.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter
from scipy.special import ndtr, ndtri

from prudens.models._arrays import Floats, Ints
from prudens.models._result import Result
from prudens.models.outlook.cycle import Cycle
from prudens.models.outlook.macro import Series, price_paths

FLOOR = 0.05
# Months from a default to the sale of its collateral.
WORKOUT_MONTHS = 12
# The deviation of the log of what one loan's collateral fetches.
_SALE_SPREAD = 0.6
# One loan's LGD is a beta variable, with this share of the most variance that its mean allows.
SPREAD = 0.25
# Each pair is for the two unknowns: the probit of unsecured LGD, and the log of what collateral
# fetches. The first pair is their slope on the log hazard, and the second their yearly deviation.
_CYCLE_SLOPES = np.array([0.2, -0.2])
_YEARLY_DRIFT = np.array([0.15, 0.25])
# What a forced sale nets before any loss is recorded. With 80% of a mortgage counted, this makes
# the haircut of Basel's foundation approach, 40%.
_FORCED_SALE = 0.75
_PRIOR_SCALE = 0.4
# The posterior of the two unknowns is held on this grid.
_STEP = 0.1
_SHIFTS, _PROCEEDS = np.arange(-50, 41) * _STEP, np.arange(-35, 21) * _STEP
# The deviation of a year's mean LGD from its level, however many loans there are.
_YEARLY_NOISE = 0.04
_MOST_YEARS = 10
# The covers, collateral over balance, at which LGD is worked out. Others are interpolated.
COVERS = np.append(0.0, np.geomspace(0.05, 50, 35))


def uncovered(cover: Floats) -> Floats:
    """Return the mean share of a balance left unpaid by collateral that fetches `cover` of it."""
    distance = np.log(np.maximum(cover, 1e-300)) / _SALE_SPREAD + _SALE_SPREAD / 2
    return np.asarray(ndtr(_SALE_SPREAD - distance) - cover * ndtr(-distance))


def on_covers(cover: Floats) -> tuple[Ints, Floats]:
    """Return each cover's lower place in `COVERS`, and the weight of the next."""
    place = np.interp(cover, COVERS, np.arange(len(COVERS))).clip(max=len(COVERS) - 1 - 1e-9)
    lower = place.astype(np.int64)
    return lower, place - lower


def above_floor(lgd: Floats) -> Floats:
    """Return LGDs on a scale from 0 at the floor to 1."""
    return np.maximum(lgd - FLOOR, 0) / (1 - FLOOR)


def _scaled_mean(lgd: float) -> float:
    """Return a mean LGD on the scale of `above_floor`, kept away from 0 and 1."""
    return float(np.clip(above_floor(np.array(lgd)), 0.01, 0.99))


def _lgd_map(usual: float, shift: Floats) -> tuple[Floats, Floats]:
    """Return the intercept and slope of a linear map of LGDs that keeps them within 0 to 1.

    The map moves the probit of their mean, `usual`, by `shift`.
    """
    mean = _scaled_mean(usual)
    moved = ndtr(ndtri(mean) + shift)
    intercept = ((moved - mean) / (1 - mean)).clip(0)
    return intercept, np.minimum(moved / mean, 1 - intercept)


@dataclass(frozen=True)
class Resolved:
    """Defaults whose final loss is known. Each row is one loan, or a total of several."""

    # Months of resolution, with today as 0.
    months: Floats
    defaulted: Floats
    loss: Floats
    # What was to be recovered from collateral at default, over the balance; NaN if unknown.
    cover: Floats
    # How many loans each row stands for.
    loans: Floats


@dataclass(frozen=True)
class Mix:
    """The make-up of the register's loans, which is assumed where a resolved default lacks it."""

    # The mean LGD of an unsecured balance.
    lgd: float = 1.0
    # The share of the balance at each of `COVERS`; by default, all unsecured.
    covers: tuple[float, ...] = (1.0,) + (0.0,) * (len(COVERS) - 1)
    # The share of the collateral that is mortgages.
    mortgages: float = 1.0


@dataclass(frozen=True)
class Severity(Result):
    """The state of recoveries for loans that default, as paths by quarters."""

    # A loan's unsecured LGD, as `above_floor` has it, becomes `intercept` + `slope` x that.
    intercept: Floats
    slope: Floats
    # What each kind of collateral fetches, as a multiple of what is expected of it today.
    mortgages: Floats
    other: Floats

    _axes = {"path quarter": "intercept slope mortgages other"}

    def lgd(self, cover: float = 0.0, unsecured: float = 1.0) -> Floats:
        """Return the LGD of a loan whose mortgages are expected to cover a share of it."""
        own = self.intercept + self.slope * above_floor(np.array(unsecured))
        return FLOOR + (1 - FLOOR) * own * uncovered(cover * self.mortgages)

    def parts(self) -> Floats:
        """Return what each part of a loan loses above the floor, as paths by quarters by parts.

        Parts go by intercept and slope, then by kind of collateral, then by cover.
        """
        left = np.dstack([uncovered(x[..., None] * COVERS) for x in (self.mortgages, self.other)])
        return (1 - FLOOR) * np.dstack([x[..., None] * left for x in (self.intercept, self.slope)])

    def strained(self, strain: Floats, haircut: Floats, usual_lgd: float) -> "Severity":
        """Return the state where the log hazard is higher by `strain`, and collateral is cut.

        `usual_lgd` is that of the `Mix` behind this state.
        """
        shift, proceeds = (slope * strain for slope in _CYCLE_SLOPES)
        mean = _scaled_mean(usual_lgd)
        now = ndtri(self.intercept + self.slope * mean) - ndtri(mean)
        kept = np.exp(proceeds) * (1 - haircut)
        return Severity(*_lgd_map(usual_lgd, now + shift), self.mortgages * kept, self.other * kept)

    def averaged(self, weights: Floats) -> "Severity":
        """Return one state a path: the mean of its quarters, weighted by their defaults."""
        shares = weights / weights.sum(axis=1, keepdims=True)
        fields = self.intercept, self.slope, self.mortgages, self.other
        return Severity(*((field * shares).sum(axis=1, keepdims=True) for field in fields))


def forecast_severity(
    cycle: Cycle,
    mix: Mix | None = None,
    resolved: Resolved | None = None,
    prices: ArrayLike | None = None,
    seed: int = 0,
) -> Severity:
    """Draw the state of recoveries along the paths of a cycle.

    `prices` is a monthly index of mortgage collateral that ends today, with NaN where it has no
    value. Without one, prices have no trend, but still fall in bad years.

    >>> from prudens.models.outlook import cohort_history, forecast_cycle
    >>> severity = forecast_severity(forecast_cycle(cohort_history([1000] * 8, [10] * 8, 3)))
    >>> [round(float(severity.lgd(0.8 / ltv).mean()), 1) for ltv in (0.3, 0.8, 1.5)]
    [0.1, 0.4, 0.6]
    """
    mix, random = mix or Mix(), np.random.default_rng(seed)
    index = Series.of(np.zeros(25) if prices is None else np.log(np.array(prices, float)))
    paths, quarters = cycle.common.shape
    sold = 3.0 * np.arange(quarters) + 2 + WORKOUT_MONTHS
    price = price_paths(index, cycle.common, sold, random)
    # The last recorded losses are of defaults about two years before those to come.
    state = random.standard_normal((paths, 2)) * _YEARLY_DRIFT * 2**0.5
    if resolved is not None and len(resolved.months):
        posterior = _posterior(resolved, mix, cycle, index).ravel()
        pick = np.searchsorted(np.cumsum(posterior)[:-1], random.random(paths))
        state += np.column_stack(
            [_SHIFTS[pick // len(_PROCEEDS)], _PROCEEDS[pick % len(_PROCEEDS)]]
        )
    moved = state[:, None] + (cycle.common - cycle.usual)[:, :, None] * _CYCLE_SLOPES
    proceeds = moved[:, :, 1] + np.log(_FORCED_SALE)
    return Severity(*_lgd_map(mix.lgd, moved[:, :, 0]), np.exp(proceeds + price), np.exp(proceeds))


def _posterior(resolved: Resolved, mix: Mix, cycle: Cycle, prices: Series) -> Floats:
    """Return today's posterior of the two unknowns on their grid, filtering year by year."""
    default_months = resolved.months - WORKOUT_MONTHS
    rise = np.exp(prices.at(resolved.months) - prices.at(default_months))
    cover = resolved.cover * (1 + mix.mortgages * (rise - 1))
    age, strain = (-resolved.months // 12).astype(int), cycle.strain(default_months)
    # Unsecured loans inform one unknown and secured ones the other, so they are kept apart.
    kind = np.where(np.isnan(cover), 0, 1 + np.digitize(cover, [1e-9, 1.0]))
    # Of the two unknowns, one on which the losses hardly bear stays near what the register says.
    unsecured = np.where(kind == 0, mix.covers[0], kind == 1)
    width = np.where([unsecured.max() > 0.1, unsecured.min() < 0.9], 1, 0.3)
    # The prior is centred on the register's figures. Its heavy tails let the losses override it.
    scaled = _SHIFTS / width[0], _PROCEEDS / width[1]
    posterior = np.outer(*((1 + (each / _PRIOR_SCALE) ** 2 / 2) ** -1.5 for each in scaled))
    for year in range(min(age.max(), age.min() + _MOST_YEARS - 1), -1, -1):
        if year < age.max():
            posterior = gaussian_filter(posterior, width * _YEARLY_DRIFT / _STEP, mode="reflect")
        for each in np.unique(kind[age == year]):
            rows = (age == year) & (kind == each)
            total = resolved.defaulted[rows].sum()
            shares = resolved.defaulted[rows] / total
            covers = cover_shares(cover[rows], shares) if each else np.array(mix.covers)
            shift, proceeds = shares @ strain[rows] * _CYCLE_SLOPES
            if not each:
                proceeds += np.log1p(mix.mortgages * (shares @ rise[rows] - 1))
            intercept, slope = _lgd_map(mix.lgd, _SHIFTS + shift)
            left = uncovered(np.outer(_FORCED_SALE * np.exp(_PROCEEDS + proceeds), COVERS)) @ covers
            lgd = FLOOR + (1 - FLOOR) * np.outer(
                intercept + slope * above_floor(np.array(mix.lgd)), left
            )
            seen = np.clip(resolved.loss[rows].sum() / total, 0, 1)
            variance = _YEARLY_NOISE**2 + 0.3**2 * (shares**2 / resolved.loans[rows]).sum()
            posterior = posterior * np.exp(-((lgd - seen) ** 2) / (2 * variance)) + 1e-300
            posterior /= posterior.sum()
    return np.asarray(posterior / posterior.sum())


def cover_shares(cover: Floats, weights: Floats) -> Floats:
    """Return the weights of some loans, shared among `COVERS`."""
    place, upper = on_covers(cover)
    places = np.append(place, place + 1)
    shared = np.bincount(places, np.append(weights * (1 - upper), weights * upper), len(COVERS))
    return shared.astype(float)
