"""How a firm and the market fare on each other's worst days: MES and ΔCoVaR."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import bisect

from prudens.models._arrays import Floats, Ints
from prudens.models._checks import require
from prudens.models.market._fitting import checked_series


def mes(firm: ArrayLike, market: ArrayLike, tail: float = 0.05) -> float:
    """Marginal expected shortfall: the firm's mean loss on the market's worst days.

    Both series are simple daily returns. The worst days lie below the market's interpolated
    quantile `tail`; if ties leave none below it, they are those that lie on it.

    Examples
    --------
    >>> market = np.linspace(-0.05, 0.05, 101)
    >>> round(mes(2 * market, market), 6)
    0.096
    """
    own, index = _checked(firm, market, tail)
    return float(rolling_mes(own, index, np.array([len(own)]), len(own), tail)[0])


def delta_covar(firm: ArrayLike, market: ArrayLike, tail: float = 0.05) -> float:
    """ΔCoVaR: the rise in the market's daily VaR when the firm is at its own VaR, not its median.

    It is `quantile_slope` times the firm's median less its quantile `tail` (Adrian and
    Brunnermeier). Both series are simple daily returns.

    Examples
    --------
    >>> firm = np.linspace(-0.1, 0.1, 101)
    >>> round(delta_covar(firm, firm / 2), 6)
    0.045
    """
    own, index = _checked(firm, market, tail)
    return float(growing_delta_covar(own, index, np.array([len(own)]), tail)[0])


def quantile_slope(firm: ArrayLike, market: ArrayLike, tail: float = 0.05) -> float:
    """The slope of the quantile regression of the market's return on the firm's.

    Given a slope, the best intercept is an order statistic of the residuals, and what loss is left
    is convex in the slope. So bisection finds the answer of the linear program, much sooner.

    Examples
    --------
    >>> firm = np.linspace(-0.1, 0.1, 101)
    >>> round(quantile_slope(firm, 0.3 * firm - 0.01), 9)
    0.3
    """
    x, y = _checked(firm, market, tail)
    x, below = x - x.mean(), int(tail * len(x))

    def derivative(slope: float) -> float:
        residuals = y - slope * x
        lowest = np.argpartition(residuals, below)
        # `fsum` is blind to the order of `lowest`, which differs between processors.
        return math.fsum([*x[lowest[:below]].tolist(), (tail * len(x) - below) * x[lowest[below]]])

    reach = float(y.std() / x.std())
    while derivative(-reach) > 0 or derivative(reach) < 0:
        reach *= 4
    return float(bisect(derivative, -reach, reach, xtol=1e-12 * reach))


def rolling_mes(firm: Floats, market: Floats, ends: Ints, window: int, tail: float) -> Floats:
    """Return `mes` of the `window` days before each of `ends`, none of which is smaller."""
    days = ends[:, None] - np.arange(window, 0, -1)
    index = market[days]
    edge = np.quantile(index, tail, axis=1, keepdims=True)
    worst = (index < edge) | (index == index.min(axis=1, keepdims=True))
    return np.asarray(-firm[days].mean(axis=1, where=worst))


def growing_delta_covar(firm: Floats, market: Floats, ends: Ints, tail: float) -> Floats:
    """Return ΔCoVaR from the firm's returns before each of `ends`, and the slope of all days."""
    order = np.argsort(firm)
    ranked, gaps = firm[order], np.empty(len(ends))
    for place, end in enumerate(ends.tolist()):
        known = ranked.compress(order < end)
        gaps[place] = _quantile(known, 0.5) - _quantile(known, tail)
    return quantile_slope(firm, market, tail) * gaps


def _quantile(ranked: Floats, level: float) -> float:
    """Return `np.quantile` of values that are sorted already, in far less time."""
    place, part = divmod(level * (len(ranked) - 1), 1)
    return float((1 - part) * ranked[int(place)] + part * ranked[int(place) + 1])


def _checked(firm: ArrayLike, market: ArrayLike, tail: float) -> tuple[Floats, Floats]:
    require("tail", tail, 0 < tail <= 0.5, "give the share of days that count as bad, such as 0.05")
    own = checked_series("firm", firm)
    return own, checked_series("market", market, own)
