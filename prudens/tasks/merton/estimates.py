"""Storing the Merton estimates beside the CDS-implied PDs."""

from typing import Any

import numpy as np
import pandas as pd

from prudens.schemas.results.common import PDS
from prudens.schemas.results.merton import MERTON, MERTON_HISTORY
from prudens.tasks.context import Context
from prudens.tasks.merton.listed import Listed
from prudens.tasks.merton.series import PdSeries, years_before


def write_estimates(context: Context, listed: dict[str, Listed], cds: dict[str, PdSeries]) -> None:
    if not listed:
        return
    start = years_before(context.as_of, context.settings.merton.history_years)
    pieces = [_columns(entity, one, cds.get(entity), start) for entity, one in listed.items()]
    rows = pd.DataFrame({name: np.concatenate([p[name] for p in pieces]) for name in pieces[0]})
    today = rows[rows["date"] == pd.Timestamp(context.as_of)]
    context.write(MERTON_HISTORY, rows[MERTON_HISTORY.names])
    context.write(MERTON, today[MERTON.names])
    context.write(PDS, today[["entity", "pd"]].assign(source="merton"))


def _columns(
    entity: str, listed: Listed, cds: PdSeries | None, start: np.datetime64
) -> dict[str, Any]:
    history, solution, size = listed.history, listed.history.solution, len(listed.solved)
    cds_pd = cds.on(history.days) if cds else np.full(size, np.nan)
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
