"""Sampled networks against exact posteriors, the package `systemicrisk`, and their own prior."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from prudens.models.contagion import build_network, instability, instability_range, sample_networks
from prudens.models.contagion.ranges import mixing
from tests.support import public


def draw(count, *arguments, **options):
    return np.array(list(islice(sample_networks(*arguments, **options), count)))


def test_three_banks_have_the_exact_posterior():
    """One claim is free, in [0, 0.4]. Each end weighs 1 - p, and the inside 0.4 p λ."""
    free = draw(20_000, [0.7, 2.7, 3.1], [1, 2.5, 3], 0.5, mean_amount=4)[:, 1, 0]
    found = [np.mean(free == 0), np.mean(free > 0.4 - 1e-5), np.mean(free < 1 / 3), free.mean()]
    assert found == pytest.approx([10 / 21, 10 / 21, 65 / 126, 0.2], abs=0.011)
    assert 1 - found[0] - found[1] == pytest.approx(1 / 21, abs=0.0045)


@pytest.mark.parametrize("decimals", [6, 2])
def test_seven_banks_match_systemicrisk_even_on_rounded_totals(decimals):
    totals = pd.read_csv(public("network/seven_banks.csv"), index_col=0).round(decimals)
    totals.iloc[0, 0] += totals.interbank_assets.sum() - totals.interbank_liabilities.sum()
    peer = pd.read_csv(public("network/seven_banks_posterior.csv"))
    networks = draw(3600, totals.interbank_assets, totals.interbank_liabilities, 0.5, 1)
    claims = networks[:, *(totals.index.get_indexer(peer[end]) for end in ("creditor", "debtor"))]
    for ours, theirs, error in (
        (claims, peer["mean"], peer.mean_se),
        (claims > 0, peer.link_probability, peer.link_se),
    ):
        assert (abs(ours.mean(axis=0) - theirs) < 4 * np.hypot(error, ours.std(axis=0) / 60)).all()
    assert (claims > 0).sum(axis=1).mean() == pytest.approx(21.98, abs=0.13)


@pytest.mark.slow
def test_a_network_from_the_prior_ranks_evenly_among_the_draws_from_its_totals():
    random, ranks = np.random.default_rng(0), []
    for seed in range(150):
        true = random.exponential(1, (8, 8)) * (random.random((8, 8)) < 0.55) * (1 - np.eye(8))
        networks = [true, *draw(19, true.sum(axis=1), true.sum(axis=0), 0.55, 1, seed=seed)]
        figures = np.array([[(x > 0).sum() + random.random(), (x**2).sum()] for x in networks])
        ranks.append((figures[1:] < figures[0]).sum(axis=0))
    for each in np.transpose(ranks):
        assert stats.chisquare(np.bincount(each // 4, minlength=5)).pvalue > 0.005


def test_equal_round_totals_mix_from_both_ends():
    """Every subset of these ties, which would trap a chain in separate pairs of banks."""
    chains = [draw(400, [10] * 12, [10] * 12, 0.2, start_sparse=s, seed=s) for s in (True, False)]
    for figure in (np.count_nonzero(chains, axis=(2, 3)), (np.array(chains) ** 2).sum(axis=(2, 3))):
        r_hat, effective = mixing(figure.astype(float))
        assert r_hat < 1.03
        assert effective > 200
    linked = np.mean(np.concatenate(chains) > 1e-3, axis=0)[~np.eye(12, dtype=bool)]
    assert abs(linked - linked.mean()).max() < 0.08


@pytest.mark.parametrize("seed", range(8))
def test_every_network_meets_the_totals_and_spares_the_observed_pairs(seed):
    random = np.random.default_rng(seed)
    true = random.lognormal(0, 3, (9, 9)).round() * (random.random((9, 9)) < 0.5) * (1 - np.eye(9))
    known = random.random((9, 9)) < 0.2
    true[known] = 0
    networks = draw(20, true.sum(axis=1), true.sum(axis=0), 0.3, known=known, seed=seed)
    assert networks.min() == 0 == networks[:, known | np.eye(9, dtype=bool)].max()
    for axis in (0, 1):
        assert np.allclose(networks.sum(axis=axis + 1), true.sum(axis=axis), rtol=1e-5, atol=0)


def test_the_rest_of_the_world_takes_a_gap_and_no_totals_give_no_claims():
    networks = draw(50, [5, 5, 5], [2, 2, 2], 0.5)
    assert networks.sum(axis=1) == pytest.approx(2, rel=1e-6)
    assert networks.sum(axis=2).std() > 0.5
    assert not draw(2, [0, 0], [0, 0], 0.5).any()


def test_where_the_totals_leave_no_freedom_the_range_is_a_point():
    def build(claims):
        return build_network(claims, [100] * 3, [5] * 3)

    found = instability_range([7, 0, 0], [0, 3, 4], build, networks=64)
    assert found.values == pytest.approx(instability(build([[0, 3, 4], [0] * 3, [0] * 3])).value)
    assert found.r_hat < 1.1


def test_the_diagnostic_knows_slow_chains_and_chains_that_disagree():
    noise = np.random.default_rng(0).normal(size=(4, 5000))
    assert mixing(noise) == pytest.approx((1, 20_000), rel=0.07)
    slow = signal.lfilter([1], [1, -0.8], noise)
    assert mixing(slow)[1] == pytest.approx(20_000 * 0.2 / 1.8, rel=0.15)
    assert mixing(noise + np.array([[0], [0], [0], [2]]))[0] > 1.2
    assert mixing(noise + np.linspace(0, 3, 5000))[0] > 1.2
