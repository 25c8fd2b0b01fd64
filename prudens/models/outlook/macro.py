"""Macroeconomic series: their paths, and whether they help to forecast default rates.

A series is a column of months that ends today, with NaN where it has no value. Its quarterly
change is an autoregression, so that a fall which has begun goes on for a while.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from prudens.models._arrays import Floats
from prudens.models.outlook._process import Process, Spans

# A series whose last value is older than this says nothing of today.
_MOST_MONTHS_OLD = 12
_LEAST_MONTHS = 24
# A prior has the weight of this many quarters of data.
_PRIOR_QUARTERS = 8
_MOST_PERSISTENCE = 0.8
# A priori, a factor's usual yearly change moves the log hazard by about this.
_SLOPE = 0.15
# A factor's test starts after the first number of months of cohorts, and needs the second.
_TRAINING_MONTHS, _TESTING_MONTHS = 24, 48
# Collateral prices: the least deviation of a quarter's shock, and its correlation with defaults.
_PRICE_SHOCK, _PRICE_CORRELATION = 0.015, -0.5


@dataclass(frozen=True)
class Series:
    """The known values of a series, and their months."""

    months: Floats
    values: Floats

    @classmethod
    def of(cls, column: Floats) -> "Series":
        known = np.isfinite(column)
        return cls(np.arange(1.0 - len(column), 1)[known], column[known])

    @property
    def usable(self) -> bool:
        """Whether it is recent, two years long, and not flat."""
        return bool(
            len(self.months)
            and self.months[-1] >= -_MOST_MONTHS_OLD
            and np.ptp(self.months) >= _LEAST_MONTHS
            and self.changes(12).std() + np.abs(self.changes(12).mean()) > 0
        )

    def at(self, months: Floats) -> Floats:
        return np.asarray(np.interp(months, self.months, self.values), float)

    def changes(self, step: int = 3) -> Floats:
        return np.diff(self.at(np.arange(self.months[-1], self.months[0] - 0.5, -step)[::-1]))

    def until(self, month: float) -> "Series":
        known = max(1, int(np.searchsorted(self.months, month, side="right")))
        return Series(self.months[:known], self.values[:known])

    def autoregression(self, prior: float = 0.0) -> tuple[float, Floats]:
        """Return the changes' AR(1) coefficient, shrunk towards `prior`, and the residuals."""
        changes = self.changes()
        before, after = changes[:-1], changes[1:]
        coefficient = before @ after / (before @ before) if before.any() else prior
        coefficient += (prior - coefficient) * _PRIOR_QUARTERS / (_PRIOR_QUARTERS + len(before))
        coefficient = float(np.clip(coefficient, -_MOST_PERSISTENCE, _MOST_PERSISTENCE))
        return coefficient, after - coefficient * before

    def extended(self, shocks: Floats, months: Floats, prior: float = 0.0) -> Floats:
        """Continue the series by `shocks`, which are paths by quarters after its last value.

        Return its values as paths by `months`.
        """
        coefficient, change = self.autoregression(prior)[0], self.changes()[-1:].sum()
        levels = [np.full(len(shocks), self.values[-1])]
        for shock in shocks.T:
            change = coefficient * change + shock
            levels.append(levels[-1] + change)
        knots = self.months[-1] + 3.0 * np.arange(len(levels))
        weights = np.array([np.interp(months, knots, unit) for unit in np.eye(len(knots))])
        return np.where(months < knots[0], self.at(months), np.array(levels).T @ weights)


def _middles(spans: Spans) -> Floats:
    return (spans.start + 1 + spans.end) / 2


def _scale(factor: Series) -> float:
    return _SLOPE / float(np.sqrt(np.mean(factor.changes(12) ** 2)))


def past_drivers(factors: list[Series], spans: Spans) -> Floats:
    """Return the factors as spans by factors, each less its last value and scaled by `_SLOPE`."""
    columns = [(f.at(_middles(spans)) - f.values[-1]) * _scale(f) for f in factors]
    return np.reshape(columns, (len(factors), len(spans.end))).T


def factor_paths(
    factors: list[Series], quarters: int, paths: int, random: np.random.Generator
) -> Floats:
    """Draw paths by quarters by factors, in the units of `past_drivers`, with correlated shocks."""
    if not factors:
        return np.zeros((paths, quarters, 0))
    past = [factor.autoregression()[1] for factor in factors]
    # Shocks are aligned on the quarters in which they came, counted back from today.
    ages = [round(-factor.months[-1] / 3) for factor in factors]
    aligned = np.zeros((max(map(len, past)) + max(ages), len(factors)))
    for column, (shocks, age) in enumerate(zip(past, ages, strict=True)):
        aligned[age : age + len(shocks), column] = shocks[::-1] / (np.linalg.norm(shocks) or 1)
    sample_weight = len(aligned) / (len(aligned) + _PRIOR_QUARTERS)
    correlation = sample_weight * aligned.T @ aligned
    np.fill_diagonal(correlation, 1)
    oldest = max(ages)
    normal = random.standard_normal((paths, oldest + quarters + 1, len(factors)))
    normal = normal @ np.linalg.cholesky(correlation).T
    columns = []
    for column, (factor, shocks, age) in enumerate(zip(factors, past, ages, strict=True)):
        drawn = normal[:, oldest - age :, column] * np.sqrt(np.mean(shocks**2))
        values = factor.extended(drawn, _middles(Spans.ahead(quarters)))
        columns.append((values - factor.values[-1]) * _scale(factor))
    return np.stack(columns, axis=2)


def forecast_gain(factor: Series, direction: float, process: Process, spans: Spans) -> float | None:
    """Return the share of the squared error of past one-year forecasts that a factor removes.

    Each forecast knows only the cohorts and the factor up to its own date, and so must forecast the
    factor too. A slope against the `direction`, 1, -1 or 0 for either, counts as none. With too few
    such forecasts, return None.
    """
    first = max(spans.start[0], factor.months[0]) + _TRAINING_MONTHS
    # Each past forecast gets its cohorts and its factor with the same delay as today's.
    todays = spans.end + min(-spans.end[-1], 12)
    origins = np.flatnonzero((spans.end >= first) & (todays <= spans.end[-1] - 12))
    if (spans.end - spans.start)[origins].sum() < _TESTING_MONTHS:
        return None
    root = np.linalg.cholesky(process.covariance + np.diag(process.errors))
    observations = process.observations - process.prior.level
    both = np.column_stack([observations, past_drivers([factor], spans)])
    # An innovation is a value's standardised error, given the values before it.
    innovations, signal = solve_triangular(root, both, lower=True).T
    slopes = np.cumsum(signal * innovations) / (1 + np.cumsum(signal**2))
    if slopes[-1] * direction < 0:
        return 0.0
    slopes[slopes * direction < 0] = 0
    without = with_factor = 0.0
    for origin in origins:
        today, known = todays[origin], slice(origin + 1)
        year = (spans.end > today) & (spans.end <= today + 12)
        if not year.any():
            continue
        forecast = factor.until(today + factor.months[-1]).extended(
            np.zeros((1, 8)), _middles(spans)[year]
        )
        weights = root[year, known].mean(axis=0)
        error = observations[year].mean() - weights @ innovations[known]
        move = (forecast.mean() - factor.values[-1]) * _scale(factor) - weights @ signal[known]
        # A year is weighted by its precision, since one with few defaults says little.
        precision = 1 / (root[year, origin + 1 :].mean(axis=0) ** 2).sum()
        without += precision * error**2
        with_factor += precision * (error - slopes[origin] * move) ** 2
    return 1 - with_factor / without if without > 1e-9 else None


def price_paths(
    prices: Series, cycle: Floats, months: Floats, random: np.random.Generator
) -> Floats:
    """Draw the change in log `prices` from today to each of `months`, falling as `cycle` rises."""
    late = int(np.ceil(-prices.months[-1] / 3))
    quarters = late + int(np.ceil(months.max() / 3))
    year = cycle[:, :4].mean(axis=1)
    cycle_shock = (year - year.mean()) / year.std()
    normal = random.standard_normal((len(cycle), quarters))
    normal[:, late : late + 4] *= (1 - _PRICE_CORRELATION**2) ** 0.5
    normal[:, late : late + 4] += _PRICE_CORRELATION * cycle_shock[:, None] / 2
    past = prices.autoregression(_MOST_PERSISTENCE)[1]
    deviation = max(_PRICE_SHOCK, float(np.sqrt(np.mean(past**2))))
    values = prices.extended(deviation * normal, np.append(0.0, months), _MOST_PERSISTENCE)
    return values[:, 1:] - values[:, :1]
