"""From one entity's raw quotes to daily returns, on its own market's calendar."""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.merton.days import Days

_SPLIT_RATIOS = np.log([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 1000])
_NEIGHBOURS = 5
# In daily log returns: the furthest that a split's jump may lie from its ratio, and the largest
# ordinary move on the days around it.
_BLUR, _CALM = 0.09, 0.08
# No market multiplies a price by this much in a day; a reverse split does.
_IMPOSSIBLE_RISE = np.log(3.5)


@dataclass(frozen=True, order=True)
class Split:
    position: int
    price_ratio: float
    # The market value shows that the number of shares changed, and supplied the return.
    adjusted: bool


@dataclass(frozen=True)
class Quotes:
    """One entity's usable quotes. Each array has one element a day, NaN where it is unknown."""

    days: Days
    market_value: Floats
    # Log return since the quote before.
    returns: Floats
    # Trading days that the return stands for: 1, unless it spans a suspension.
    steps: Floats
    # Weekdays since the quote before.
    weekdays: Ints
    # The last day on which the price differed from the one before.
    moved_on: Days
    splits: list[Split]


def clean_quotes(days: Days, market_value: Floats, price: Floats, max_age_days: int) -> Quotes:
    """Drop what is not a quote, and take returns from prices, or else from market values.

    Zeros are not quotes. Nor is a price that a vendor carries over weekend after weekend, or for
    more than `max_age_days`. No return depends on a later day; only the suspicion of a split does.
    """
    market_value, price = (np.where(a > 0, a, np.nan) for a in (market_value, price))
    quoted = ~(np.isnan(market_value) & np.isnan(price))
    days, market_value, price = days[quoted], market_value[quoted], price[quoted]
    moved = _returns(market_value, price) != 0
    moved_on = days[np.maximum.accumulate(np.where(moved, np.arange(len(days)), 0))]
    max_age = np.timedelta64(max_age_days, "D")
    live = days - moved_on <= max_age
    idle_weekend = np.flatnonzero(~moved & ~np.is_busday(days))
    live[idle_weekend[1:][np.diff(days[idle_weekend]) <= np.timedelta64(7, "D")]] = False
    days, market_value, price = days[live], market_value[live], price[live]

    returns, value_returns = _returns(market_value, price), _log_changes(market_value)
    adjusted = _is_round(returns - value_returns, 0.02) & (abs(value_returns) < abs(returns) / 2)
    splits = [Split(int(i), np.exp(returns[i]), True) for i in np.flatnonzero(adjusted)]
    returns = np.where(adjusted, value_returns, returns)
    splits += [Split(i, np.exp(returns[i]), False) for i in _split_like_jumps(returns)]

    previous = np.concatenate([days[:1], days[:-1]])
    weekdays = np.busday_count(previous, days)
    steps = np.where(days - previous > max_age, np.maximum(weekdays, 1.0), 1.0)
    return Quotes(days, market_value, returns, steps, weekdays, moved_on[live], sorted(splits))


def _log_changes(values: Floats) -> Floats:
    return np.asarray(np.log(values / np.append(np.nan, values)[:-1]))


def _returns(market_value: Floats, price: Floats) -> Floats:
    from_price = _log_changes(price)
    return np.where(np.isnan(from_price), _log_changes(market_value), from_price)


def _is_round(log_ratios: Floats, tolerance: float) -> Flags:
    found: Flags = abs(log_ratios) > _SPLIT_RATIOS[0] - tolerance
    found[found] = abs(abs(log_ratios[found, None]) - _SPLIT_RATIOS).min(axis=1) < tolerance
    return found


def _split_like_jumps(returns: Floats) -> list[int]:
    """Return the positions of the returns that look like splits.

    They are huge rises, and jumps by a round ratio among calm days. A crash has wild neighbours.
    """
    jumps = []
    for i in np.flatnonzero(_is_round(returns, _BLUR) | (returns > _IMPOSSIBLE_RISE)):
        around = np.r_[returns[max(i - _NEIGHBOURS, 0) : i], returns[i + 1 : i + 1 + _NEIGHBOURS]]
        noise = np.sqrt(np.nansum(around**2) / max(len(around), 1))
        lone = noise < min(abs(returns[i]) / 8, _CALM)
        is_round = _is_round(returns[i : i + 1], 0.02 + 3 * noise)[0]
        if (lone and is_round) or returns[i] > _IMPOSSIBLE_RISE:
            jumps.append(int(i))
    return jumps
