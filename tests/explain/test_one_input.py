"""A change made to one input alone is put down wholly to that input, through stored runs."""

import numpy as np
import pandas as pd
import pytest

from tests.explain import systems as s
from tests.projects import listed_counterparties

pytestmark = pytest.mark.slow

SEEDS = [1, 2]


def assert_wholly(folder, seed, model, make, changes, measures, settings=s.SETTINGS):
    """Make each change alone. One of `measures` must move, and all that move must name it only."""
    random = np.random.default_rng(seed)
    data = make(random)
    base = s.stored(folder, data, model, settings=settings)
    for cause, change in changes:
        run = s.stored(folder, data | change(data, random), model, settings=settings)
        found = s.explained(folder, base, run)
        assert {measure for measure, _ in found} & measures, cause
        assert [figure for figure, parts in found.items() if set(parts) != {cause}] == [], found


def all_grow(data, random):
    amounts, growth = ["balance", "mortgage_collateral", "provisions"], random.uniform(1.1, 1.5)
    return {"loans": data["loans"].assign(**data["loans"][amounts] * growth)}


def none_is_riskless(data, _):
    return {"loans": data["loans"].replace({"rating": {"1A": "3"}})}


@pytest.mark.parametrize("seed", SEEDS)
def test_loan_losses(tmp_path, seed):
    changes = [
        ("volume", s.scaled("loans", "balance", 0.8, 1.6)),
        ("volume", all_grow),
        ("exchange rates", s.new_rate),
        ("rating mix", s.some_set("loans", "rating", "3", "status == 'current'")),
        ("rating mix", none_is_riskless),
        ("loans going bad", s.some_set("loans", "status", "overdue", "rating == '3'")),
        ("collateral", s.scaled("loans", "mortgage_collateral", 0.3, 1.1)),
        ("provisions", s.scaled("loans", "provisions", 0.5, 3)),
        ("PDs", s.more_defaults),
        ("members", s.only("loans", "bank == 'North'")),
    ]
    assert_wholly(tmp_path, seed, "credit", s.loan_data, changes, {"loan_var_share", "cover_used"})


@pytest.mark.parametrize("seed", SEEDS)
def test_joint_default(tmp_path, seed):
    changes = [
        ("PDs", s.higher_pds),
        ("correlations", s.other_past),
        ("members", s.only("placements", "entity != 'Beta'")),
    ]
    assert_wholly(tmp_path, seed, "stability", s.market_data, changes, {"steady_jpod"})


@pytest.mark.parametrize("seed", SEEDS)
def test_counterparty_var(tmp_path, seed):
    changes = [
        ("volume", s.scaled("placements", "amount", 1.1, 2)),
        ("exchange rates", s.new_rate),
        ("PDs", s.higher_pds),
        ("correlations", s.other_past),
        ("members", s.only("placements", "entity != 'Beta'")),
    ]
    assert_wholly(tmp_path, seed, "merton", s.market_data, changes, {"largest_var"})


@pytest.mark.parametrize("seed", SEEDS)
def test_contagion(tmp_path, seed):
    changes = [
        ("interbank claims", s.scaled("interbank_exposures", "amount", 1.2, 1.5)),
        ("exchange rates", s.new_rate),
        ("capital", s.scaled("balance_sheets", "capital", 0.5, 0.8)),
        ("assets", s.scaled("balance_sheets", "total_assets", 0.7, 1.5)),
        ("members", s.only("balance_sheets", "entity != 'East'")),
    ]
    assert_wholly(tmp_path, seed, "contagion", s.network_data, changes, {"instability"})


@pytest.mark.parametrize("seed", SEEDS)
def test_market_leverage(tmp_path, seed):
    def listed(_):
        prices, sheets = listed_counterparties()
        return {"equity_prices": prices, "balance_sheets": pd.DataFrame(sheets)}

    def all_fall(data, random):
        """By a constant, which leaves the returns and so the betas as they were."""
        prices = data["equity_prices"]
        return {"equity_prices": prices.assign(market_cap=prices.market_cap * 0.5)}

    changes = [
        ("debt", s.scaled("balance_sheets", "total_assets", 1.1, 1.5)),
        ("market value", all_fall),
    ]
    assert_wholly(tmp_path, seed, "market", listed, changes, {"market_leverage"})


@pytest.mark.parametrize("seed", SEEDS)
def test_bank_scores(tmp_path, seed):
    def sheets(random):
        rows = s.network_data(random)["balance_sheets"]
        # The allowance covers any rise in bad loans, which would otherwise cost capital too.
        given = {"net_income": 5.0, "npl": 20.0, "allowance": 60.0, "liquid_assets": 100.0}
        return {"balance_sheets": rows.assign(**given)}

    changes = [
        ("capital", s.scaled("balance_sheets", "capital", 0.5, 0.9)),
        ("earnings", s.scaled("balance_sheets", "net_income", -2, 0)),
        ("asset quality", s.scaled("balance_sheets", "npl", 1.2, 3)),
        ("funding", s.scaled("balance_sheets", "liquid_assets", 0.6, 0.9)),
    ]
    assert_wholly(tmp_path, seed, "warning", sheets, changes, {"score"})


@pytest.mark.parametrize("seed", SEEDS)
def test_capital_ratios(tmp_path, seed):
    def sheets(random):
        rows = s.network_data(random)["balance_sheets"]
        rows = rows.assign(rwa=rows.total_assets * 0.6, pre_provision_income=4.0, fx_position=-60.0)
        # With these, a weak bank's deposits run, and its sales strike the others.
        shares = {"deposits": 0.7, "liquid_assets": 0.02, "securities": 0.2}
        return {
            "balance_sheets": rows.assign(**{n: x * rows.total_assets for n, x in shares.items()})
        }

    changes = [
        ("capital", s.scaled("balance_sheets", "capital", 0.5, 0.9)),
        ("capital", s.scaled("balance_sheets", "capital", 0.1, 0.3)),
        ("assets", s.scaled("balance_sheets", "rwa", 1.1, 1.5)),
        ("income and losses under stress", s.scaled("balance_sheets", "fx_position", 1.2, 2)),
        ("members", s.only("balance_sheets", "entity != 'East'")),
    ]
    settings = "[solvency.scenarios.adverse]\ndepreciation = 0.3"
    assert_wholly(tmp_path, seed, "solvency", sheets, changes, {"stressed_ratio"}, settings)


def test_a_capital_ratio_whose_two_sides_move(tmp_path):
    def run(capital, rwa):
        sheet = {"date": s.DAY, "entity": "A", "total_assets": 200, "capital": capital, "rwa": rwa}
        return s.stored(tmp_path, {"balance_sheets": pd.DataFrame([sheet])}, "solvency")

    # From 8/64 to 6/128. Capital costs 2/64 if it moves first, and 2/128 if last.
    parts = s.explained(tmp_path, run(8, 64), run(6, 128))["capital_ratio", ""]
    assert parts == pytest.approx({"capital": -3 / 128, "assets": -7 / 128})


def test_a_shortfall_whose_two_sides_move(tmp_path):
    def run(capital, rwa):
        sheet = {"date": s.DAY, "entity": "A", "total_assets": 200, "capital": capital, "rwa": rwa}
        data = {"balance_sheets": pd.DataFrame([sheet | {"fx_position": -10}])}
        settings = "[solvency.scenarios.adverse]\ndepreciation = 0.3"
        return s.stored(tmp_path, data, "solvency", settings=settings)

    # It loses 3 and must hold 8% of its weighted assets. From 12 against 8, it goes to 10 against
    # 12, and lacks 5. It would lack 1 if only its capital moved, and 3 if only its assets did.
    parts = s.explained(tmp_path, run(12, 100), run(10, 150))
    assert parts["capital_shortfall", ""] == pytest.approx({"capital": 1.5, "assets": 3.5})
    assert parts["banks_below", ""] == pytest.approx({"capital": 0.5, "assets": 0.5})
