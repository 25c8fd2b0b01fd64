import json

import numpy as np
import pytest
from scipy.optimize import linprog

from prudens.models.contagion import build_network, clearing, debtrank
from tests import plain_contagion as plain
from tests.support import REFERENCE

NEVA = json.loads((REFERENCE / "neva_results.json").read_bytes())


def shocked_system(seed, insolvent=False):
    claims, assets, capital = plain.random_system(12, seed)
    assets += claims.sum(axis=0)
    shock = capital * np.random.default_rng(seed).uniform(0, 1.6, 12)
    if insolvent:
        capital[:3], shock[0] = -capital[:3], 0
    return claims, assets, capital, shock


@pytest.mark.parametrize("case", NEVA, ids=range(len(NEVA)))
def test_clearing_and_debtrank_equal_nevas(case):
    network = build_network(case["claims"], case["total_assets"], case["capital"], netting=False)
    shock, owing = np.array(case["prior_losses"]), network.debts > 0
    senior = clearing(network, prior_losses=shock)
    equal = clearing(network, prior_losses=shock, bankruptcy_cost=0.1, outside_debt="equal")
    for found, name in ((senior, "paid_senior"), (equal, "paid_equal_cost_10pct")):
        assert found.paid[owing] == pytest.approx(np.array(case[name])[owing], abs=1e-11)
    distress = debtrank(network, prior_losses=shock / 10).distress
    assert distress == pytest.approx(case["debtrank_distress_at_a_tenth"], abs=1e-11)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("insolvent", [False, True])
def test_clearing_solves_eisenberg_and_noes_linear_program(seed, insolvent):
    claims, assets, capital, shock = shocked_system(seed, insolvent)
    outside = assets - claims.sum(axis=1) - shock
    best = linprog(-np.ones(12), np.diag(assets - capital) - claims, outside, bounds=(0, 1)).x
    network = build_network(claims, assets, capital, netting=False)
    found = clearing(network, prior_losses=shock, outside_debt="equal")
    owing = network.debts > 0
    assert found.converged
    assert found.paid[owing] == pytest.approx(best[owing], abs=1e-9)
    assert found.defaulted.tolist() == (best < 1 - 1e-9).tolist()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("cost", [0, 0.03, 1])
@pytest.mark.parametrize("rank", ["senior", "equal"])
@pytest.mark.parametrize("insolvent", [False, True])
def test_clearing_with_costs_equals_plain_iteration(seed, cost, rank, insolvent):
    claims, assets, capital, shock = shocked_system(seed, insolvent)
    net = np.array(plain.netted(claims))
    net_assets = assets - (claims - net).sum(axis=1)
    expected = plain.clearing_shares(net, net_assets, capital, shock, cost, rank == "senior")
    network = build_network(claims, assets, capital)
    found = clearing(network, prior_losses=shock, bankruptcy_cost=cost, outside_debt=rank)
    assert found.losses == pytest.approx(net @ (1 - np.array(expected)), abs=1e-9)


def test_clearing_a_chain_by_hand():
    # B loses 0.5 × 40 = 20 on C. Its other 80 fetch 72 against debts of 90, so it pays 80%.
    chain = build_network([[0, 30, 0], [0, 0, 40], [0, 0, 0]], [100] * 3, [10] * 3, lgd=0.5)
    found = clearing(chain, [2], bankruptcy_cost=0.1, outside_debt="equal")
    assert found.paid == pytest.approx([1, 0.8, 0.5])
    assert found.defaulted.tolist() == [False, True, True]
    # With its other debts of 60 paid first, 12 is left for the 30.
    assert clearing(chain, [2], bankruptcy_cost=0.1).paid[1] == pytest.approx(0.4)


@pytest.mark.parametrize("seed", range(5))
def test_debtrank_equals_the_round_by_round_definition(seed):
    claims, assets, capital, shock = shocked_system(seed)
    expected = np.array(plain.debtrank_distress(0.7 * claims, capital, shock / 4))
    network = build_network(claims, assets, capital, lgd=0.7, netting=False)
    found = debtrank(network, prior_losses=shock / 4)
    assert found.distress == pytest.approx(expected, abs=1e-11)
    assert found.value == pytest.approx((expected - shock / 4 / capital) @ assets / assets.sum())


def test_small_distress_sums_the_geometric_series():
    claims, assets, capital, shock = shocked_system(0)
    expected = np.linalg.solve(np.diag(capital) - claims, shock / 1000)
    network = build_network(claims, assets, capital, netting=False)
    assert debtrank(network, prior_losses=shock / 1000).distress == pytest.approx(expected)


def test_debtrank_fails_a_bank_without_capital_at_its_first_loss_and_not_before():
    chain = build_network([[0, 5, 0], [0, 0, 1], [0, 0, 0]], [100] * 3, [10, -3, 10])
    assert debtrank(chain, [2]).distress == pytest.approx([0.5, 1, 1])
    assert not debtrank(chain, [0]).distress[1:].any()


def test_negative_capital_falls_on_the_creditors():
    # B's assets of 100 stand against debts of 130, of which 50 are to A.
    pair = build_network([[0, 50], [0, 0]], [500, 100], [90, -30], lgd=0.5)
    assert clearing(pair, prior_losses=[0, 1]).paid[1] == pytest.approx((99 - 80) / 50)
    assert clearing(pair, [], [0, 1], outside_debt="equal").paid[1] == pytest.approx(99 / 130)
    assert clearing(pair).defaulted.tolist() == [False, True]
    # A shock, at which a solvent bank would pay half, does not make it pay more.
    assert [clearing(pair, shocked).paid[1] for shocked in ([], [1])] == pytest.approx([0.4, 0.4])


def test_an_infinite_prior_loss_leaves_nothing_to_pay():
    pair = build_network([[0, 0.25], [0, 0]], [100, 100], [10, 0.5])
    assert clearing(pair, prior_losses=[0, np.inf], bankruptcy_cost=1).paid.tolist() == [1, 0]
    assert debtrank(pair, prior_losses=[0, np.inf]).distress == pytest.approx([0.025, 1])


def test_distress_that_creeps_for_ever_is_flagged():
    loop = build_network([[0, 10], [10, 0]], [100, 100], [10, 10], netting=False)
    assert not debtrank(loop, prior_losses=[1e-8, 0]).converged


def test_bad_arguments_are_named():
    pair = build_network([[0, 1], [0, 0]], [9, 9], [1, 1])
    with pytest.raises(ValueError, match="bankruptcy_cost is 10"):
        clearing(pair, bankruptcy_cost=10)
    with pytest.raises(ValueError, match="outside_debt is 'junior'"):
        clearing(pair, outside_debt="junior")
