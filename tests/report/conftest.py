"""Projects that several tests of the report share. No test may change their warehouses."""

import numpy as np
import pandas as pd
import pytest

from tests.pages import HOSTILE
from tests.projects import QUARTERS, interbank, loans, placements, spreads
from tests.support import make_project, run_models


def listed_counterparties():
    days = pd.bdate_range("2009-06-01", "2010-06-30")
    steps = np.random.default_rng(2).normal(0, 0.04, (len(days), 2))
    prices = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), columns=["Alfa", "Beta"])
    prices = prices.assign(date=days).melt("date", var_name="entity", value_name="market_cap")
    sheets = [
        {"date": day, "entity": name, "total_assets": 1000, "capital": 100}
        for day in ["2009-03-31", *QUARTERS]
        for name in ("Alfa", "Beta")
    ]
    return prices, sheets


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    """All five models on two dates, with every name that a user chooses made awkward."""
    prices, sheets = listed_counterparties()
    datasets = {
        **interbank(),
        "cds_spreads": spreads().melt("date", var_name="entity", value_name="spread_bp"),
        "equity_prices": prices,
        "loans": loans(),
        "placements": placements(),
    }
    datasets["balance_sheets"] += sheets
    renamed = {name: pd.DataFrame(rows).replace(HOSTILE) for name, rows in datasets.items()}
    settings = f"""
        name = '</title></style>{HOSTILE["North"]}'
        currency = '<b>pesos</b>'
        merton = {{ rate = 0.02, paths = 2000 }}
        stability = {{ history_weeks = 8 }}
        [stress]
        draws = 2000
        scenarios = {{ '<i>crash</i>' = {{ fail = ['{HOSTILE["Alfa"]}'] }} }}
    """
    folder = make_project(tmp_path_factory.mktemp("hostile"), settings, **renamed)
    run_models(folder, "2010-03-31")
    return folder, run_models(folder, "2010-06-30")
