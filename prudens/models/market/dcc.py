"""A correlation that moves from day to day (Engle's dynamic conditional correlation)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._jit import kernel
from prudens.models._result import Result
from prudens.models.market._fitting import checked_series, search

# A correlation of 1 has no likelihood.
_HIGHEST_CORRELATION = 1 - 1e-9
_BOUNDS = [(0.0, 0.5), (0.0, 1.0)]
_STARTS = [
    [(a, total - a) for total in totals for a in weights]
    for totals, weights in [
        ((0.985, 0.997), (0.004, 0.012, 0.03)),
        ((0.85, 0.95), (0.01, 0.04, 0.1)),
        ((0.15, 0.5), (0.02, 0.07, 0.15)),
    ]
]


@dataclass(frozen=True)
class DccFit(Result):
    """A DCC(1,1) model of two series of shocks."""

    a: float
    # Both are 0 where the correlation is constant.
    b: float
    # The gain over independent shocks.
    log_likelihood: float
    # For each day, as forecast on the day before; and last, for the day after the sample.
    correlation: Floats
    converged: bool
    # Whether a + b is 1, so that the correlation does not return to its mean.
    on_bound: bool

    _axes = {"day": "past_correlation", "": "next_correlation"}

    @property
    def past_correlation(self) -> Floats:
        """The correlation on each day of the sample."""
        return self.correlation[:-1]

    @property
    def next_correlation(self) -> float:
        """The correlation forecast for the day after it."""
        return float(self.correlation[-1])


def fit_dcc(firm_shocks: ArrayLike, market_shocks: ArrayLike) -> DccFit:
    """The DCC(1,1) model of greatest Gaussian likelihood, given each series' `GarchFit.shocks`.

    With z the day's two shocks and R their sample correlation matrix, tomorrow's Q is
    (1 - a - b) R + a zz' + b Q. It starts at R, and is scaled to a correlation each day.

    Examples
    --------
    >>> market, own = np.random.default_rng(1).normal(size=(2, 1000))
    >>> rho = np.repeat([0.0, 0.9], 500)
    >>> fit = fit_dcc(rho * market + np.sqrt(1 - rho**2) * own, market)
    >>> bool(fit.correlation[499] < 0.3 and fit.correlation[-1] > 0.8)
    True
    """
    firm = checked_series("firm_shocks", firm_shocks)
    market = checked_series("market_shocks", market_shocks, firm)
    usual, correlation = float(np.corrcoef(firm, market)[0, 1]), np.empty(len(firm) + 1)

    def loss(parameters: Floats) -> tuple[float, Floats]:
        gradient = np.zeros(2)
        return _dcc_loss(parameters, firm, market, usual, correlation, gradient), gradient

    best = search(loss, _STARTS, _BOUNDS, np.ones(2))
    a, b = best.parameters.tolist() if best.parameters[0] else (0.0, 0.0)
    least, _ = loss(np.array([a, b]))
    return DccFit(a, b, -len(firm) * least, correlation, best.converged, best.on_bound and a > 0)


@kernel
def _dcc_loss(
    parameters: Floats, xs: Floats, ys: Floats, usual: float, correlation: Floats, gradient: Floats
) -> float:
    """Return minus the mean log likelihood; fill `correlation` and `gradient`."""
    a, b, days = parameters[0], parameters[1], len(xs)
    # The three cells of Q, and their derivatives by a and by b.
    xx, yy, xy = 1.0, 1.0, usual
    xx_a = yy_a = xy_a = xx_b = yy_b = xy_b = total = 0.0
    product, each = 1.0, 1 / days
    for day in range(days + 1):
        scale = 1 / math.sqrt(xx * yy)
        rho = correlation[day] = max(-_HIGHEST_CORRELATION, min(xy * scale, _HIGHEST_CORRELATION))
        if day == days:
            break
        x, y, free = xs[day], ys[day], 1 - rho * rho
        inverse = 1 / free
        distance = (x * x + y * y - 2 * rho * x * y) * inverse
        total, product = total + distance - x * x - y * y, product * free
        # Logarithms would take most of the time, so one serves many days.
        if product < 1e-100:
            total, product = total + math.log(product), 1.0
        slope = (rho * distance - rho - x * y) * inverse * each
        by_xx, by_yy = rho * yy * scale * scale / 2, rho * xx * scale * scale / 2
        gradient[0] += slope * (xy_a * scale - by_xx * xx_a - by_yy * yy_a)
        gradient[1] += slope * (xy_b * scale - by_xx * xx_b - by_yy * yy_b)
        xx_a, xx_b = b * xx_a + x * x - 1, b * xx_b + xx - 1
        yy_a, yy_b = b * yy_a + y * y - 1, b * yy_b + yy - 1
        xy_a, xy_b = b * xy_a + x * y - usual, b * xy_b + xy - usual
        xx = 1 + a * (x * x - 1) + b * (xx - 1)
        yy = 1 + a * (y * y - 1) + b * (yy - 1)
        xy = usual + a * (x * y - usual) + b * (xy - usual)
    return (total + math.log(product)) / (2 * days)
