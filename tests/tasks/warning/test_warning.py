"""The warning model, from files to the report."""

import pandas as pd
import pytest
from scipy.special import expit

from tests.models.warning.systems import synthetic_system
from tests.pages import report, words
from tests.support import make_project, run_models

DAY = "2010-12-31"


def sheets(day=DAY, **changes):
    capital = {"Sound": 150, "Usual": 100, "Twin": 100, "Weak": 20}
    return [
        {"date": day, "entity": bank, "total_assets": 1000, "capital": amount, "net_income": 0}
        | changes.get(bank, {})
        for bank, amount in capital.items()
    ]


def ranked(folder, rows, settings="", **others):
    found = run_models(
        make_project(folder, settings, balance_sheets=rows, **others), DAY, "warning"
    )
    return found, found["bank_risk"].set_index("bank")


def test_without_failures_banks_get_a_score_that_is_called_one(tmp_path):
    found, banks = ranked(tmp_path, sheets())
    # By the method's table: 0.75, 1.5 and 6.5 points for capital, and 0.75 for earning nothing.
    assert banks.score.to_dict() == {"Weak": 7.25, "Twin": 2.25, "Usual": 2.25, "Sound": 1.5}
    assert list(banks["rank"]) == [1, 2, 2, 4]
    assert banks.failure_probability.isna().all()
    assert "too_few_failures" in found.reasons()
    reason = found["bank_risk_reasons"].query("bank == 'Weak'").iloc[0]
    assert (reason.value, reason["median"], reason.worse_than) == (0.02, 0.1, 0.75)
    assert reason.excess_points == 5
    page = report(tmp_path)
    assert "▲ 7.25 Score 7.2 (capital to assets 2" in words(page, "summary")
    assert "probability of failure" not in words(page, "summary").lower()
    assert "show nothing of asset quality, growth and funding" in words(page, "warning")


def test_a_blank_counts_at_its_worst_and_is_named(tmp_path):
    found, banks = ranked(tmp_path, sheets(Twin={"net_income": None}, Sound={"capital": None}))
    assert (banks.score["Twin"], banks.score["Usual"]) == (1.5 + 2.75, 2.25)
    assert "Twin. Fill in net_income" in found.message("blank_ratios")
    roster = found["roster"].query("model == 'warning'").set_index("bank")
    assert roster.reason.dropna().to_dict() == {"Sound": "no_capital_figure"}


def test_a_column_that_most_banks_drop_is_warned_of(tmp_path):
    dropped = [row | {"net_income": None} for row in sheets()]
    found, _ = ranked(tmp_path, sheets("2010-09-30") + dropped)
    assert "no longer report net_income" in found.message("ratios_lost")


def test_a_bank_far_behind_its_peers_is_named_and_one_a_quarter_late_is_ranked(tmp_path):
    rows = sheets(Weak={"date": "2010-06-30"}, Twin={"date": "2010-09-30"})
    found, banks = ranked(tmp_path / "a", rows)
    assert set(banks.index) == {"Sound", "Usual", "Twin"}
    assert "the weakest first: Weak" in found.message("behind_peers")
    assert len(ranked(tmp_path / "b", rows, "[warning]\nmax_lag_months = 12")[1]) == 4


def test_a_bank_is_set_against_its_own_past(tmp_path):
    found, banks = ranked(tmp_path, sheets("2009-12-31", Twin={"capital": 200}) + sheets())
    assert banks.score["Twin"] - banks.score["Usual"] == pytest.approx(0.6)
    reasons = found["bank_risk_reasons"].set_index(["bank", "indicator"])
    assert reasons.earlier_value["Twin", "capital_ratio"] == 0.2


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    rows, events = synthetic_system(1500, ["2008-12-31", "2009-12-31", DAY])
    folder = tmp_path_factory.mktemp("large")
    return folder, rows, events, *ranked(folder, rows, events=events)


def test_a_probability_follows_from_the_stored_points(large):
    *_, events, found, banks = large
    card = found["scorecard"].iloc[0]
    assert card.failures == (events.date <= DAY).sum()
    points = found["bank_risk_reasons"].groupby("bank").points.sum()[banks.index]
    assert list(banks.failure_probability) == pytest.approx(list(expit(card.intercept + points)))
    assert list(banks.on_watch) == list(banks.failure_probability >= 0.02)


def test_later_facts_and_the_marks_of_the_dead_change_nothing(large, tmp_path):
    _, rows, events, _, banks = large
    known = events[events.date <= DAY]
    marks = pd.DataFrame(
        {"entity": sorted(set(rows.entity) - set(known.entity)), "supervised": "yes"}
    )
    again = ranked(tmp_path, rows.sample(frac=1, random_state=1), events=known, entities=marks)[1]
    pd.testing.assert_frame_equal(again, banks, check_exact=True)


def test_a_fit_on_less_than_a_year_is_warned_of(large, tmp_path):
    _, rows, events, found, _ = large
    assert "short_failure_history" not in found.reasons()
    late = rows[rows.date == "2009-12-31"].assign(date="2010-03-31")
    assert "short_failure_history" in ranked(tmp_path, late, events=events)[0].reasons()


def test_a_merger_is_no_failure(large, tmp_path):
    _, rows, events, *_ = large
    banks = ranked(tmp_path, rows, events=events.assign(event="merger"))[1]
    assert banks.failure_probability.isna().all()


def test_many_banks_stay_readable(large):
    folder, *_, banks = large
    page = report(folder)
    section = words(page, "warning")
    assert f"Shows 40 of {len(banks):,}" in section
    assert banks.index[0] in words(page, "summary")
    assert banks.index[-1] not in section
    assert len(page) < 1.5e6
