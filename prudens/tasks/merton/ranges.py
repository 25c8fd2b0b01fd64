"""The range of each Merton PD on the run's date."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.merton import pd_range, volatility_limits
from prudens.models.merton.quotes import clean_quotes
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.shared.series import as_days, as_floats


def with_ranges(context: Context, today: pd.DataFrame) -> pd.DataFrame:
    """Add `pd_low` and `pd_high` to the day's estimates."""
    prices = context.data.frame("equity_prices").groupby("entity")
    max_age_days = context.section(MertonSettings).max_quote_age_days
    ends = np.full((len(today), 2), np.nan)
    for place, row in enumerate(today.to_dict("records")):
        returns = _daily_returns(prices.get_group(row["entity"]), max_age_days)[-row["returns"] :]
        if np.ptp(returns):
            solved = row["asset_value"], row["asset_vol"], row["default_point"], row["rate"]
            ends[place] = pd_range(*solved, volatility_limits(returns))
    # A range with an end that cannot be solved is no range.
    ends[np.isnan(ends).any(axis=1)] = np.nan
    return today.assign(pd_low=ends[:, 0], pd_high=ends[:, 1])


def _daily_returns(rows: pd.DataFrame, max_age_days: int) -> Floats:
    price, given = as_floats(rows["price"]), as_floats(rows["market_cap"])
    value = np.where(given > 0, given, price * as_floats(rows["shares"]))
    quotes = clean_quotes(as_days(rows["date"]), value, price, max_age_days)
    return np.asarray((quotes.returns / np.sqrt(quotes.steps))[~np.isnan(quotes.returns)])
