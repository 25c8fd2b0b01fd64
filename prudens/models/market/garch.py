"""Volatility that rises more after a fall than after a rise (Glosten, Jagannathan and Runkle)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._jit import kernel
from prudens.models._result import Result
from prudens.models.market._fitting import checked_series, search

# The search is on returns of variance 1, over the mean, omega, the weights of a rise and of a
# fall, and beta. So every constraint but stationarity is a bound.
_BOUNDS = [(-1.0, 1.0), (1e-8, 10.0), (0.0, 2.0), (0.0, 2.0), (0.0, 1.0)]
_PERSISTENCE = np.array([0, 0, 0.5, 0.5, 1])
_STARTS = [
    [(0, 1 - total, shock / 2, 1.5 * shock, total - shock) for total in totals for shock in shocks]
    for totals, shocks in [((0.98, 0.995), (0.03, 0.08)), ((0.6, 0.9), (0.08, 0.2))]
]


@dataclass(frozen=True)
class GarchFit(Result):
    """A GJR-GARCH(1,1) model of daily returns, in the unit of those returns."""

    mean: float
    omega: float
    alpha: float
    gamma: float
    beta: float
    log_likelihood: float
    # For each day, as forecast on the day before; and last, for the day after the sample.
    volatility: Floats
    # Each day's return, less the mean, over its volatility.
    shocks: Floats
    converged: bool
    # Whether alpha + gamma / 2 + beta is 1, so that a shock to volatility never fades.
    on_bound: bool

    _axes = {"day": "past_volatility shocks", "": "next_volatility"}

    @property
    def past_volatility(self) -> Floats:
        """The volatility on each day of the sample."""
        return self.volatility[:-1]

    @property
    def next_volatility(self) -> float:
        """The volatility forecast for the day after it."""
        return float(self.volatility[-1])


def fit_garch(returns: ArrayLike) -> GarchFit:
    """The GJR-GARCH(1,1) model of greatest Gaussian likelihood.

    With e the return less its mean, tomorrow's variance is omega + (alpha + gamma [e < 0]) e² +
    beta times today's. The recursion starts from a weighted mean of the first 75 squares, as in
    the package `arch`.

    Examples
    --------
    >>> calm, wild = np.random.default_rng(1).normal(0, [[0.01], [0.04]], (2, 500))
    >>> fit = fit_garch(np.r_[calm, wild])
    >>> fit.volatility[[499, -1]].round(2).tolist()
    [0.01, 0.04]
    """
    given = checked_series("returns", returns)
    centre, scale, days = given.mean(), given.std(), len(given)
    scaled, variance = (given - centre) / scale, np.empty(days + 1)
    first = float(np.average(scaled[:75] ** 2, weights=0.94 ** np.arange(min(days, 75))))

    def loss(parameters: Floats) -> tuple[float, Floats]:
        gradient = np.zeros(5)
        total = _garch_loss(parameters, scaled, first, variance, gradient)
        return total / (2 * days), gradient / (2 * days)

    best = search(loss, _STARTS, _BOUNDS, _PERSISTENCE)
    least, _ = loss(best.parameters)
    mean, omega, rise, fall, beta = best.parameters.tolist()
    return GarchFit(
        mean=float(centre + scale * mean),
        omega=float(omega * scale**2),
        alpha=rise,
        gamma=fall - rise,
        beta=beta,
        log_likelihood=-days * (least + math.log(2 * math.pi * scale**2) / 2),
        volatility=scale * np.sqrt(variance),
        shocks=(scaled - mean) / np.sqrt(variance[:-1]),
        converged=best.converged,
        on_bound=best.on_bound,
    )


@kernel
def _garch_loss(
    parameters: Floats, returns: Floats, first: float, variance: Floats, gradient: Floats
) -> float:
    """Return -2 × the log likelihood, less its constant; fill `variance` and `gradient`."""
    mean, omega, rise, fall = parameters[0], parameters[1], parameters[2], parameters[3]
    beta, days = parameters[4], len(returns)
    now = omega + ((rise + fall) / 2 + beta) * first
    # The derivatives of `now`.
    by_mean, by_omega, by_rise, by_fall, by_beta = 0.0, 1.0, first / 2, first / 2, first
    total, product = 0.0, 1.0
    for day in range(days):
        variance[day] = now
        error, inverse = returns[day] - mean, 1 / now
        square = error * error
        total, product = total + square * inverse, product * now
        # Logarithms would take most of the time, so one serves many days.
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
        slope = (1 - square * inverse) * inverse
        gradient[0] += slope * by_mean - 2 * error * inverse
        gradient[1] += slope * by_omega
        gradient[2] += slope * by_rise
        gradient[3] += slope * by_fall
        gradient[4] += slope * by_beta
        fell = 1.0 * (error < 0)
        weight = rise + (fall - rise) * fell
        by_mean = beta * by_mean - 2 * weight * error
        by_omega = beta * by_omega + 1
        by_rise = beta * by_rise + square * (1 - fell)
        by_fall = beta * by_fall + square * fell
        by_beta = beta * by_beta + now
        now = omega + weight * square + beta * now
    variance[days] = now
    return total + math.log(product)
