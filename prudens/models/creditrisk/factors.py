"""Macroeconomic series as risk factors: never negative, of mean 1, and rising with risk."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._result import Result
from prudens.models.creditrisk.cohorts import CohortEstimates, pearson

Direction = Literal["up", "down"]


@dataclass(frozen=True)
class FactorScale(Result):
    """The line that takes a series' `best` value to 0 and its `mean` to 1."""

    best: float
    mean: float
    worst: float
    variance: float

    _axes = {"": "direction"}

    @property
    def direction(self) -> Direction:
        return "up" if self.mean > self.best else "down"

    def transform(self, raw: ArrayLike) -> Floats:
        """Raw values as factor values, floored at 0. NaN passes through."""
        moved = (np.asarray(raw, float) - self.best) / (self.mean - self.best)
        return np.asarray(np.maximum(moved, 0) + 0.0)


def scale_factor(history: ArrayLike, direction: Direction) -> FactorScale:
    """Shift a series to 0 at its best and scale it to mean 1 (Fernández, 2010, section III.1.5).

    Parameters
    ----------
    history
        Raw values; NaN marks a gap.
    direction
        The way in which the series raises risk.

    Examples
    --------
    >>> deposits = scale_factor([12, 10, 8], "down")
    >>> deposits.transform([13, 10, 6]), deposits.variance
    (array([0., 1., 3.]), 1.0)
    """
    if direction not in ("up", "down"):
        raise ValueError(f"direction is {direction!r}; use 'up' or 'down'.")
    values = np.asarray(history, float)
    values = values[~np.isnan(values)]
    if not np.isfinite(values).all() or is_flat(values):
        raise ValueError("history must be finite and must vary; a flat series is no factor.")
    low, high, mean = float(values.min()), float(values.max()), float(values.mean())
    best, worst = (low, high) if direction == "up" else (high, low)
    return FactorScale(best, mean, worst, float(values.var(ddof=1) / (mean - best) ** 2))


def is_flat(values: Floats) -> bool:
    """Whether the values differ by no more than rounding, as a steady trend's differences do."""
    return len(values) < 2 or bool(np.ptp(values) <= 1e-11 * np.abs(values).max())


def derive_series(values: ArrayLike, lag: int = 0, log_difference: int = 0) -> Floats:
    """A series' change in logarithm over some periods, if any, then lagged. NaN fills the start.

    Examples
    --------
    >>> derive_series([100, 110, 99, 120], lag=1, log_difference=1).round(4)
    array([    nan,     nan,  0.0953, -0.1054])
    """
    series = np.asarray(values, float)
    if lag < 0 or log_difference < 0:
        raise ValueError(
            f"lag is {lag} and log_difference {log_difference}; neither may be below 0."
        )
    if log_difference:
        if np.any(series <= 0):
            raise ValueError(f"values holds {np.nanmin(series):g}, which has no logarithm.")
        series = np.log(series) - _lagged(np.log(series), log_difference)
    return _lagged(series, lag)


def _lagged(series: Floats, lag: int) -> Floats:
    return np.append(np.full(lag, np.nan), series)[: len(series)]


def comovement(history: Floats, cohorts: CohortEstimates) -> float:
    """A series' correlation with the classes' mean ratio of default rate to PD; NaN if unknown."""
    with np.errstate(invalid="ignore"):
        relative = cohorts.rates / cohorts.pd
        return pearson(history, np.nansum(relative, axis=1) / np.isfinite(relative).sum(axis=1))
