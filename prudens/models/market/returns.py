"""Daily returns of a firm and its market on the same days, and an index made of the firms."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models.merton.days import Days, latest, pick
from prudens.models.merton.quotes import Quotes, clean_quotes


@dataclass(frozen=True)
class Paired:
    """Log returns between one day on which both were quoted and the next."""

    days: Days
    firm: Floats
    market: Floats
    # Weekdays that each return spans.
    weekdays: Ints


def paired_returns(firm: Quotes, market: Quotes, since: np.datetime64) -> Paired:
    """Return the pair's returns after `since`. One that spans a suspension is scaled to a day."""
    days, *places = np.intersect1d(firm.days, market.days, assume_unique=True, return_indices=True)
    own, index = (_between(q.returns, at) for q, at in zip((firm, market), places, strict=True))
    weekdays = np.busday_count(days[:-1], days[1:])
    kept = ~np.isnan(own + index) & (days[1:] > since)
    root = np.sqrt(np.where(weekdays > 5, weekdays, 1))
    return Paired(days[1:][kept], (own / root)[kept], (index / root)[kept], weekdays[kept])


def _between(returns: Floats, places: Ints) -> Floats:
    if len(places) < 2:
        return np.empty(0)
    return np.add.reduceat(returns[: places[-1] + 1], places[:-1] + 1)


def index_quotes(days: Days, levels: Floats, max_age_days: int) -> Quotes:
    return clean_quotes(days, levels, levels, max_age_days)


def value_weighted(firms: Iterable[Quotes], max_age_days: int, fewest: int) -> Quotes:
    """Return the firms' own index, on the days on which `fewest` of them have a market value.

    Each is weighted by its value on the day before, so that entering, leaving and issuing shares
    are no return. On its own market's holiday a firm stands still.
    """
    firms = list(firms)
    days = np.unique(np.concatenate([np.empty(0, "datetime64[D]"), *(f.days for f in firms)]))
    gains, total, members = np.zeros((3, len(days)))
    for firm in firms:
        valued = ~np.isnan(firm.market_value)
        held = pick(firm.market_value[valued], latest(firm.days[valued], days, max_age_days))
        weight, gain = np.nan_to_num(np.append(0, held)[:-1]), np.zeros(len(days))
        gain[np.searchsorted(days, firm.days)] = np.nan_to_num(np.expm1(firm.returns))
        gains, total, members = gains + weight * gain, total + weight, members + (weight > 0)
    enough = members >= fewest
    levels = np.cumprod(1 + gains / np.where(enough, total, np.inf))
    # The day before the first return gives the level that it starts from.
    kept = enough | np.append(enough, False)[1:]
    return index_quotes(days[kept], levels[kept], max_age_days)
