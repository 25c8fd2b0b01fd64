"""One entity's Merton estimates, day by day, each from what was known on its day."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models.merton.days import Days, latest, pick, pick_days
from prudens.models.merton.iterative import rolling_asset_vol
from prudens.models.merton.quotes import Quotes
from prudens.models.merton.solver import MertonSolution, solve_given_asset_vol, solve_merton


class Status(IntEnum):
    """What came of a day. Of several obstacles, the first listed is given."""

    SOLVED = 0
    STALE = 1
    NO_MARKET_VALUE = 2
    NO_DEFAULT_POINT = 3
    NO_RATE = 4
    SHORT = 5
    NOT_DAILY = 6
    NOT_SOLVED = 7


@dataclass(frozen=True)
class Conventions:
    window: int
    min_returns: int
    days_per_year: int
    max_age_days: int
    iterative: bool
    # In the iterative estimate, whether a change in debt or in shares is a return on assets.
    count_balance_changes: bool


@dataclass(frozen=True)
class History:
    days: Days
    status: Ints
    equity: Floats
    price_day: Days
    equity_vol: Floats
    returns: Ints
    default_point: Floats
    rate: Floats
    solution: MertonSolution


def merton_history(
    quotes: Quotes, days: Days, debt: Floats, rate: Floats, first: int, rules: Conventions
) -> History:
    """Return estimates for `days[first:]`, which hold the quotes'. `debt` and `rate` go by day."""
    on = days[first:]
    valued = ~np.isnan(quotes.market_value)
    last_value = latest(quotes.days[valued], on, rules.max_age_days)
    equity = pick(quotes.market_value[valued], last_value)
    age = on - pick_days(quotes.moved_on, latest(quotes.days, on))

    known = ~np.isnan(quotes.returns)
    ends = latest(quotes.days[known], on) + 1
    counts = np.minimum(ends, rules.window)
    daily = quotes.returns[known] / np.sqrt(quotes.steps[known])
    equity_vol = np.full(len(on), np.nan)
    _rolling_deviation(daily, ends, rules.window, equity_vol)
    equity_vol *= np.sqrt(rules.days_per_year)
    sparse = np.append(0, np.cumsum(quotes.weekdays[known] > 1))
    not_daily = sparse[ends] - sparse[ends - counts] > counts / 2

    if rules.iterative:
        at_quotes = np.searchsorted(days, quotes.days)
        discounted = np.where(debt > 0, debt * np.exp(-rate), np.nan)[at_quotes]
        asset_vol, counts = _iterative_vols(quotes, discounted, on, rules)
        solution = solve_given_asset_vol(equity, asset_vol, debt[first:].clip(0), rate[first:])
    else:
        solution = solve_merton(equity, equity_vol, debt[first:].clip(0), rate[first:])
    obstacles = {
        Status.STALE: ~(age <= np.timedelta64(rules.max_age_days, "D")),
        Status.NO_MARKET_VALUE: np.isnan(equity),
        Status.NO_DEFAULT_POINT: ~(debt[first:] > 0),
        Status.NO_RATE: np.isnan(rate[first:]),
        Status.SHORT: counts < rules.min_returns,
        Status.NOT_DAILY: not_daily,
        Status.NOT_SOLVED: ~solution.converged,
    }
    return History(
        days=on,
        status=np.select(list(obstacles.values()), list(obstacles), Status.SOLVED),
        equity=equity,
        price_day=pick_days(quotes.days[valued], last_value),
        equity_vol=equity_vol,
        returns=counts,
        default_point=debt[first:],
        rate=rate[first:],
        solution=solution,
    )


@kernel
def _rolling_deviation(returns: Floats, ends: Ints, window: int, deviation: Floats) -> None:
    # Each window is summed afresh: running sums would carry rounding from days outside it.
    for i in range(len(ends)):
        start = max(ends[i] - window, 0)
        size = ends[i] - start
        if size < 2:
            continue
        total = squares = 0.0
        for t in range(start, ends[i]):
            total += returns[t]
        mean = total / size
        for t in range(start, ends[i]):
            squares += (returns[t] - mean) ** 2
        deviation[i] = (squares / (size - 1)) ** 0.5


def _iterative_vols(
    quotes: Quotes, discounted_debt: Floats, on: Days, rules: Conventions
) -> tuple[Floats, Ints]:
    after = quotes.market_value / discounted_debt
    if rules.count_balance_changes:
        before = np.append(np.nan, after)[:-1]
        debt_growth = np.diff(np.log(discounted_debt), prepend=np.nan)
    else:
        before, debt_growth = after * np.exp(-quotes.returns), np.zeros(len(after))
    known = ~np.isnan(before + after)
    ends = latest(quotes.days[known], on) + 1
    counts = np.minimum(ends, rules.window)
    enough = counts >= rules.min_returns
    years = quotes.steps[known] / rules.days_per_year
    vols = np.full(len(on), np.nan)
    vols[enough] = rolling_asset_vol(
        before[known], after[known], debt_growth[known], years, ends[enough], rules.window
    )
    return vols, counts
