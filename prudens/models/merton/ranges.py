"""The range of a Merton PD that follows from the error of the volatility."""

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import require
from prudens.models._range import variance_limits
from prudens.models.merton.solver import equity_from_assets, solve_merton


def volatility_limits(returns: ArrayLike) -> Floats:
    """The 90% limits of a volatility, as multiples of the deviation of these returns.

    Fat tails and spells of wild days both make a deviation less sure. Its degrees of freedom
    follow from the long-run variance of the squared returns (Newey and West, 1987), and are at
    most those of a normal sample.

    Examples
    --------
    >>> volatility_limits([0.01, -0.01] * 130).round(3)
    array([0.933, 1.078])
    """
    values = np.asarray(returns, float)
    require("returns", values, np.isfinite(values), "give finite returns")
    if values.ndim != 1 or len(values) < 2 or not np.ptp(values):
        raise ValueError("returns must be one series of two or more values that vary.")
    count, lags = len(values), int(np.sqrt(len(values)))
    excess = (values - values.mean()) ** 2 / values.var() - 1
    # The squares of these moving sums add up to Bartlett's weighted sum of the autocovariances.
    long_run = (np.convolve(excess, np.ones(lags)) ** 2).sum() / (count * lags)
    freedom = (count - 1) * 2 / max(long_run, (excess**2).mean(), 2)
    return np.sqrt(variance_limits(freedom))


def pd_range(
    asset_value: float, asset_vol: float, default_point: float, rate: float, limits: ArrayLike
) -> Floats:
    """The one-year PDs at the two limits of the volatility of equity, whose value is held.

    Parameters
    ----------
    asset_value, asset_vol, default_point, rate
        A solution, by either method.
    limits
        From `volatility_limits`.

    Examples
    --------
    Annex 2 of Martínez and Ballón, whose PD is 0.12%:

    >>> (100 * pd_range(132_439.42, 0.157976, 81_086, 0.0014, [0.9, 1.1])).round(2)
    array([0.03, 0.31])
    """
    equity, vol = equity_from_assets(asset_value, asset_vol, default_point, rate)
    return solve_merton(equity, vol * np.asarray(limits, float), default_point, rate).pd
