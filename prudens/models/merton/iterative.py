"""KMV's iterative estimate of the volatility of assets (Vassalou and Xing, 2004)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats, Ints
from prudens.models._checks import require
from prudens.models._jit import kernel
from prudens.models._result import Result
from prudens.models.merton._option import implied_log_assets, invert_calls

_TOLERANCE = 1e-10
_MOST_ITERATIONS = 200


@dataclass(frozen=True)
class IterativeEstimate(Result):
    """Every figure is NaN unless `converged`.

    Attributes
    ----------
    asset_value
        Implied assets at each observation.
    asset_vol, asset_drift
        Yearly volatility and expected growth of assets.
    distance_to_default
        Risk-neutral d2 at each observation.
    """

    asset_value: Floats
    asset_vol: float
    asset_drift: float
    distance_to_default: Floats
    iterations: int
    converged: bool

    _axes = {"day": "asset_value distance_to_default"}


@kernel
def _fit(
    before: Floats, after: Floats, debt_growth: Floats, years: Floats, root: float, ddof: int
) -> tuple[float, float, int]:
    """Return volatility, mean log growth and iterations, given each return's two cushions.

    The plain iteration crawls for a distressed firm, so its fixed point is found by secant steps
    in log volatility, kept within a bracket.
    """
    size = len(after)
    start, end, returns = np.empty(size), np.empty(size), np.empty(size)
    for t in range(size):
        start[t], end[t] = math.log1p(before[t]), math.log1p(after[t])
    low, high = -math.inf, math.inf
    log_vol = last_log_vol = last_gap = math.nan
    for iteration in range(_MOST_ITERATIONS):
        total = span = squares = 0.0
        for t in range(size):
            returns[t] = end[t] - start[t] + debt_growth[t]
            total += returns[t]
            span += years[t]
        growth = total / span
        for t in range(size):
            squares += (returns[t] - growth * years[t]) ** 2 / years[t]
        measured = 0.5 * math.log(squares / (size - ddof))
        if not math.isfinite(measured):
            break
        gap = measured - log_vol
        if abs(gap) < _TOLERANCE:
            return math.exp(measured), growth, iteration
        if gap > 0:
            low = log_vol
        elif gap < 0:
            high = log_vol
        secant = log_vol - gap * (log_vol - last_log_vol) / (gap - last_gap)
        last_log_vol, last_gap = log_vol, gap
        if low < secant < high:
            log_vol = min(max(secant, measured - 0.5), measured + 0.5)
        else:
            log_vol = measured if low < measured < high else 0.5 * (low + high)
        spread = math.exp(log_vol) * root
        for t in range(size):
            joined = t > 0 and before[t] == after[t - 1]
            start[t] = end[t - 1] if joined else implied_log_assets(before[t], spread, start[t])
            end[t] = implied_log_assets(after[t], spread, end[t])
    return math.nan, math.nan, iteration


def kmv_iterative(
    equity: ArrayLike,
    default_point: ArrayLike,
    rate: ArrayLike,
    *,
    step_years: ArrayLike = 1 / 260,
    horizon: float = 1.0,
    ddof: int = 1,
) -> IterativeEstimate:
    """The volatility at which the assets implied by a series of equity have that same volatility.

    As in Vassalou and Xing (2004), a change in debt is a change in assets.

    Parameters
    ----------
    equity
        Market values, oldest first; at least three.
    default_point, rate
        One for each market value, or one for all.
    step_years
        Time from each observation to the next, or one step for all.
    horizon
        Maturity of the debt in years, the same at each observation.
    ddof
        The variance of n returns has the divisor n - `ddof`: 0 or 1.

    Examples
    --------
    With next to no debt, assets are as volatile as equity: ln(1.01) x √(260 x 4 / 3).

    >>> fit = kmv_iterative([100, 101, 100, 101, 100], 1e-6, 0.03)
    >>> round(fit.asset_vol, 4), fit.converged
    (0.1853, True)
    """
    values = np.asarray(equity, float)
    if values.ndim != 1 or len(values) < 3:
        raise ValueError(f"equity has shape {values.shape}; give a series of at least 3 values.")
    debt, rates = (
        np.broadcast_to(np.asarray(a, float), len(values)) for a in (default_point, rate)
    )
    years = np.broadcast_to(np.asarray(step_years, float), len(values) - 1).copy()
    positive = {"equity": values, "default_point": debt, "step_years": years, "horizon": horizon}
    for name, given in positive.items():
        amounts = np.asarray(given)
        require(name, amounts, (amounts > 0) & (amounts < np.inf), "give positive, finite numbers")
    require("rate", rates, np.isfinite(rates), "give a finite rate for each day")
    require("ddof", ddof, ddof in (0, 1), "use 0 or 1")

    discounted, root = debt * np.exp(-rates * horizon), math.sqrt(horizon)
    cushion, debt_growth = values / discounted, np.log(discounted[1:] / discounted[:-1])
    vol, growth, iterations = _fit(cushion[:-1], cushion[1:], debt_growth, years, root, int(ddof))
    spread, log_assets = vol * root, np.full(len(values), np.nan)
    invert_calls(cushion, np.full(len(values), spread), log_assets)
    return IterativeEstimate(
        asset_value=discounted * np.exp(log_assets),
        asset_vol=vol,
        asset_drift=growth + vol * vol / 2,
        distance_to_default=log_assets / spread - spread / 2,
        iterations=iterations,
        converged=math.isfinite(vol),
    )


def rolling_asset_vol(
    before: Floats, after: Floats, debt_growth: Floats, years: Floats, ends: Ints, window: int
) -> Floats:
    """Return the one-year estimate from the `window` returns before each of `ends`.

    Each window starts afresh, so that a day's figure does not depend on where the history starts.
    """
    windows = (slice(max(end - window, 0), end) for end in ends)
    return np.array(
        [_fit(before[w], after[w], debt_growth[w], years[w], 1.0, 1)[0] for w in windows]
    )
