"""Non-performing loans, rating scales and cohorts."""

import pandas as pd
import pytest

from tests.pages import report, words
from tests.support import copy_public, make_project, public, run_models

DAY = "2024-06-30"


def loan(borrower, balance, **columns):
    return {
        "date": DAY,
        "bank": "A",
        "borrower": borrower,
        "rating": "3",
        "balance": balance,
    } | columns


def only(results, table):
    [row] = results[table].dropna(subset="bank").itertuples()
    return row


def test_loans_that_are_lost_make_every_verdict_worse(case):
    folder = case("lost_loans_unprovisioned")
    before, after = run_models(folder, "2024Q1"), run_models(folder, "2024Q2")
    quality = only(after, "asset_quality")
    assert (quality.non_performing, quality.npl_ratio, quality.provision_gap) == (500, 0.5, 500)
    assert quality.capital_after_gap == -400
    # A tenth of the 500 that still perform, less the gap.
    assert only(after, "credit_adequacy").cover == pytest.approx(50 - 500)
    assert only(after, "stress_banks").failure_probability == 1
    assert after.breaches.keys() == {
        *before.breaches,
        ("Alfa", "provision_gap"),
        ("Alfa", "no_capital"),
        ("Alfa", "below_minimum_capital"),
    }
    first_page = words(report(folder), "summary")
    assert "Confidential Alfa has no capital left" in first_page
    assert "and none got better" in first_page


def test_written_off_loans_count_until_they_are_declared_memoranda(case):
    counted = run_models(case("overdue_counts_as_performing"), "2024Q2")
    assert counted.breaches["Alfa", "provision_gap"] == 500
    assert only(counted, "credit_adequacy").exposure == 500
    assert "credit.written_off" in counted.message("written_off_counted")
    apart = run_models(
        case("overdue_counts_as_performing", "credit.written_off = 'memoranda'"), "2024Q2"
    )
    assert not apart.breaches
    assert only(apart, "asset_quality").balance == 500
    assert "written_off_counted" not in apart.reasons()


def test_a_loan_is_bad_by_its_status_its_days_or_its_rating(tmp_path):
    book = [
        loan("sound", 1000, pd=0.001, days_past_due=89),
        loan("status", 1, status="overdue", rating="1A"),
        loan("days", 20, status="current", days_past_due=90, other_collateral=10, lgd=0.5),
        loan("rating", 300, rating="5", provisions=100),
        loan("provided", 4000, rating="5", provisions=4000, mortgage_collateral=5000),
    ]
    quality = only(run_models(make_project(tmp_path, loans=book), DAY), "asset_quality")
    assert (quality.balance, quality.non_performing, quality.provisions) == (5321, 4321, 4100)
    # The last loan's spare provisions do not cover the others.
    assert quality.provision_gap == 1 + (20 - 10) * 0.5 + (300 - 100)


def curing_register(last):
    """Of 40 borrowers overdue in December, 24 still are in March, when they are written off."""
    rows = [loan(n, 1, date="2023-12-31", status="overdue") for n in range(40)]
    rows += [
        loan(n, 1, date="2024-03-31", status="written_off" if n < 24 else "current")
        for n in range(36)
    ]
    return rows + last


def test_overdue_loans_are_lost_at_the_register_s_rate_of_not_curing(tmp_path):
    book = curing_register(
        [loan("late", 100, status="overdue", provisions=10), loan("ok", 50, pd=0.001)]
    )
    sheets = [{"date": DAY, "entity": "A", "total_assets": 1000, "capital": 200}]
    found = run_models(make_project(tmp_path, loans=book, balance_sheets=sheets), DAY)
    assert only(found, "asset_quality").provision_gap == pytest.approx(0.6 * 100 - 10)
    assert only(found, "stress_waterfall").provision_gap == pytest.approx(50)
    assert only(found, "stress_waterfall").capital_after == pytest.approx(150, abs=0.1)


@pytest.mark.slow
def test_a_large_loan_does_not_end_its_breach_by_going_overdue(tmp_path):
    sheets = [{"date": DAY, "entity": "A", "total_assets": 1000, "capital": 200}]
    for status in ("current", "overdue"):
        # Its provisions cover 60% of it, the rate of not curing, and leave no gap.
        large = loan("large", 500, status=status, provisions=300, pd=0.3)
        book = curing_register([large, loan("ok", 50, pd=0.001)])
        found = run_models(make_project(tmp_path, loans=book, balance_sheets=sheets), DAY)
        rules = (
            "credit_shortfall",
            "large_exposure",
            "failure_probability",
            "below_minimum_in_test",
        )
        assert found.breaches.keys() == {("A", rule) for rule in rules}


def test_a_rating_that_only_defaulted_borrowers_hold_needs_no_pd(case):
    found = run_models(case("arrears_rating"), "2020Q4")
    assert found["rating_pds"].pd.tolist() == [0.02]
    assert (only(found, "credit_adequacy").exposure, only(found, "asset_quality").loss) == (
        9800,
        200,
    )


def test_a_stray_rating_stops_its_own_bank_at_most(case):
    folder = case("one_stray_rating")
    found = run_models(folder, "2024Q2")
    assert "empty_loans_without_pd" in found.reasons("Beta")
    loans = folder / "data" / "loans.csv"
    loans.write_text(loans.read_text().replace("1c,0,", "1c,300,"))
    found = run_models(folder, "2024Q2")
    assert "loans_without_pd" in found.reasons("Beta")
    for table in ("credit_loss", "stress_waterfall"):
        assert set(found[table].bank) == {"Alfa"}
    # That one loan is five times its capital.
    assert {("Beta", "credit_shortfall"), ("Beta", "failure_probability")} <= found.breaches.keys()
    roster = found["roster"].query("bank == 'Beta' and model in ('credit', 'stress')")
    assert roster[["included", "reason"]].to_numpy().tolist() == [[False, "loans_without_pd"]] * 2
    assert "Not assessed, for loans with no PD: Beta." in words(report(folder), "summary")


def test_another_scale_is_warned_of_on_the_first_page(case):
    folder = case("ten_grade_scale")
    run_models(folder, "2024Q2")
    first_page = words(report(folder), "summary")
    assert "not on the scale assumed (uruguay)" in first_page
    assert "are current or have a PD below 1" in first_page
    for settings in ("credit.scale = 'none'", "credit.excluded_ratings = []"):
        found = run_models(case("ten_grade_scale", settings), "2024Q2")
        assert found.breaches == {("Alfa", "credit_shortfall"): pytest.approx(203, rel=0.005)}
        assert "other_rating_scale" not in found.reasons()


@pytest.mark.parametrize(
    ("scale", "sound", "overdue", "lost"),
    [
        ("uruguay", "2B", None, "5"),
        ("argentina", "2", "3", "6"),
        ("a_to_e", "C", "D", "E"),
        ("agency", "Baa3", "SD", None),
        ("ifrs9", "Stage 2", "Stage 3", None),
        ("none", "5", None, None),
    ],
)
def test_each_scale_sorts_its_own_ratings(tmp_path, scale, sound, overdue, lost):
    given = {"counted": sound, "overdue": overdue, "lost": lost}
    book = [loan(name, 10, rating=rating, pd=0.01) for name, rating in given.items() if rating]
    found = run_models(make_project(tmp_path, f"credit.scale = '{scale}'", loans=book), DAY)
    assert sorted(found["credit_exposures"].treatment) == sorted(filter(given.get, given))
    assert not {"other_rating_scale", "excluded_as_riskless"} & found.reasons()


def test_an_excluded_rating_of_unknown_meaning_is_warned_of(tmp_path):
    book = [loan(1, 10, pd=0.01), loan(2, 10, rating="E")]
    found = run_models(make_project(tmp_path, "credit.excluded_ratings = ['E']", loans=book), DAY)
    assert "rated E are in credit.excluded_ratings" in found.message("excluded_as_riskless")


def test_the_balance_that_collateral_hides_is_said(case):
    folder = case("mortgage")
    assert only(run_models(folder, "2020Q4"), "asset_quality").fully_secured == 8000
    assert "8,000.00, 100.0% of the balance" in words(report(folder), "summary")


@pytest.mark.parametrize(
    ("name", "day", "defaults"),
    [("written_off_between_quarter_ends", "2024-09", 11), ("zero_balance", "2020Q4", 2)],
)
def test_cohorts_see_every_snapshot_and_only_those_who_owe(case, name, day, defaults):
    [cohort] = run_models(case(name), day, "credit")["default_cohorts"].itertuples()
    assert (cohort.defaults, cohort.loans) == (defaults, 100)


def test_a_missing_snapshot_is_named_with_the_cohorts_that_it_costs(case):
    folder = case("missing_quarter_end")
    said = run_models(folder, "2024Q3").message("cohort_snapshot_missing")
    assert "of 2022-12-31 with statuses for Alfa" in said
    assert "cohorts of 2022-09-30, 2022-12-31, 2023-03-31 are lost" in said
    assert said in words(report(folder), "summary")


def test_real_card_accounts_run_as_they_are(tmp_path):
    settings = (public("taiwan_cards") / "prudens.toml").read_text(encoding="utf-8")
    found = run_models(copy_public("taiwan_cards", tmp_path, settings), "2005-09")
    rows = pd.read_csv(tmp_path / "data" / "loans.csv.gz")
    owed = rows.assign(late=rows.balance * (rows.status == "overdue"))
    late = owed.pivot(index="borrower", columns="date", values="late").to_numpy()
    was, still = late[:, :-1] > 0, late[:, 1:] > 0
    quality = only(found, "asset_quality")
    assert quality.non_performing == late[:, -1].sum()
    assert quality.provision_gap == pytest.approx(late[:, -1].sum() * still[was].mean())
    assert set(found["rating_pds"].rating) == {"paid", "revolving"}


@pytest.mark.slow
def test_the_example_has_a_bank_with_a_provisioning_gap(example):
    assert ("Banco Sarandí", "provision_gap") in example[1].breaches
    said = example[1]["breaches"].query("subject == 'Banco Sarandí' and rule == 'credit_shortfall'")
    assert "Its actual capital is 45." in said.message.item()


@pytest.mark.parametrize(("unpriced", "breached"), [(5, False), (50, True)])
def test_a_bank_must_cover_the_default_of_borrowers_with_no_pd(tmp_path, unpriced, breached):
    book = {"date": "2024-06-30", "bank": ["A", "A", "B"], "borrower": range(3), "rating": "3"}
    book |= {"balance": [100, unpriced, 100], "pd": [1e-4, None, 1e-4]}
    found = run_models(make_project(tmp_path, loans=book), "2024Q2", "credit")
    # The other loan's VaR is 0, and required capital is a tenth of the balance.
    assert found["breaches"][["value", "limit"]].values.tolist() == [[50, 15]] * breached
