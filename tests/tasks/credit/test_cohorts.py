"""Cohorts from the register's snapshots and from `default_history`."""

from datetime import date

import pandas as pd
import pytest

from prudens.schemas.errors import PrudensError
from prudens.system.cycle.calendar import history_calendar, register_calendar
from tests.support import make_project, public, run_models

QUARTERS = ["2009-12-31", "2010-03-31", "2010-06-30"]
STATUS = {"c": "current", "o": "overdue", "w": "written_off", "0": "overdue"}


def story(borrower, states, rating="1", bank="A", days=QUARTERS, **more):
    """A loan through the snapshots: current, overdue, written off, overdue but 0, or absent."""
    return [
        {"date": day, "bank": bank, "borrower": borrower, "balance": 10 * (state != "0")}
        | {"rating": rating if state == "c" else "5", "status": STATUS[state], "pd": 0.1, **more}
        for day, state in zip(days, states, strict=True)
        if state != "-"
    ]


def cohorts(folder, loans, as_of=QUARTERS[-1], settings="", **datasets):
    results = run_models(make_project(folder, settings, loans=loans, **datasets), as_of, "credit")
    rows = results["default_cohorts"]
    return {(r.rating, str(r.date)[:10]): (r.loans, r.defaults) for r in rows.itertuples()}


def test_who_is_in_a_cohort_and_who_defaults(tmp_path):
    outcomes = {
        **dict.fromkeys(["coo", "cow", "cww", "cw-"], (1, 1)),
        **dict.fromkeys(["ccc", "cco", "coc", "co-", "co0", "c--", "cwc"], (1, 0)),
    }
    loans = [row for s in [*outcomes, "ooo", "-co"] for row in story(s, s, rating=s)]
    found = cohorts(tmp_path, loans)
    assert found == {(states, QUARTERS[1]): counts for states, counts in outcomes.items()}


def test_a_borrower_counts_once_a_bank_at_its_worst_rating(tmp_path):
    loans = [
        *story("safe", "ccc", "1C"),
        *story("safe", "ccc", "1A"),
        *story("safe", "coo", "M", bank="B"),
        *story("plain", "ccc", "Z"),
        # M is worst by its PD, though neither first nor last by name.
        *(row for rating in ("1", "M") for row in story("many", "ccc", rating)),
        *story("many", "coo", "Z"),
        *story("already late", "ccc"),
        *story("already late", "ooo"),
        *story("riskless", "coo", "1A"),
        *story("unresolved", "co-", bank="Silent"),
    ]
    end = QUARTERS[1]
    assert cohorts(tmp_path, loans) == {("1", end): (1, 0), ("M", end): (2, 2), ("Z", end): (1, 0)}


def test_history_comes_first_and_only_resolved_cohorts_count(tmp_path):
    days = [*QUARTERS, "2010-09-30", "2010-12-31"]
    loans = [*story("a", "coooo", days=days), *story("b", "ccooo", days=days)]
    loans += story("c", "cccoo", days=days)
    history = [
        {"date": day, "rating": rating, "loans": 50, "defaults": 1.5}
        for day in QUARTERS[:2]
        for rating in ("1", "1C")
    ]
    assert cohorts(tmp_path, loans, "2010-12-30", default_history=history) == {
        ("1", QUARTERS[0]): (100, 3),
        ("1", QUARTERS[1]): (100, 3),
        ("1", QUARTERS[2]): (2, 1),
    }


def test_monthly_snapshots_give_quarters_unless_set_and_follow_the_sector_filter(tmp_path):
    days = pd.date_range("2009-12-31", periods=7, freq="ME").strftime("%F")
    loans = story("a", "ccooooo", days=days, sector="industry")
    loans += story("b", "ccccccc", days=days, sector="trade")
    assert cohorts(tmp_path / "a", loans) == {("1", "2010-03-31"): (2, 1)}
    settings = '[credit]\ncohort_months = 1\nsectors = ["industry"]'
    found = cohorts(tmp_path / "b", loans, settings=settings)
    assert found == {("1", "2010-01-31"): (1, 0), ("1", "2010-02-28"): (1, 1)}


def test_weights_by_sector_are_calibrated_on_the_registers_sectors(tmp_path):
    days = pd.date_range("2008-12-31", periods=7, freq="QE").strftime("%F")
    failures = {"farms": [1, 8, 1, 8, 2], "mills": [1, 1, 2, 9, 7]}
    loans = [
        row
        for sector, counts in failures.items()
        for start, count in enumerate(counts)
        for i in range(40)
        for states in ["-" * start + ("coo" if i < count else "c--") + "-" * (4 - start)]
        for row in story(f"{sector}{start}/{i}", states, days=days, sector=sector)
    ]
    series = {"drought": failures["farms"], "power": failures["mills"]}
    macro = pd.DataFrame(series).assign(date=days[1:6]).melt("date", var_name="factor")
    settings = '[credit]\nweights_by = "sector"\nfit_tolerance = 1'
    project = make_project(tmp_path, settings, loans=loans, macro_factors=macro)
    results = run_models(project, days[-1], "credit")
    weights = results["sector_weights"].set_index(["sector", "factor"]).weight
    assert weights["farms", "drought"] > 0.5 < weights["mills", "power"]
    observed = results["factor_tracking"].query("weight_class == 'mills'").observed
    assert (40 * observed).tolist() == pytest.approx(failures["mills"])


def test_the_yearly_sp_cohorts_run_with_no_register(tmp_path):
    rows = pd.read_csv(public("sp_defaults_1981_2000.csv")).rename(columns={"obligors": "loans"})
    rows["date"] = rows.pop("year").astype(str) + "-12-31"
    settings = "[credit]\nvariances = { economy = 1.0 }\ncalibrate_idiosyncratic = true"
    results = run_models(
        make_project(tmp_path, settings, default_history=rows), "2001-06", "credit"
    )
    totals = rows.groupby("rating")[["loans", "defaults"]].sum()
    assert results["rating_pds"].pd.tolist() == (totals.defaults / totals.loans).tolist()
    assert set(results["rating_pds"].horizon_months) == {12}
    assert len(results["default_correlations"]) == 25
    assert results["factor_weights"].weight.between(0.1, 1).tolist() == [True] * 5
    assert "no_loans" in results.reasons()


def days_of(text):
    return [date.fromisoformat(day) for day in text.split()]


@pytest.mark.parametrize(
    ("days", "months"),
    [
        ("2010-01-31 2010-02-28 2010-03-31", 1),
        ("2009-03-31 2009-06-30 2009-09-28 2010-06-30", 3),
        ("2008-06-30 2009-06-30", 12),
        ("2010-01-22 2010-01-29 2010-02-05", 84 / 365.25),
    ],
)
def test_the_period_of_a_history_is_its_spacing(days, months):
    assert history_calendar(days_of(days), None).months == pytest.approx(months)


@pytest.mark.parametrize(
    ("days", "months"),
    [
        ("2009-03-31 2009-06-30 2009-07-31 2009-12-31 2010-03-31", None),
        ("2009-03-31 2009-06-29 2009-06-30 2009-09-30", None),
        ("2009-03-31 2009-06-30", 12),
    ],
)
def test_an_irregular_history_is_refused(days, months):
    with pytest.raises(PrudensError, match="last day of its period"):
        history_calendar(days_of(days), months)


def test_a_yearly_register_has_yearly_cohorts():
    snapshots = {("A", day) for day in days_of("2008-06-30 2009-06-30 2010-06-30")}
    calendar = register_calendar(snapshots, None)
    assert calendar.months == 12
    assert [calendar.end(period) for period in calendar.windows(snapshots)] == [date(2009, 6, 30)]


def test_with_no_data_the_model_is_skipped(tmp_path):
    results = run_models(
        make_project(tmp_path, rates="date,rate\n2010-01-29,0.03\n"), "2010-06", "credit"
    )
    assert results.run.statuses["credit"] == "skipped"
