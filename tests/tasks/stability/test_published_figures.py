import numpy as np
import pandas as pd
import pytest

from prudens.schemas.periods import parse_date, period_ends
from prudens.tasks.stability.tables import TABLES
from tests.support import REFERENCE, copy_public, run_models
from tests.tasks.stability.markets import of, run

# Four standard errors of the default precision, 0.1%.
SIMULATED = 0.004


def uruguay(folder, settings=""):
    quotes = pd.read_csv(REFERENCE / "uruguay_cds_spreads.csv").drop(columns="threshold")
    return run(folder, settings, day="2009-12-16", cds_spreads=quotes)


def test_uruguay(tmp_path):
    results = uruguay(tmp_path, "relative_error = 2e-4")
    row = of(results, "stability", "all").iloc[0]
    assert (row.method, row.entities, row.shrinkage) == ("gaussian", 5, 0)
    # Each is held within four standard errors, and the rounding of the figure quoted.
    assert row.jpod == pytest.approx(3.0308e-5, rel=8e-4)
    assert row.bsi == pytest.approx(1.30579, rel=8e-4)
    dependence = results["dependence"].set_index(["entity", "given"]).probability
    assert dependence["Santander", "BBVA"] == pytest.approx(0.303219, abs=1e-6)
    assert dependence["HSBC", "Credit Lyonnais"] == pytest.approx(0.570154, abs=1e-6)
    pao = results["domino"].set_index("entity").pao
    names = ["Santander", "BBVA", "Citibank", "Credit Lyonnais", "HSBC"]
    assert list(pao[names]) == pytest.approx([0.5434, 0.5296, 0.0809, 0.6472, 0.5588], rel=1.4e-3)


def test_uruguay_on_the_papers_grid(tmp_path):
    results = uruguay(tmp_path, 'method = "grid"')
    row = of(results, "stability", "all").iloc[0]
    assert row.jpod == pytest.approx(2.106e-6, abs=5e-10)
    assert row.bsi == pytest.approx(1.44, abs=0.005)
    assert "grid_is_biased" in results.reasons()


def test_us_financials_around_lehmans_failure(tmp_path):
    folder = copy_public("us_financials", tmp_path)
    before = run_models(folder, "2008-09-12", "stability")
    row = of(before, "stability", "reserves").iloc[0]
    pao = of(before, "domino", "reserves").set_index("entity").pao["LEH"]
    assert (row.jpod, row.bsi, pao) == pytest.approx((1.5483e-3, 1.69836, 0.4636), rel=SIMULATED)
    assert list(of(before, "domino", "system").entity) == ["BAC", "C", "GS", "JPM", "LEH"]
    assert "jpod_shrunk" in before.reasons("all")

    after = run_models(folder, "2008-12-31", "stability")
    # Its balance sheet is now all zeros, which is not an insolvent bank's.
    assert after.reasons("LEH") == {"stale_quote", "bank_without_balance_sheet"}
    assert "LEH" not in set(after["pds"].entity)


@pytest.mark.slow
def test_us_financials_yearly_and_through_each_month_of_the_crisis(tmp_path):
    folder = copy_public("us_financials", tmp_path, "[stability]\nhistory_weeks = 0")
    days = period_ends(parse_date("2003-01"), parse_date("2019-12"), "month")
    for day in [day for day in days if day.month == 1 or 2007 <= day.year <= 2009]:
        results = run_models(folder, str(day), "stability")
        assert list(results["stability"].portfolio) == ["all", "reserves", "system"], day
        for table in TABLES[:4]:
            rows = results[table.name]
            assert np.isfinite(rows.select_dtypes("number")).all(axis=None), (day, table.name)
            fractions = [column.name for column in table.columns if column.unit == "fraction"]
            assert rows[fractions].stack().between(0, 1).all(), (day, table.name)
        assert results["stability"].bsi.between(1, results["stability"].entities).all(), day
        assert "imprecise_measures" not in results.reasons(), day
