"""Capital's accounts, the shocks and the second rounds, against closed forms and the Fed's test."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from prudens.models.solvency import Accounts, Rules, Sheets, Shocks, project, provide
from tests.support import public

QUARTERS = 8


def random_system(seed):
    """Five banks, from sound to insolvent, with every channel on."""
    random = np.random.default_rng(seed)
    assets = random.uniform(500, 5000, 5)

    def share(low, high):
        return assets * random.uniform(low, high, 5)

    sheets = Sheets(
        capital := share(-0.005, 0.12),
        assets,
        rwa=np.where(random.random(5) < 0.7, share(0.4, 0.9), np.nan),
        tier1=capital - share(0, 0.01),
        income=share(-0.01, 0.04),
        securities=share(0, 0.3),
        duration=random.uniform(0, 6, 5),
        rate_gap=share(-0.2, 0.2),
        fx_position=share(-0.03, 0.03),
        foreign_share=random.uniform(0, 0.6, 5),
        deposits=share(0.3, 0.8),
        liquid_assets=share(0, 0.1),
    )
    shocks = Shocks(
        provisions=assets * random.uniform(0, 0.01, (QUARTERS, 3, 5)),
        counterparty_losses=assets * random.uniform(0, 0.001, (QUARTERS, 1, 5)),
        depreciation=random.uniform(0, 0.3, (QUARTERS, 1, 1)),
        rate_shift=random.uniform(-0.01, 0.02, (QUARTERS, 1, 1)),
        income_cut=random.random(),
        fail=random.random(5) < 0.1,
    )
    claims = assets[:, None] * random.uniform(0, 0.02, (5, 5)) * (1 - np.eye(5))
    rules = Rules(growth=0.05, run_rate=0.15, price_impact=0.2, payout=random.random())
    return {"sheets": sheets, "shocks": shocks, "rules": rules, "interbank": claims}


def run(system):
    return project(**system, quarters=QUARTERS)


def path(sheets, shocks=None, quarters=2, interbank=None, **rules):
    rules = Rules(**{"tax_rate": 0, "payout": 0} | rules)
    return project(sheets, shocks or Shocks(), rules, quarters, interbank)


def test_the_accounts_close_exactly_in_every_quarter():
    seen = set()
    for seed in range(100):
        system = random_system(seed)
        found = run(system)
        flows = found.accounts.flows
        assert (found.capital[0] == system["sheets"].capital).all()
        for quarter in range(QUARTERS):
            moved = sum(flow[quarter] for flow in flows.values())
            assert (found.capital[quarter + 1] == found.capital[quarter] + moved).all()
        taxed = flows.keys() - {"tax", "dividends", "assumed_failure"}
        earned = sum(flows[cause] for cause in taxed).cumsum(axis=0)
        assert flows["tax"].cumsum(axis=0) == pytest.approx(-0.25 * earned.clip(0), abs=1e-9)
        assert (found.buffer_room[1:][flows["dividends"] < 0] > -1e-9).all()
        seen |= {cause for cause, flow in flows.items() if flow.any()}
    assert seen == set(flows)


def test_a_bridge_leads_from_the_first_ratio_to_the_lowest():
    for seed in range(30):
        found = run(random_system(seed))
        capital, assets = found.terms
        lines = Accounts(capital[0], found.accounts.flows).bridge(assets)
        assert found.ratio[0] + sum(lines.values()) == pytest.approx(found.ratio.min(axis=0))


WORSE = {
    "capital": -0.01,
    "tier1": -0.01,
    "rwa": 0.1,
    "income": -0.01,
    "deposits": 0.1,
    "liquid_assets": -0.02,
    "provisions": 0.005,
    "interbank": 0.01,
}


@pytest.mark.parametrize("fact", WORSE)
def test_a_worse_fact_about_one_bank_gives_no_bank_a_better_verdict(fact):
    moved = False
    for seed in range(60):
        system = random_system(seed)
        # A bank that meets a loss sooner withholds dividends sooner, and may then end higher.
        system["rules"] = replace(system["rules"], payout=0)
        sheets, before = system["sheets"], run(system)
        step = WORSE[fact] * sheets.total_assets * (np.arange(5) == seed % 5)
        if fact == "interbank":
            system["interbank"] = system["interbank"] + step[:, None] * (1 - np.eye(5))
        elif fact == "provisions":
            shocks = system["shocks"]
            system["shocks"] = replace(shocks, provisions=shocks.provisions + step)
        else:
            names = ["capital", "tier1"] if fact == "capital" else [fact]
            system["sheets"] = replace(sheets, **{n: getattr(sheets, n) + step for n in names})
        after = run(system)
        assert (after.shortfall >= before.shortfall - 1e-9).all(), seed
        assert (after.failed >= before.failed).all(), seed
        was = before.first_breach >= 0
        assert ((after.first_breach >= 0) & (after.first_breach <= before.first_breach))[was].all()
        moved |= (after.shortfall > before.shortfall).any()
    assert moved


def test_stopping_dividends_does_not_lift_a_weaker_bank_over_a_stronger():
    sheets = Sheets(np.linspace(60, 140, 401), 2000, 1000, income=30, deposits=1500)
    losses = np.array([0, 0, 0, 30, 0, 0, 20, 0])[:, None, None]
    found = path(sheets, Shocks(losses), 8, payout=1, tax_rate=0.25, run_rate=0.1)
    assert (np.diff(found.capital, axis=2) >= -1e-12).all()
    assert found.accounts.flows["dividends"].any()


def test_rates_act_through_the_gap_each_quarter_and_through_bonds_once():
    sheets = Sheets([100], [2000], rate_gap=-400, securities=400, duration=3)
    found = path(sheets, Shocks(rate_shift=0.02))
    assert found.capital.ravel() == pytest.approx([100, 100 - 24 - 2, 100 - 24 - 4])


def test_a_depreciation_swells_the_assets_that_are_in_foreign_currency():
    found = path(Sheets([100], [2000], 1000, foreign_share=0.5), Shocks(depreciation=0.3))
    assert found.ratio.ravel() == pytest.approx([0.1, 100 / 1150, 100 / 1150])
    assert found.total_assets.ravel() == pytest.approx([2000, 2300, 2300])


def test_dividends_are_paid_only_out_of_what_is_above_the_buffer():
    sheets = Sheets([200, 103, 90], [2000] * 3, 1000, income=16)
    found = path(sheets, quarters=1, tax_rate=0.25, payout=0.5)
    assert found.accounts.flows["dividends"].ravel() == pytest.approx([-1.5, -1, 0])


def test_a_ratio_that_equals_its_minimum_is_no_breach():
    found = path(Sheets([0.08 * 1.1 * 7, 0.61], [10, 10], 7.7))
    assert found.first_breach.tolist() == [[-1, 0]]


def test_leverage_binds_a_bank_whose_capital_ratio_is_ample():
    found = path(Sheets([50], [2000], 100, tier1=40))
    assert (found.first_breach.item(), found.shortfall.item()) == (0, pytest.approx(20))


def test_a_run_forces_sales_at_the_price_that_they_make():
    sheets = Sheets(
        [10, 500], [1000, 1000], securities=[100, 200], deposits=900, liquid_assets=42.5
    )
    flows = path(sheets, quarters=1, run_rate=0.1, price_impact=0.3).accounts.flows
    # 50 sold at a discount of 0.3 x 50 / 300 = 5% raise the 47.5 that the first bank lacks.
    assert flows["fire_sales"].ravel() == pytest.approx([-5, -10])
    assert flows["deposit_runs"].ravel() == pytest.approx([-90 * 0.03 / 4, 0])


def test_a_failure_passes_down_a_chain_within_the_quarter_and_only_once():
    claims = np.array([[0, 0, 0], [60, 0, 0], [0, 30, 0]])
    found = path(Sheets([10, 50, 100], [500] * 3), Shocks(provisions=[10, 0, 0]), interbank=claims)
    assert found.failed[1].ravel().tolist() == [True, True, False]
    assert found.capital[:, 0, 2].tolist() == [100, 70, 70]


def test_a_bank_fails_when_its_tier_1_is_gone_and_then_earns_nothing():
    sheets = Sheets([50, 50], [500] * 2, tier1=[20, 50], income=8)
    found = path(sheets, Shocks(provisions=np.array([25, 0])[:, None, None]))
    assert found.failed[1].ravel().tolist() == [True, False]
    assert found.capital[2].ravel() == pytest.approx([27, 29])


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="rwa holds 0"):
        Sheets([10], [100], rwa=0)
    with pytest.raises(ValueError, match="tax_rate is 25"):
        Rules(tax_rate=25)


@pytest.fixture
def fed():
    return pd.read_csv(public("capital_projection") / "fed_2026_nine_quarters.csv").fillna(0)


def fed_accounts(fed, loan_losses):
    """From the first quarter's end, since the distributions of that quarter are not known."""
    flows = {
        "income": fed["ppnr"],
        "provisions": -fed[loan_losses],
        "other": -fed["securities_losses"] - fed["trading_losses"] - fed["other_losses"],
        "tax": -fed["tax"],
        "outside_income": fed["oci"] - fed["dta_deducted"].diff(),
        "dividends": -fed["implied_distributions"],
    }
    return Accounts(fed["cet1"][0], {cause: flow.to_numpy()[1:] for cause, flow in flows.items()})


def test_the_federal_reserves_nine_quarters_follow_from_their_components(fed):
    capital = fed_accounts(fed, "provisions").capital
    # Their own components add up to their pre-tax income only within 0.1.
    assert np.diff(capital) == pytest.approx(np.diff(fed["cet1"]), abs=0.1 + 1e-9)
    ratios = 100 * capital / fed["rwa"]
    assert ratios.round(1).tolist() == fed["cet1_ratio_pct"].tolist()
    assert fed["quarter"][ratios.idxmin()] == "PQ4"


def test_charging_the_feds_losses_as_they_occur_misplaces_the_low_point(fed):
    assert fed["quarter"][(fed_accounts(fed, "loan_losses").capital / fed["rwa"]).idxmin()] != "PQ4"


def test_provisions_that_lead_by_a_year_follow_the_feds(fed):
    ours = provide(fed["loan_losses"].to_numpy(), np.zeros(5), np.array(0.0))[1:]
    theirs, as_they_occur = fed["provisions"][1:5], fed["loan_losses"][1:5]
    assert np.corrcoef(ours, theirs)[0, 1] > 0.95 > 0 > np.corrcoef(as_they_occur, theirs)[0, 1]
