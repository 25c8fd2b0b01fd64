"""Models set beside each other, on the cases in which they once disagreed."""

import pytest

from prudens.report.summary import summarise
from tests.pages import report, words
from tests.support import run_models
from tests.system.figures import losses_on_claims, of_bank

HALF = "[contagion]\nlgd = 0.5"
SET_FOR_PLACEMENTS = "[merton]\nlgd_mean = 0.6\nlgd_sd = 0.2"
LGDS = pytest.mark.parametrize(
    ("settings", "lgd"),
    [("", 1), (HALF, 0.5), (SET_FOR_PLACEMENTS, 0.6)],
    ids=["whole", "half", "set"],
)


@LGDS
def test_a_placement_with_one_of_our_banks_has_one_loss(case, settings, lgd):
    folder = case("domestic_placement", settings)
    results = run_models(folder, "2024Q2")
    assert losses_on_claims(folder, results, "b", "B", "C") == pytest.approx([80 * lgd] * 3)
    links = results["contagion_links"].set_index(["lender", "borrower"])
    assert links.amount["C", "B"] == 80


@LGDS
def test_a_placement_abroad_has_the_same_loss(case, settings, lgd):
    folder = case("two_losses_one_failure", settings)
    results = run_models(folder, "2025Q2")
    assert losses_on_claims(folder, results, "x", "Abroad", "Uno") == pytest.approx([150 * lgd] * 3)
    assert of_bank(results, "stress_waterfall", "Uno", scenario="x").outcome == "direct"


def test_counterparty_var_keeps_the_papers_loss_and_says_so(case):
    results = run_models(case("two_losses_one_failure"), "2025Q2")
    assert results["counterparty_exposures"].lgd_mean.tolist() == pytest.approx([0.5 / 5.5])
    assert "low_default_lgd" in results.reasons(model="merton")
    assert "Only counterparty VaR" in results.message("low_default_lgd")


def test_a_scenario_that_is_no_test_and_breaks_a_bank_is_mentioned(case):
    folder = case("two_losses_one_failure")
    results = run_models(folder, "2025Q2")
    assert ("Uno", "below_minimum_in_test") not in results.breaches
    assert "'x', which is not a test, takes Uno under" in words(report(folder), "summary")


def test_claims_on_a_bank_count_toward_large_exposures_under_their_own_limit(case):
    results = run_models(case("interbank_large_exposure"), "2025Q2", "contagion")
    assert results.breaches == {("Lender", "interbank_large_exposure"): 3}
    lenient = case("interbank_large_exposure", "[contagion]\nlarge_exposure_limit = 3")
    results = run_models(lenient, "2025Q2", "contagion")
    assert results.breaches == {}
    assert of_bank(results, "large_bank_exposures", "Lender").share_of_capital == 3


def test_a_merged_bank_has_one_leverage(case):
    results = run_models(case("merger_unseen"), "2024Q2")
    today = of_bank(results, "capital_paths", "A", scenario="baseline", quarter=0)
    assert today.leverage_ratio == of_bank(results, "bank_risk", "A").capital_ratio == 130 / 4000


def test_a_bank_with_no_capital_today_does_not_survive_the_stress_test(case):
    folder = case("opposite_verdicts")
    results, bank = run_models(folder, "2024Q4"), "InsolventOffRegister"
    projected = of_bank(results, "solvency", bank, scenario="baseline")
    stressed = of_bank(results, "stress_waterfall", bank, scenario="baseline")
    assert (projected.failure_quarter, stressed.outcome) == (0, "direct")
    # 45% of 400 of bad loans is lost, against an allowance of 10.
    assert projected.provision_gap == stressed.provision_gap == 170
    assert of_bank(results, "stress_banks", bank).failure_probability == 1
    said = words(report(folder), "stress")
    assert "This test fails Strong where solvency does not" in said
    assert "Solvency finds BelowMinimum under the minimum where this test sees no failure" in said


def test_the_ranking_sees_the_registers_bad_loans_and_income_before_provisions(case):
    results = run_models(case("ranking_ignores_register"), "2025Q2")
    rotten, quality = of_bank(results, "bank_risk", "Rotten"), results["asset_quality"]
    assert (rotten["rank"], rotten.on_watch) == (1, True)
    ratios = results["bank_risk_reasons"].query("bank == 'Rotten'").set_index("indicator").value
    # Sixteen loans of 15 are overdue, each with 0.2 of provisions.
    assert quality.set_index("bank").non_performing["Rotten"] == 240
    assert ratios["npl_share"] == pytest.approx(240 / 1000)
    assert ratios["leverage_ratio"] == pytest.approx((140 - 16 * 14.8) / 1000)
    assert ratios["pre_provision_return"] == pytest.approx(-50 / 1000)


def test_the_zeros_of_an_unfiled_return_are_blank_in_every_model(case):
    folder = case("unfiled_zero")
    results = run_models(folder, "2024Q2")
    assert results.breaches == {}
    assert of_bank(results, "loan_concentration", "Coop").capital == 150
    assert of_bank(results, "bank_risk", "Coop").capital_ratio == 0.15
    assert "leverage ratio 15.0%" in summarise(results.for_report).as_text()
