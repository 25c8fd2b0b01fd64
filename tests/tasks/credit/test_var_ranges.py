import pytest
from scipy import stats

from tests.pages import report, words
from tests.support import make_project, run_models


def test_a_ratings_pd_moves_to_its_limits_and_a_loans_own_does_not(tmp_path):
    history = [{"date": "2009-12-31", "rating": "3", "loans": 1000, "defaults": 40}]
    loans = [
        {"date": "2010-06-30", "bank": bank, "borrower": f"{bank}{n}", "rating": "3"}
        | {"balance": 1, "pd": 0.01 if n < own else None}
        for bank, own in {"Rated": 0, "Mixed": 100, "Own": 200}.items()
        for n in range(200)
    ]
    make_project(tmp_path, "credit.cohort_months = 12", default_history=history, loans=loans)
    rows = run_models(tmp_path, "2010-06-30", "credit")["credit_var_ranges"].set_index("bank")
    limits = stats.binomtest(40, 1000).proportion_ci(0.9)
    for bank, own in {"Rated": 0, "Mixed": 100}.items():
        expected = [stats.poisson.ppf(0.99, 0.01 * own + pd * (200 - own)) for pd in limits]
        assert [rows.var_low[bank], rows.var_high[bank]] == pytest.approx(expected)
        assert rows.own_pd_exposure[bank] == own
    assert "Own" not in rows.index
    assert "How sure the VaR is" in words(report(tmp_path), "credit")
