"""Equity as a call on assets, in units of discounted debt, so that no currency unit is left.

`cushion` is equity over discounted debt, `spread` the assets' volatility times the root of the
horizon, and `distance` d2. Log assets are then spread x distance + spread² / 2.
"""

import math

from prudens.models._arrays import Floats
from prudens.models._jit import kernel
from prudens.models._normal import normal_cdf, normal_pdf

# Past this distance the put on the assets is below double precision, and debt is riskless.
_RISKLESS = 9.0
# Short of this one, the normal distribution underflows.
_HOPELESS = -37.0
_NARROW = 0.01
_MOST_STEPS = 200


@kernel
def _mass(distance: float, spread: float) -> float:
    """Return N(d1) - N(d2). A bank's spread is tiny, and the plain difference would cancel."""
    if spread >= _NARROW:
        return normal_cdf(distance + spread) - normal_cdf(distance)
    middle = distance + 0.5 * spread
    m, h = middle * middle, spread * spread
    sixth = (((m - 15) * m + 45) * m - 15) / 322560
    series = 1 + h * ((m - 1) / 24 + h * (((m - 6) * m + 3) / 1920 + h * sixth))
    return normal_pdf(middle) * spread * series


@kernel
def call_value(distance: float, spread: float) -> tuple[float, float]:
    """Return the cushion, and its derivative in log assets."""
    log_assets = spread * (distance + 0.5 * spread)
    delta = normal_cdf(distance + spread)
    slope = math.exp(log_assets) * delta
    if spread >= _NARROW:
        return slope - normal_cdf(distance), slope
    return math.expm1(log_assets) * delta + _mass(distance, spread), slope


@kernel
def implied_log_assets(cushion: float, spread: float, guess: float) -> float:
    """Invert the call, or give NaN. Its logarithm is concave, so Newton's method cannot cycle."""
    ceiling = math.log1p(cushion)
    highest = ceiling / spread - 0.5 * spread
    if highest > _RISKLESS:
        return ceiling
    distance = min(guess / spread - 0.5 * spread, highest)
    for _ in range(_MOST_STEPS):
        distance = max(distance, _HOPELESS)
        value, slope = call_value(distance, spread)
        step = math.log(cushion / value) * value / (slope * spread)
        distance += step
        # The error left is about the square of the step.
        if abs(step) < 1e-7:
            return spread * (distance + 0.5 * spread)
    return math.nan


@kernel
def solve_pair(cushion: float, equity_spread: float) -> tuple[float, float]:
    """Return the distance and spread that satisfy both equations, or NaN.

    Given d2, the equations yield the spread and the assets in closed form. What is left is one
    equation in d2, whose root is bracketed because assets lie between equity and equity + debt.
    """
    risk = equity_spread * cushion
    spread = risk / (1 + cushion)
    distance = high = math.log1p(cushion) / spread - 0.5 * spread
    if distance > _RISKLESS:
        return distance, spread
    low = -math.sqrt(2 * math.log1p(1 / cushion)) - equity_spread
    for _ in range(_MOST_STEPS):
        survival, density = normal_cdf(distance), normal_pdf(distance)
        claim = cushion + survival
        spread = risk / claim
        d1 = distance + spread
        if spread < _NARROW:
            mass = _mass(distance, spread)
            delta = survival + mass
            log_assets = math.log1p((cushion - mass) / delta)
        else:
            delta = normal_cdf(d1)
            log_assets = math.log(claim / delta)
        excess = log_assets - spread * (distance + 0.5 * spread)
        if excess > 0:
            low = distance
        else:
            high = distance
        widening = -spread * density / claim
        slope = density / claim - normal_pdf(d1) / delta * (1 + widening) - spread - widening * d1
        following = distance - excess / slope
        if abs(following - distance) < 1e-9:
            return following, risk / (cushion + normal_cdf(following))
        distance = following if low < following < high else 0.5 * (low + high)
    return math.nan, math.nan


@kernel
def solve_pairs(cushion: Floats, equity_spread: Floats, distance: Floats, spread: Floats) -> None:
    for i in range(len(cushion)):
        if 0 < cushion[i] < math.inf and 0 < equity_spread[i] < math.inf:
            distance[i], spread[i] = solve_pair(cushion[i], equity_spread[i])


@kernel
def invert_calls(cushion: Floats, spread: Floats, log_assets: Floats) -> None:
    for i in range(len(cushion)):
        if 0 < cushion[i] < math.inf and 0 < spread[i] < math.inf:
            log_assets[i] = implied_log_assets(cushion[i], spread[i], math.inf)


@kernel
def value_calls(distance: Floats, spread: Floats, cushion: Floats, slope: Floats) -> None:
    for i in range(len(distance)):
        cushion[i], slope[i] = call_value(distance[i], spread[i])
