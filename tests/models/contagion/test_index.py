import numpy as np
import pytest
from scipy import sparse

from prudens.models.contagion import Shocks, build_network, instability
from tests import plain_contagion as plain

BY_BANK = ("fall_probability", "contribution", "trigger_contribution")


def unequal_shocks(banks):
    random = np.random.default_rng(3)
    return Shocks(0.3, random.uniform(0.02, 0.6, banks), random.uniform(0.001, 0.1, banks))


def ring(banks):
    """Each bank's failure fells the one before it, and so all of them: λ(n) is 1."""
    lenders = np.arange(banks)
    claims = sparse.coo_array((np.full(banks, 5.0), (lenders, (lenders + 1) % banks)))
    return build_network(claims, np.full(banks, 100), np.full(banks, 10))


def test_figure_4():
    capital = np.array(plain.FIGURE_4_CAPITAL)
    index = instability(build_network(plain.FIGURE_4, 10 * capital, capital))
    assert index.loss_share == pytest.approx([0.126984, 0.253968, 0.380952], abs=5e-7)
    assert index.value == pytest.approx(0.00964571, abs=5e-9)
    assert (index.method, index.value_se, index.samples) == ("exact", 0, 0)


@pytest.mark.parametrize("banks", [2, 3, 8, 9])
@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize("stressed", [False, True])
def test_every_part_of_the_exact_index_equals_its_definition(banks, unequal, stressed):
    claims, assets, capital = plain.random_system(banks, seed=banks, links_a_bank=2)
    shocks = unequal_shocks(banks) if unequal else Shocks(0.2, 0.3, 0.02)
    prior = capital * np.linspace(0, 0.45, banks) * stressed
    found = instability(build_network(claims, assets, capital), shocks, prior_losses=prior)
    pds = [np.broadcast_to(pd, banks) for pd in (shocks.pd_stress, shocks.pd_normal)]
    expected = plain.index(
        plain.netted(claims), 0.4 * capital, assets, shocks.stress_probability, *pds, list(prior)
    )
    for name, value in expected.items():
        assert getattr(found, name) == pytest.approx(value, rel=1e-10), name


@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize("stressed", [False, True])
def test_sampled_agrees_with_exact_within_its_error(unequal, stressed):
    claims, assets, capital = plain.random_system(21, seed=5)
    network = build_network(claims, assets, capital)
    shocks = unequal_shocks(21) if unequal else Shocks(0.5, 0.4, 0.1)
    prior = capital * np.linspace(0, 0.41, 21) * stressed
    exact = instability(network, shocks, prior_losses=prior)
    found = instability(network, shocks, prior_losses=prior, exact_banks=0, max_steps=4e7)
    assert found.method == "sampled"
    assert found.converged
    assert 0 < found.value_se <= 0.005 * found.value
    assert found.exact_sizes[:2].all()
    assert not found.loss_share_se[found.exact_sizes].any()
    for name in ("value", "loss_share", *BY_BANK):
        gap = np.abs(getattr(found, name) - getattr(exact, name))
        assert np.all(gap <= 4 * getattr(found, f"{name}_se") + 1e-12), name
    assert found.contribution.sum() == pytest.approx(found.value, rel=1e-6)


@pytest.mark.parametrize("shocks", [Shocks(0.5, 0.4, 0.1), unequal_shocks(14)])
def test_the_standard_error_is_the_spread_over_seeds(shocks):
    network = build_network(*plain.random_system(14, seed=2))
    exact = instability(network, shocks).value
    runs = [
        instability(network, shocks, exact_banks=0, max_steps=1e5, relative_error=0.5, seed=seed)
        for seed in range(150)
    ]
    stated = np.sqrt(np.mean([run.value_se**2 for run in runs]))
    scores = np.array([run.value - exact for run in runs]) / stated
    # Over 150 runs the mean has a standard error of 0.08, and the deviation one of 0.06.
    assert abs(scores.mean()) < 0.25
    assert 0.82 < scores.std() < 1.18


def test_contributions_add_up():
    index = instability(build_network(*plain.random_system(60, seed=1)), max_steps=1e8)
    assert index.contribution.sum() == pytest.approx(index.value, rel=1e-6)
    assert index.trigger_contribution.sum() == pytest.approx(index.value, rel=1e-6)


def test_equal_probabilities_by_bank_are_the_papers_index():
    network = build_network(*plain.random_system(10, seed=4))
    by_bank = instability(network, Shocks(0.1, [0.1] * 10, 0.01))
    assert by_bank.value == pytest.approx(instability(network).value, rel=1e-12)


@pytest.mark.parametrize("banks", [18, 1200])
def test_a_ring_falls_whole(banks):
    index = instability(ring(banks), max_steps=1e8)
    assert index.value == pytest.approx(1 - 0.1 * 0.9**banks - 0.9 * 0.99**banks, rel=1e-9)


def test_33_banks_in_pairs_match_the_closed_form():
    # A lender falls when its one borrower is shocked and it is not: chance n (N - n) / N (N - 1).
    claims = np.zeros((33, 33))
    claims[range(16), range(16, 32)] = 5
    index = instability(build_network(claims, [100] * 33, [10] * 33))
    expected = 16 * np.arange(1, 33) / (33 * 32)
    assert np.all(np.abs(index.loss_share - expected) <= 4 * index.loss_share_se + 1e-12)


@pytest.mark.slow
def test_26_banks_are_exact():
    claims = np.zeros((26, 26))
    claims[range(13), range(25, 12, -1)] = 5
    index = instability(build_network(claims, [100] * 26, [10] * 26))
    assert index.method == "exact"
    assert index.loss_share == pytest.approx(13 * np.arange(1, 26) / (26 * 25), rel=1e-12)


def test_other_probabilities_reuse_the_loss_shares():
    network, other = build_network(*plain.random_system(9, seed=4)), Shocks(0.7, 0.3, 0)
    assert instability(network).under(other) == (instability(network, other).value, 0)
    with pytest.raises(ValueError, match="call instability again"):
        instability(network).under(unequal_shocks(9))


def test_prior_losses_never_lower_the_index():
    claims, assets, capital = plain.random_system(10, seed=6)
    network, shape = build_network(claims, assets, capital), capital * np.linspace(0.1, 1, 10)
    values = [instability(network, prior_losses=x * shape).value for x in np.linspace(0, 1, 12)]
    assert values == sorted(values)
    assert values[0] < values[-1]


def test_a_missed_target_is_flagged_and_a_seed_repeats():
    network = build_network(*plain.random_system(60, seed=1))
    first, second = (instability(network, max_steps=1e5, seed=7) for _ in range(2))
    assert not first.converged
    assert first.value == second.value


def test_a_small_sample_that_saw_no_cascade_does_not_claim_the_target():
    # Bank 0 falls only if four given banks are all shocked.
    claims = np.zeros((40, 40))
    claims[0, 1:5] = 1.1
    network = build_network(claims, [100] * 40, [10] * 40)
    assert not instability(network, max_steps=1e5).converged
    found = instability(network, relative_error=0.1, max_steps=1e9)
    sizes = np.arange(1, 40)
    chance = sizes * (sizes - 1) * (sizes - 2) * (sizes - 3) / (40 * 39 * 38 * 37 * 36)
    assert found.value == pytest.approx(chance @ found.probability, abs=3 * found.value_se)


@pytest.mark.parametrize("banks", [1, 2, 40])
def test_no_links_give_exactly_zero(banks):
    index = instability(build_network(np.zeros((banks, banks)), [9] * banks, [-1] * banks))
    assert (index.value, index.method, len(index.loss_share)) == (0, "exact", banks - 1)


@pytest.mark.parametrize("shocks", [Shocks(0, 0.5, 0), Shocks(1, 1, 0.5)])
@pytest.mark.parametrize("banks", [5, 40])
def test_shocks_to_none_or_all_leave_nobody_to_infect(shocks, banks):
    assert instability(ring(banks), shocks, max_steps=1e6).value == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shocks": Shocks(pd_stress=10)}, "pd_stress is 10"),
        ({"shocks": Shocks(stress_probability=-1)}, "stress_probability is -1"),
        ({"shocks": Shocks(pd_normal=[0.1, 0, 0.1])}, "pd_normal holds 0"),
        ({"shocks": Shocks(pd_normal=[0.1, 0.1])}, "one value for each of 3"),
        ({"exact_banks": 40}, "from 0 to 30"),
        ({"relative_error": 0}, "must be positive"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        instability(ring(3), **options)
