"""Calibration and scenarios through a run, on Fernández's cohorts and series."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support import PAPERS, REFERENCE, make_project, run_models

HISTORY = pd.read_csv(PAPERS / "uruguay_default_history.csv")
MACRO = pd.read_csv(PAPERS / "uruguay_macro_factors.csv")
FOUR = '[credit]\nfactors = { DETTOT = "down", IMSREAL = "down", TASA = "up", UBI = "up" }\n'
TABLE_12 = """
[credit.weights]
"1" = { IMSREAL = 0.13, UBI = 0.87 }
"2" = { DETTOT = 0.14, UBI = 0.86 }
"3" = { IMSREAL = 0.68, UBI = 0.24, TASA = 0.08 }
"4" = { IMSREAL = 0.08, UBI = 0.36, TASA = 0.56 }
[credit.scenarios]
replay = { DETTOT = 6649.0, IMSREAL = 92.52, UBI = 2047.67, TASA = 12.18 }
calm = { UBI = 100, IPE = 90 }
absurd = { UBI = 1e6 }
"""


def run(folder, settings, as_of="2010-06-30", may_fail=False, **datasets):
    datasets = {"default_history": HISTORY, "macro_factors": MACRO} | datasets
    return run_models(
        make_project(folder, settings, **datasets), as_of, "credit", may_fail=may_fail
    )


@pytest.fixture(scope="module")
def thesis(tmp_path_factory):
    loans = [
        {"date": "2010-06-30", "bank": bank, "borrower": f"{bank}{i}", "rating": rating}
        | {"balance": 10, "provisions": 0}
        for bank, rating, count in [("A", "2A", 200), ("B", "4", 50)]
        for i in range(count)
    ]
    return run(tmp_path_factory.mktemp("thesis"), FOUR + TABLE_12, loans=loans)


def test_the_papers_tables_come_out_of_a_run(thesis):
    pds = thesis["rating_pds"]
    assert (100 * pds.pd).round(5).tolist() == [0.70690, 2.04344, 3.27013, 9.14374]
    assert all((pds.pd_lower < pds.binomial_lower) & (pds.pd_upper > pds.binomial_upper))
    correlations = thesis["default_correlations"].set_index(["rating", "other_rating"]).correlation
    assert correlations["2", "2"] == pytest.approx(0.029350, abs=5e-7)
    assert correlations["4", "1"] == correlations["1", "4"] == pytest.approx(0.0147778, abs=1e-7)
    variances = thesis["credit_factors"].variance.round(4).tolist()
    assert variances == [0.3391, 0.5183, 0.4495, 1.7991]
    printed = pd.read_csv(REFERENCE / "uruguay_conditional_pds.csv").pd.to_numpy()
    # The printed TASA and IMSREAL are rounded.
    assert thesis["conditional_pds"].dropna().pd.to_numpy() == pytest.approx(printed, rel=0.01)
    fit = thesis["factor_fit"].iloc[0]
    assert (fit.source, fit.equations, round(fit.squared_error, 5)) == ("given", 10, 0.01908)
    assert (thesis["factor_equations"].residual ** 2).sum() == pytest.approx(fit.squared_error)
    # Annex XII, rating 1 in the third quarter of 2002.
    assert thesis["factor_tracking"].residual[10] == pytest.approx(0.018607, abs=2e-6)


def test_strongly_correlated_factors_get_a_warning(thesis):
    notes = thesis["notes"].query("reason == 'factors_correlated'")
    assert len(notes) == 1
    assert "DETTOT and IMSREAL have a correlation of 0.94" in notes.message.iloc[0]


def test_each_past_quarter_is_poisson_at_its_conditional_pd(thesis):
    pds = thesis["conditional_pds"].query("weight_class == '2'").pd.to_numpy()
    rows = thesis["credit_scenarios"].query("bank == 'A' and level == 0.99")
    assert len(rows) == 43
    assert rows["var"].tolist() == list(10 * stats.poisson(200 * pds).ppf(0.99))
    assert rows.surplus.tolist() == pytest.approx((200 - rows["var"]).tolist())


def test_the_cycles_statistics_are_those_of_the_systems_past_quarters(thesis):
    past = thesis["credit_scenarios"].query("level == 0.99").dropna(subset=["date", "bank"])
    surplus = past.groupby("date").surplus.sum() / 2500
    row = thesis["credit_cycle"].query("level == 0.99 and bank.isna()").iloc[0]
    assert (row.periods, row.deficits) == (40, (surplus < 0).sum())
    assert [row.mean_surplus, row.surplus_deviation, row.min_surplus, row.max_surplus] == (
        pytest.approx([surplus.mean(), surplus.std(), surplus.min(), surplus.max()])
    )
    assert (row.cover, row.mean_var) == pytest.approx((0.1, 0.1 - surplus.mean()))
    assert row.worst_period == pd.Timestamp("2002-09-30")


def test_named_scenarios_are_transformed_as_the_history_was(thesis):
    pds = thesis["conditional_pds"].groupby("scenario").pd.agg(list)
    assert pds["replay"] == pds["2002-09-30"]
    # UBI is below its best, so 0; IMSREAL stays at its mean.
    assert pds["calm"][0] == pytest.approx(0.13 * 0.00706902, rel=1e-6)
    assert pds["absurd"] == [1, 1, 1, 1]
    assert thesis.reasons("calm") == {"scenario_factor_unused"}
    assert thesis.reasons("absurd") == {"scenario_far_out"}


def test_calibration_on_the_papers_factors(tmp_path):
    results = run(tmp_path, FOUR + "scenario_periods = 2")
    fit = results["factor_fit"].iloc[0]
    assert fit.source == "calibrated"
    assert fit.best_squared_error < fit.squared_error < 0.01908
    assert fit.tracking_error < 0.787
    assert results["factor_weights"].groupby("rating").weight.sum().tolist() == pytest.approx(
        [1] * 4
    )
    assert set(results["conditional_pds"].scenario) == {"2009-09-30", "2009-12-31"}


def test_with_no_settings_directions_and_factors_are_chosen(tmp_path):
    results = run(tmp_path, "")
    factors = results["credit_factors"].set_index("factor")
    assert (len(factors), factors.used.sum(), factors.used["UBI"]) == (16, 4, True)
    assert set(factors.index[factors.direction == "up"]) - {"TCR"} == {"TASA", "UBI", "DESEMP"}
    assert "direction_inferred" in results.reasons()


@pytest.mark.slow
def test_calibration_sees_nothing_after_the_date(tmp_path):
    day = "2005-12-31"
    past = {
        "default_history": HISTORY.query("date <= @day"),
        "macro_factors": MACRO.query("date <= @day"),
    }
    weights = run(tmp_path / "all", FOUR, day)["factor_weights"].weight
    assert weights.equals(run(tmp_path / "past", FOUR, day, **past)["factor_weights"].weight)


def test_monthly_series_are_averaged_differenced_and_lagged(tmp_path):
    levels = np.random.default_rng(1).uniform(90, 110, 125)
    months = pd.date_range("2000-01-31", periods=125, freq="ME")
    macro = pd.DataFrame({"date": months, "factor": "output", "value": levels})
    settings = """[credit]
    factors = { growth = "down", missing = "up" }
    series = { growth = "output" }
    lags = { growth = 2 }
    log_differences = { growth = 4 }"""
    results = run(tmp_path, settings, "2010-05-31", macro_factors=macro)
    # April and May are no whole quarter yet.
    logs = np.log(levels[:123].reshape(-1, 3).mean(axis=1))
    growth = (logs[4:] - logs[:-4])[:-2]
    expected = (growth.max() - growth) / (growth.max() - growth).mean()
    assert results["scenario_factors"].value.to_numpy() == pytest.approx(expected)
    assert results["scenario_factors"].scenario.iloc[-1] == "2010-03-31"
    assert {"factor_unusable", "poor_factor_fit", "poor_factor_tracking"} <= results.reasons()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("lags = { UBY = 1 }", "Did you mean 'UBI'?"),
        ("variances = { UBY = 1 }", "credit.variances gives UBY"),
        ("log_differences = { 1DLNIVF = 1 }", "no logarithm"),
    ],
)
def test_faulty_factor_settings_name_their_cause(tmp_path, settings, message):
    notes = run(tmp_path, f"[credit]\n{settings}", may_fail=True)["notes"]
    assert message in " ".join(notes.message)
