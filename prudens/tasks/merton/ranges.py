"""The range of each Merton PD on the run's date."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from prudens.models.merton import pd_range, volatility_limits
from prudens.system.markets.pds import MertonEstimate


def with_ranges(listed: Mapping[str, MertonEstimate], today: pd.DataFrame) -> pd.DataFrame:
    """Add `pd_low` and `pd_high` to the day's estimates."""
    ends = np.full((len(today), 2), np.nan)
    for place, row in enumerate(today.to_dict("records")):
        returns = listed[row["entity"]].returns[-row["returns"] :]
        if np.ptp(returns):
            solved = row["asset_value"], row["asset_vol"], row["default_point"], row["rate"]
            ends[place] = pd_range(*solved, volatility_limits(returns))
    # A range with an end that cannot be solved is no range.
    ends[np.isnan(ends).any(axis=1)] = np.nan
    return today.assign(pd_low=ends[:, 0], pd_high=ends[:, 1])
