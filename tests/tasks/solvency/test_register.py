"""Solvency from the credit register: the analysts' shocks, the random paths, and worse loans."""

import numpy as np
import pytest

from tests.tasks.solvency.systems import PLAIN, assumed, by_quarter, solve, verdicts
from tests.verdicts.systems import JUNE, book, claim, sheet

SCENARIOS = """
[solvency.scenarios]
all = { pd_multiple = 2 }
later = { pd_multiple = [1, 1, 1, 1, 3] }
farms = { pd_by_sector = { FARMS = 2 } }
rating = { pd_by_rating = { "2B" = 2 } }
dollars = { pd_by_currency = { usd = 2 } }
notch = { downgrade = 1 }
haircut = { collateral_haircut = 1 }
largest = { largest_borrowers = 1 }
devaluation = { depreciation = 0.5 }
abroad = { fail = ["Far Bank"] }
neighbour = { fail = ["mixed"] }
typo = { pd_by_sector = { frams = 2 } }
"""
# The outlook's LGD is a median of draws, and a PD between two of the grid's is interpolated.
CLOSE = 0.01


@pytest.fixture(scope="module")
def shocked(tmp_path_factory):
    """Each bank lends 1,000 at a PD of 4%."""
    terms = {"pd": 0.04, "sector": "trade", "currency": "UYU"}
    loans = [
        *book("plain", 100, **terms),
        *book("mixed", 50, **terms | {"sector": "farms", "rating": "2B"}),
        *book("mixed", 50, 0.25, **terms | {"currency": "USD", "borrower": "same"}),
        *book("secured", 100, **terms, other_collateral=1000),
    ]
    return solve(
        tmp_path_factory.mktemp("shocked"),
        'base_currency = "UYU"' + PLAIN + SCENARIOS,
        loans=loans,
        balance_sheets=[sheet(bank, 900, rwa=1000) for bank in ("plain", "mixed", "secured")],
        exchange_rates=[{"date": JUNE, "currency": "USD", "rate": 40}],
        placements=[{"date": JUNE, "holder": "plain", "entity": "Far Bank", "amount": 70}],
        interbank_exposures=[claim("secured", "mixed", 30)],
    )


def lost(multiple=1.0, years=1):
    return 1 - 0.96 ** (multiple * years)


@pytest.mark.parametrize(
    ("scenario", "bank", "expected"),
    [
        ("baseline", "plain", 1000 * lost()),
        ("all", "plain", 1000 * lost(2)),
        ("notch", "plain", 1000 * lost(2)),
        ("farms", "plain", 1000 * lost()),
        ("farms", "mixed", 500 * lost(2) + 500 * lost()),
        ("rating", "mixed", 500 * lost(2) + 500 * lost()),
        ("dollars", "mixed", 500 * lost(2) + 500 * lost()),
        ("devaluation", "plain", 1000 * lost()),
        ("devaluation", "mixed", 750 * lost(1.5**3) + 500 * lost()),
        ("baseline", "secured", 50 * lost()),
        ("haircut", "secured", 1000 * lost()),
        ("largest", "mixed", 500 + 500 * lost()),
    ],
)
def test_the_first_years_write_offs(shocked, scenario, bank, expected):
    assert by_quarter(shocked, scenario, bank, "write_offs")[:5].sum() == pytest.approx(
        expected, CLOSE
    )


def test_provisions_lead_write_offs_by_a_year(shocked):
    provided = -np.cumsum(by_quarter(shocked, "later", "plain", "provisions"))
    assert provided[4] == pytest.approx(1000 * lost(1 + 3), CLOSE)
    assert provided[1:9] == pytest.approx(
        np.cumsum(by_quarter(shocked, "later", "plain", "write_offs"))[5:]
    )


def test_a_depreciation_raises_rwa_by_the_share_of_foreign_loans(shocked):
    assert by_quarter(shocked, "devaluation", "mixed", "rwa")[:2] == pytest.approx([1000, 1250])


def test_named_failures_cost_their_creditors(shocked):
    assert by_quarter(shocked, "abroad", "plain", "counterparties")[:3].tolist() == [0, -70, 0]
    assert by_quarter(shocked, "neighbour", "secured", "interbank")[:3].tolist() == [0, -30, 0]
    assert verdicts(shocked, "neighbour")["failure_quarter"]["mixed"] == 1


def test_a_shock_that_strikes_nothing_is_named(shocked):
    notes = shocked["notes"].query("reason == 'solvency_shock_idle'")
    assert list(notes["subject"]) == ["typo"]
    assert "frams" in notes["message"].item()


def test_the_reverse_test_finds_the_multiple_that_uses_up_the_headroom(tmp_path):
    settings = PLAIN + "[solvency.scenarios.double]\npd_multiple = 2"
    results = solve(
        tmp_path,
        settings,
        loans=book("A", 100, pd=0.04),
        balance_sheets=[sheet("A", 480, rwa=1000)],
    )
    # Four years' defaults, at 1 + x times the hazard, take the 400 above the minimum.
    multiple = np.log(0.6) / np.log(0.96) / 4 - 1
    assert verdicts(results, "double")["reverse_multiple"]["A"] == pytest.approx(
        multiple, 2 * CLOSE
    )


def test_each_bank_is_no_better_than_the_one_that_it_is_a_worse_copy_of(tmp_path):
    def lender(name, first=None, **figures):
        loans = book(name, 40, 25, pd=0.05, provisions=1, status="current", mortgage_collateral=10)
        loans[0] |= {"balance": 200} | (first or {})
        return loans, sheet(
            name, **{"capital": 220, "rwa": 1200, "pre_provision_income": 30} | figures
        )

    covered = {"provisions": 200}
    pairs = {
        "overdue": ("sound", {"status": "overdue"}),
        "lost": ("overdue", {"status": "written_off"}),
        "riskier": ("sound", {"pd": 0.3}),
        "blank_pd": ("sound", {"pd": None}),
        "unsecured": ("sound", {"mortgage_collateral": None}),
        "unprovided": ("sound", {"provisions": None}),
        "covered_overdue": ("covered", covered | {"status": "overdue"}),
        "secured_overdue": ("secured", {"mortgage_collateral": 260, "status": "overdue"}),
    }
    banks = [
        lender("sound"),
        lender("covered", covered),
        lender("secured", {"mortgage_collateral": 260}),
    ]
    banks += [lender(name, cells) for name, (_, cells) in pairs.items()] + [
        lender("thin", capital=200)
    ]
    loans = [loan for own, _ in banks for loan in own]
    results = solve(
        tmp_path, "[solvency]\npaths = 1000", loans=loans, balance_sheets=[s for _, s in banks]
    )
    chances = results["breach_probabilities"].set_index("bank")
    for worse, (better, _) in (pairs | {"thin": ("sound", {})}).items():
        for scenario in ("baseline", "adverse", "severe"):
            rows = verdicts(results, scenario)
            assert rows["lowest_ratio"][worse] <= rows["lowest_ratio"][better] + 1e-12, worse
            assert rows["shortfall"][worse] >= rows["shortfall"][better] - 1e-9, worse
        noise = 3 * np.hypot(*chances["probability_se"][[worse, better]])
        assert chances["probability"][worse] >= chances["probability"][better] - noise, worse
    assert assumed(results, "blank_pd")["pd"] == "highest_pd"
    assert verdicts(results, "baseline")["provision_gap"]["overdue"] == pytest.approx(200 - 8 - 1)


def test_loans_that_the_register_lacks_lose_as_much_as_those_it_has(tmp_path):
    banks = [sheet("A", 900, loans_total=1500), sheet("B", 900, loans_total=1000)]
    results = solve(tmp_path, PLAIN, loans=book("A", 100, pd=0.04), balance_sheets=banks)
    found = [by_quarter(results, "baseline", bank, "write_offs")[:5].sum() for bank in "AB"]
    assert found == pytest.approx([60, 40], CLOSE)


def test_a_part_of_a_register_does_not_hide_the_sheets_bad_loans(tmp_path):
    banks = [sheet(bank, 900, loans_total=1000, npl=400, allowance=30) for bank in "ABC"]
    results = solve(tmp_path, PLAIN, loans=book("A", 25) + book("B", 100), balance_sheets=banks)
    gaps = verdicts(results, "baseline")["provision_gap"]
    assert gaps.tolist() == pytest.approx([0.45 * 300 - 30, 0, 0.45 * 400 - 30])


def test_a_bank_cannot_pass_a_scenario_by_being_out_of_the_register(tmp_path):
    settings = PLAIN + "[solvency.scenarios.large]\nlargest_borrowers = 1"
    banks = [sheet(bank, 900, loans_total=x) for bank, x in {"A": 1000, "B": 1000, "C": 0}.items()]
    results = solve(tmp_path, settings, loans=book("A", 100), balance_sheets=banks)
    assert verdicts(results, "large")["verdict"].tolist() == ["passes", "incomplete", "passes"]
    assert set(verdicts(results, "adverse")["verdict"]) == {"passes"}
    assert "pass it: B." in results.message("solvency_beyond_reach")


def test_a_register_with_no_pds_at_all_is_still_projected(tmp_path):
    results = solve(
        tmp_path, PLAIN, loans=book("A", 100, pd=None, lgd=0.45), balance_sheets=[sheet("A")]
    )
    assert by_quarter(results, "baseline", "A", "write_offs")[:5].sum() == pytest.approx(
        10, 2 * CLOSE
    )
    assert "solvency_no_outlook" in results.reasons()
