"""Synthetic quotes and placements."""

import numpy as np
import pandas as pd

from tests.support import make_project, run_models

DAY = "2010-06-30"


def spreads(names="ABCDEF", weeks=16):
    """Weekly spreads that end on DAY, as dates by entities."""
    random = np.random.default_rng(7)
    moves = random.normal(size=(weeks, 1)) + random.normal(size=(weeks, len(names)))
    days = pd.date_range(end=DAY, periods=weeks, freq="7D", name="date")
    return pd.DataFrame(150 * np.exp(0.1 * moves), days, list(names)).round(2)


def long(wide, column="spread_bp"):
    return wide.reset_index().melt("date", var_name="entity", value_name=column).dropna()


def placements(**holders):
    return [
        {"date": DAY, "holder": holder, "entity": entity, "amount": amount}
        for holder, placed in holders.items()
        for entity, amount in placed.items()
    ]


def run(folder, settings="", quotes=None, day=DAY, may_fail=False, **datasets):
    datasets.setdefault("cds_spreads", long(spreads() if quotes is None else quotes))
    datasets = {name: rows for name, rows in datasets.items() if rows is not None}
    make_project(folder, "[stability]\n" + settings, **datasets)
    return run_models(folder, day, "stability", may_fail=may_fail)


def of(results, table, portfolio):
    rows = results[table].drop(columns=["run_id", "as_of"])
    return rows[rows.portfolio == portfolio].reset_index(drop=True)
