"""Default rates and losses against what followed."""

from datetime import date

import pandas as pd
import pytest

from prudens.tasks.backtest import verdicts
from tests.pages import report, words
from tests.projects import MARKER
from tests.support import make_project, run_models

QUARTERS = [str(day.date()) for day in pd.date_range("2009-12-31", periods=6, freq="QE")]
# Each borrower's status in those quarters: current, overdue, written off, or gone.
STORIES = {
    "stays_overdue": "ccoooo",
    "cures": "cocccc",
    "repays_late": "co----",
    "written_off": "cw----",
    "last_quarter": "ccccoo",
    "cures_after_horizon": "ccccoc",
    "after_horizon": "ccccco",
    "already_overdue": "oooooo",
    "new": "-coooo",
}
STATUS = {"c": "current", "o": "overdue", "w": "written_off"}


def register(banks=("North", "South")):
    """Each story's balance is its own power of two, so a sum tells who is in it."""
    stories = [(name, 2**n * 10, story) for n, (name, story) in enumerate(STORIES.items())]
    stories += [(f"sound{n}", 10, "cccccc") for n in range(40)]
    return [
        {"date": day, "bank": bank, "borrower": f"{MARKER}{bank}{name}", "rating": "3"}
        | {"balance": balance, "other_collateral": balance / 2, "pd": 0.02, "status": STATUS[code]}
        for bank in banks
        for name, balance, story in stories
        if bank == "North" or name.startswith("sound")
        for day, code in zip(QUARTERS, story, strict=True)
        if code != "-"
    ]


def scored(folder, day, model="credit"):
    rows = run_models(folder, day, "backtest")["backtests"].query("model == @model")
    return rows.fillna({"subject": ""}).set_index(["measure", "subject"])


@pytest.fixture(scope="module")
def lenders(tmp_path_factory):
    history = [
        {"date": day, "rating": "3", "loans": 1000, "defaults": 5}
        for day in ("2009-09-30", QUARTERS[0])
    ]
    folder = tmp_path_factory.mktemp("lenders")
    make_project(folder, "[credit]\nhorizon_months = 12", loans=register(), default_history=history)
    return folder, run_models(folder, QUARTERS[0], "credit", "outlook")


def test_losses_are_those_of_the_borrowers_who_were_performing_and_did_not_cure(lenders):
    folder, first = lenders
    rows = scored(folder, QUARTERS[5])
    lost = (10 + 80 + 160) / 2
    assert rows.outcome["var"].to_dict() == pytest.approx({"": lost, "North": lost, "South": 0})
    assert not rows.provisional.any()
    [var] = first["credit_loss"].query("bank == 'South' and level == 0.99")["var"]
    assert (rows.forecast["var", "South"], rows.verdict["var", "South"]) == (var, "green")
    outlook = scored(folder, QUARTERS[5], "outlook")
    assert outlook.outcome["default_rate", ""] == pytest.approx(3 / 87)
    assert outlook.outcome["expected_loss", ""] == pytest.approx(lost)
    assert outlook.forecast["expected_loss", ""] == first["outlook_system"].expected_loss[0]
    assert MARKER not in report(folder)


def test_borrowers_overdue_at_the_horizon_count_provisionally(lenders):
    folder, _ = lenders
    assert scored(folder, QUARTERS[3]).empty
    row = scored(folder, QUARTERS[4]).loc["var", "North"]
    # Of 10 borrower-quarters overdue so far, 2 were cured by the next.
    assert row.outcome == pytest.approx((10 + 80 + 8 / 10 * (160 + 320)) / 2)
    assert row.provisional


def test_the_borrowers_of_a_merged_bank_are_followed_at_its_successor(tmp_path):
    loans = [row | {"bank": "South"} if row["date"] >= QUARTERS[2] else row for row in register()]
    merger = "date,entity,event,successor\n2010-05-01,North,merger,South"
    make_project(tmp_path, "[credit]\nhorizon_months = 12", loans=loans, events=merger)
    run_models(tmp_path, QUARTERS[0], "credit")
    found = scored(tmp_path, QUARTERS[5]).outcome["var"].to_dict()
    assert found == pytest.approx({"": 125, "North": 125, "South": 0})


def test_loan_losses_price_the_defaults_or_stand_in_for_the_register(tmp_path):
    losses = "date,bank,defaulted,loss\n2010-09-30,North,1000,900\n2009-06-30,North,1000,100"
    make_project(tmp_path, "[credit]\nhorizon_months = 12", loans=register(), loan_losses=losses)
    run_models(tmp_path, QUARTERS[0], "credit")
    row = scored(tmp_path, QUARTERS[5]).loc["var", "North"]
    assert (row.outcome, row.source) == (pytest.approx(0.9 * 250), "priced_register")

    opening = [row for row in register() if row["date"] == QUARTERS[0]]
    make_project(tmp_path, "[credit]\nhorizon_months = 12", loans=opening)
    rows = scored(tmp_path, QUARTERS[4])
    row = rows.loc["expected_loss", ""]
    assert (row.outcome, row.naive, row.source) == (900, 100, "loan_losses")
    assert "South" not in rows.loc["var"].index

    (tmp_path / "data" / "loan_losses.csv").unlink()
    assert "losses_not_scored" in run_models(tmp_path, QUARTERS[4], "backtest").reasons("credit")


def test_pds_are_set_beside_the_cohorts_and_a_crisis_that_they_miss_is_red(tmp_path):
    days = [str(day.date()) for day in pd.date_range("2008-03-31", periods=8, freq="QE")]
    counts = {"2": [10] * 6 + [200, 300], "3": [30] * 5 + [40, 400, 500]}
    history = [
        {"date": day, "rating": rating, "loans": 1000, "defaults": defaults}
        for rating, each in counts.items()
        for day, defaults in zip(days, each, strict=True)
    ]
    make_project(tmp_path, "[credit]\nhorizon_months = 6", default_history=history)
    for day in days[3:6]:
        run_models(tmp_path, day, "credit")
    found = run_models(tmp_path, "2010-03-31", "backtest")
    rows = found["backtests"].query("subject == '3'")
    assert list(rows.outcome) == pytest.approx([1 - 0.97 * 0.96, 1 - 0.96 * 0.6, 1 - 0.6 * 0.5])
    # At the last of these dates, the cohort of 4% was not yet known.
    assert list(rows.naive) == pytest.approx([1 - 0.97**2] * 3)
    assert rows.forecast.iloc[0] == pytest.approx(1 - 0.97**2)
    assert list(rows.verdict) == ["green", "red", "red"]
    [record] = found["backtest_record"].query("subject == '3'").itertuples()
    assert (record.forecasts, record.misses, record.verdict) == (2, 1, "red")
    assert "Failing against what has happened: Loan losses" in words(report(tmp_path), "summary")


def yearly(measure, checks):
    about = {"model": "credit", "measure": measure, "subject": None, "horizon_months": 12}
    dated = [
        {"forecast_date": date(2000 + n, 12, 31), "naive": None} | c for n, c in enumerate(checks)
    ]
    return verdicts.record([about | each for each in dated])["verdict"]


@pytest.mark.parametrize(
    ("losses", "verdict"),
    [([], "too_few"), ([100], "too_few"), ([101], "yellow"), ([101, 101], "red"), ([9000], "red")],
)
def test_nine_years_can_refute_a_var_and_cannot_confirm_it(losses, verdict):
    checks = [
        {"forecast": 100, "outcome": loss} | verdicts.judge_var(loss, 100, 120, 0.99)
        for loss in [*losses, *[10] * (9 - len(losses))]
    ]
    assert yearly("var", checks) == verdict


@pytest.mark.parametrize(
    ("defaults", "verdict"),
    [
        ([50, 60], "too_few"),
        ([30, 50, 90], "green"),
        ([1, 1, 1], "yellow"),
        ([50, 200, 200], "yellow"),
        ([200, 200, 200], "red"),
    ],
)
def test_a_pd_s_record(defaults, verdict):
    checks = [
        {"forecast": 0.05, "outcome": each / 1000} | verdicts.judge_count(1000, each, 0.05, 0.12)
        for each in defaults
    ]
    assert yearly("default_rate", checks) == verdict


def test_a_forecast_that_the_naive_rule_always_beats_is_yellow():
    check = {"forecast": 0.05, "outcome": 0.07, "naive": 0.069}
    assert (
        yearly("default_rate", [check | verdicts.judge_count(1000, 70, 0.05, 0.12)] * 6) == "yellow"
    )
