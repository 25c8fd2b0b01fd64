"""Blanks, mergers, bad loans and failed debtors are read one way by every model."""

import pytest

from tests.support import make_project, run_models
from tests.system.figures import FEW_PATHS, losses_on_claims, of_bank
from tests.verdicts.systems import JUNE, MARCH, book, claim, sheet

YEAR_AGO = "2023-06-30"


def run(folder, *models, settings="", **datasets):
    return run_models(make_project(folder, settings + FEW_PATHS, **datasets), JUNE, *models)


def test_a_blank_tier_1_is_carried_forward_in_every_model(tmp_path):
    sheets = [sheet("A", 100, MARCH, tier1=40), sheet("A", 90), sheet("B")]
    datasets = {"loans": book("A", 20), "interbank_exposures": [claim("A", "B", 15)]}
    results = run(tmp_path, balance_sheets=sheets, **datasets)
    # It was 60 under book capital, which has since fallen by 10.
    assert of_bank(results, "capital_paths", "A", scenario="baseline", quarter=0).tier1 == 30
    assert of_bank(results, "loan_concentration", "A").capital == 30
    assert of_bank(results, "large_bank_exposures", "A").share_of_capital == 0.5
    assert of_bank(results, "bank_risk", "A").leverage_ratio == 30 / 2000


def test_the_zeros_of_a_bank_that_stopped_filing_are_not_carried_forward(tmp_path):
    filed = sheet("A", day="2021-12-31", regulatory_capital=100, rwa=500)
    zeros = [sheet("A", day=day, regulatory_capital=0) for day in (YEAR_AGO, JUNE)]
    results = run(tmp_path, "solvency", balance_sheets=[filed, *zeros])
    assert of_bank(results, "capital_paths", "A", scenario="baseline", quarter=0).capital == 100


def test_thin_tier_1_ranks_a_bank_above_one_with_less_book_capital(tmp_path):
    sheets = [sheet("Thin", 200, tier1=50), sheet("Plain", 160, tier1=160)]
    ranking = run(tmp_path, "warning", balance_sheets=sheets)["bank_risk"]
    assert ranking[["bank", "capital_ratio"]].values.tolist() == [["Thin", 0.1], ["Plain", 0.08]]


def test_a_merger_is_not_growth(tmp_path):
    sheets = [
        sheet("A", day=YEAR_AGO),
        sheet("B", day=YEAR_AGO),
        sheet("A", 220, total_assets=4400),
    ]
    events = [{"date": MARCH, "entity": "B", "event": "merger", "successor": "A"}]
    results = run(tmp_path, "solvency", "warning", balance_sheets=sheets, events=events)
    projected = of_bank(results, "solvency_assumptions", "A", figure="growth").value
    ranked = of_bank(results, "bank_risk_reasons", "A", indicator="growth").value
    # The ranking counts the 366 days.
    assert (projected, ranked) == pytest.approx((0.1, 1.1 ** (365 / 366) - 1))


def test_a_gap_outside_the_register_comes_off_capital_in_every_model(tmp_path):
    sheets = [sheet("A", loans_total=1000, npl=800, allowance=10)]
    results = run(tmp_path, balance_sheets=sheets, loans=book("A", 50, status="current"))
    # Half of the loans are outside, and 45% of their 400 of bad loans is lost.
    quality = of_bank(results, "asset_quality", "A")
    assert (quality.gap_elsewhere, quality.capital_after_gap) == (170, -70)
    assert of_bank(results, "solvency", "A", scenario="baseline").provision_gap == 170
    assert of_bank(results, "stress_banks", "A").provision_gap == 170
    assert ("A", "no_capital") in results.breaches
    assert "register_without_statuses" not in results.reasons()


def test_a_register_without_statuses_does_not_hide_the_sheets_bad_loans_in_silence(tmp_path):
    sheets = [sheet("A", loans_total=1000, npl=400, allowance=10)]
    results = run(tmp_path, "warning", balance_sheets=sheets, loans=book("A", 100))
    assert of_bank(results, "bank_risk_reasons", "A", indicator="npl_share").value == 0.2
    assert "The npl of A implies a larger" in results.message("register_without_statuses")


def test_no_regulatory_capital_is_no_capital_in_the_stress_test_too(tmp_path):
    sheets = [
        sheet("A", regulatory_capital=-5, rwa=1000),
        sheet("B", rwa=500, regulatory_capital=100),
    ]
    results = run(tmp_path, balance_sheets=sheets, interbank_exposures=[claim("B", "A", 20)])
    assert of_bank(results, "solvency", "A", scenario="baseline").failure_quarter == 0
    assert of_bank(results, "stress_waterfall", "A", scenario="baseline").outcome == "direct"
    assert of_bank(results, "stress_waterfall", "B", scenario="baseline").total_loss == 20


@pytest.mark.parametrize("has_failed", [False, True], ids=["named", "failed already"])
def test_an_outsider_costs_its_placements_and_its_interbank_debt_once(tmp_path, has_failed):
    datasets = {
        "balance_sheets": [sheet("A"), sheet("B")],
        "entities": [{"entity": name, "supervised": name != "X"} for name in "ABX"],
        "interbank_exposures": [claim("A", "X", 7)],
        "placements": [{"date": JUNE, "holder": "A", "entity": "X", "amount": 11}],
    }
    if has_failed:
        datasets["events"] = [{"date": MARCH, "entity": "X", "event": "failure"}]
    results = run(tmp_path, settings='[scenarios.x]\nfail = ["X"]', **datasets)
    assert losses_on_claims(tmp_path, results, "x", "X", "A") == pytest.approx([18] * 3)
    baseline = of_bank(results, "stress_waterfall", "A", scenario="baseline")
    assert baseline.total_loss == 18 * has_failed


def test_claims_on_the_banks_of_one_group_are_one_large_exposure(tmp_path):
    entities = [{"entity": name, "group": "Holding"} for name in "BC"]
    placements = [{"date": JUNE, "holder": "A", "entity": "C", "amount": 15}]
    results = run(
        tmp_path,
        "contagion",
        balance_sheets=list(map(sheet, "ABC")),
        entities=[
            {"entity": "A", "supervised": True},
            *(e | {"supervised": True} for e in entities),
        ],
        interbank_exposures=[claim("A", "B", 15), claim("B", "A", 15)],
        placements=placements,
    )
    assert results.breaches == {("A", "interbank_large_exposure"): 0.3}
    assert "by Holding" in results["breaches"].message[0]
