"""Storing the Merton estimates, with their ranges, beside the CDS-implied PDs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models.merton import pd_range, volatility_limits
from prudens.schemas.results.common import PDS
from prudens.system.markets.pds import MertonEstimate, PdSources, years_before
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.merton.tables import MERTON, MERTON_HISTORY


def write_estimates(context: Context, sources: PdSources) -> None:
    if not sources.listed:
        return
    start = years_before(context.as_of, context.section(MertonSettings).history_years)
    pieces = [_columns(sources, entity, start) for entity in sources.listed]
    rows = pd.DataFrame({name: np.concatenate([p[name] for p in pieces]) for name in pieces[0]})
    today = rows[rows["date"] == pd.Timestamp(context.as_of)]
    context.write(MERTON_HISTORY, rows[MERTON_HISTORY.names])
    context.write(MERTON, _with_ranges(sources.listed, today)[MERTON.names])
    context.write(PDS, today[["entity", "pd"]].assign(source="merton"))


def _columns(sources: PdSources, entity: str, start: np.datetime64) -> dict[str, Any]:
    listed, cds = sources.listed[entity], sources.series["cds"].get(entity)
    history, solution, size = listed.history, listed.history.solution, len(listed.solved)
    cds_pd = cds.on(history.days, sources.max_age_days["cds"]) if cds else np.full(size, np.nan)
    columns: dict[str, Any] = {
        "entity": np.full(size, entity, object),
        "date": history.days,
        "equity": history.equity,
        "equity_vol": history.equity_vol,
        "default_point": history.default_point,
        "asset_value": solution.asset_value,
        "asset_vol": solution.asset_vol,
        "distance_to_default": solution.distance_to_default,
        "pd": solution.pd,
        "cds_pd": cds_pd,
        "pd_gap": solution.pd - cds_pd,
        "log10_pd": solution.log10_pd,
        "simple_distance": solution.simple_distance,
        "rate": history.rate,
        "returns": history.returns,
        "price_date": history.price_day,
        "balance_date": np.full(size, listed.balance_day),
    }
    kept = listed.solved & (history.days >= start)
    return {name: values[kept] for name, values in columns.items()}


def _with_ranges(listed: Mapping[str, MertonEstimate], today: pd.DataFrame) -> pd.DataFrame:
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
