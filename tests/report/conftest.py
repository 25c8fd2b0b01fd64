"""Projects that several tests of the report share. No test may change their warehouses."""

import pandas as pd
import pytest

from tests.pages import HOSTILE
from tests.projects import interbank, listed_counterparties, loans, placements, spreads
from tests.support import make_project, run_models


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
