"""The joint draws against exact answers, by enumeration or convolution."""

from operator import attrgetter

import numpy as np
import pytest
from scipy import signal, stats

from prudens.models.contagion import build_network
from prudens.models.creditrisk import Portfolio
from prudens.models.stress import System, build_placements, pool_loans, simulate
from tests import plain_contagion as plain
from tests.models.exact_losses import (
    LEVELS,
    assert_coverage,
    conditional_pds,
    default_states,
    exact_parts,
    exact_risk,
    gamma_nodes,
)
from tests.models.stress.test_joint_simulation import apart, assert_near


def convolved(groups, multiplier=1.0):
    """The chance of each whole loss, from groups of (count, whole size, PD)."""
    chances = np.ones(1)
    for count, size, pd in groups:
        own = np.zeros(count * size + 1)
        own[::size] = stats.binom.pmf(np.arange(count + 1), count, min(pd * multiplier, 1))
        chances = signal.fftconvolve(chances, own).clip(0)
    return chances


def book_from(groups, *factors):
    counts, sizes, pds = zip(*groups, strict=True)
    return Portfolio(np.repeat(sizes, counts), np.repeat(pds, counts), *factors)


def assert_distribution(found, chances):
    losses = np.arange(len(chances))
    var, es = exact_risk(losses, chances)
    assert_near(found.total.var, var)
    assert_near(found.total.es, es)
    points = exact_risk(losses, chances, np.array([0.1, 0.3, 0.5, 0.7, *LEVELS]))[0].astype(int)
    assert_near(found.exceedance(points + 0.5), (1 - chances.cumsum())[points])


def test_a_part_of_var_is_the_banks_loss_in_such_a_year():
    # At 99% the loss is 1,000: the large loan alone. Both default in 0.33% of years.
    loans = pool_loans([Portfolio([10], 0.3), Portfolio([1000], 0.011)])
    found = simulate(System(apart([1, 1]), loans), levels=[0.99]).by_bank
    assert found.var.value[0] == pytest.approx([0, 1000])
    assert_near(found.es, [[3.3, 1000]])


def test_a_likely_loan_behind_the_largest_is_not_smoothed_away():
    groups = [(200, 100, 0.0002), (1, 99, 0.2), (3000, 1, 0.01)]
    found, chances = (
        simulate(System(apart([1]), pool_loans([book_from(groups)]))),
        convolved(groups),
    )
    exact = [chances[144:].sum(), chances[121:].sum()]
    assert exact == pytest.approx([0.0099, 0.220], rel=0.005)
    assert_near(found.exceedance([143.5, 120.5]), exact)
    assert_distribution(found, chances)


def test_equal_loans_that_seldom_default_are_binomial():
    found = simulate(System(apart([1]), pool_loans([Portfolio([10] * 1000, 0.0005)])))
    assert found.total.var.value.tolist() == (10 * stats.binom.ppf(LEVELS, 1000, 0.0005)).tolist()


@pytest.mark.parametrize(
    "groups",
    [
        [(300_000, 1, 0.05)],
        [(300_000, 1, 0.05), (3, 900, 0.1), (200, 1000, 1e-6)],
        [(100_000, 1, 0.1), (20_000, 2, 0.02), (300, 30, 0.05), (100, 90, 0.1)],
    ],
)
def test_a_pool_is_right_where_it_is_kept(groups):
    loans = pool_loans([book_from(groups)], single_borrowers=0)
    assert len(loans.borrower) <= 400
    assert_distribution(simulate(System(apart([1]), loans)), convolved(groups))


def test_a_pool_that_a_factor_smooths_is_right():
    groups, (_, factors, weights) = [(10_000, 1, 0.03), (4, 150, 0.05)], gamma_nodes(0.4, 400)
    chances = weights @ np.array([convolved(groups, 0.1 + 0.9 * factor) for factor in factors])
    loans = pool_loans([book_from(groups, [0.9], [0.4])], single_borrowers=0)
    assert len(loans.borrower) == 4
    assert_distribution(simulate(System(apart([1]), loans)), chances)


@pytest.mark.parametrize("seed", range(6))
def test_random_lumpy_books_against_convolution(seed):
    random = np.random.default_rng(seed)
    counts, sizes = (10 ** random.uniform(0, [[2.8], [2.3]], (2, 4))).astype(int)
    groups = list(zip(counts, sizes, 10 ** random.uniform(-4.5, -0.7, 4), strict=True))
    loans = pool_loans([book_from(groups)], single_borrowers=5)
    assert_distribution(simulate(System(apart([1]), loans), draws=50_000), convolved(groups))


def test_a_rare_large_deposit_counts_in_the_shortfall():
    sizes, pds = [5000, 30, 20, 10], [4e-6, 0.01, 0.02, 0.005]
    states, chances = default_states(*conditional_pds(pds, 0.36, None))
    # An LGD of 0.6 ± 0.2 is beta(3, 2). Losses are rounded to twentieths.
    edges = (np.arange(2**17 + 1) - 0.5) / 20
    spectra = np.fft.rfft([np.diff(stats.beta.cdf(edges / size, 3, 2)) for size in sizes])
    spectrum = sum(
        p * spectra[state].prod(axis=0) for state, p in zip(states, chances, strict=True)
    )
    var, es = exact_risk(np.arange(2**17) / 20, np.fft.irfft(spectrum))
    assert es[-1] == pytest.approx(45.9, abs=0.05)

    found = simulate(System(apart([250]), None, build_placements([sizes], pds, 0.36, 0.6, 0.2)))
    assert_near(found.total.es, es)
    assert_near(found.total.var, var)
    # Ten thousand draws force the default, so 1% is one standard error at most.
    assert found.failure.value == pytest.approx(pds[0] * stats.beta.sf(100 / 5000, 3, 2), rel=0.04)


@pytest.mark.parametrize("poisson", [False, True])
def test_a_rare_large_borrower_defaults_at_every_bank(poisson):
    books = [Portfolio([size], pd, [1.0], [0.5]) for size, pd in ((5000, 4e-6), (7, 0.01))]
    loans = pool_loans(books, None, [["X"], ["X"]])
    found = simulate(System(apart([1, 1]), loans), poisson=poisson)
    assert_near(found.by_bank.expected_loss, [0.02, 0.07])
    assert found.exceedance([4999, 5006]).value == pytest.approx([4e-6, 4e-6], rel=0.04)


@pytest.mark.parametrize("dof", [None, 4])
def test_a_forced_default_abroad_brings_its_bad_year_at_home(dof):
    """The chance that a borrower defaults together with a counterparty of PD 1e-6."""
    scores, factors, weights = gamma_nodes(1.0)
    # With one counterparty, its conditional PD is that of one factor with loading 0.6.
    threshold, scales = stats.norm.ppf(1e-6), np.ones(1)
    if dof:
        mixing = np.exp(np.linspace(-16, 4, 200))
        threshold, scales = (
            stats.t.ppf(1e-6, dof) * np.sqrt(mixing / dof),
            stats.chi2.pdf(mixing, dof) * mixing,
        )
    abroad = stats.norm.cdf((threshold + 0.6 * scores[:, None]) / 0.8) @ scales / scales.sum()
    both = weights @ (abroad * np.minimum(0.1 * factors, 1))

    placements = build_placements([[1]], [1e-6], 1, 1, degrees_of_freedom=dof)
    system = System(apart([1]), pool_loans([Portfolio([1], 0.1, [1.0], [1.0])]), placements)
    assert simulate(system, dependence=0.6).exceedance(1.5).value == pytest.approx(both, rel=0.08)


def small_system(seed):
    """Three banks, four shared borrowers and three counterparties; and every exact figure."""
    random = np.random.default_rng(seed)
    dof, rho, variance = (None, 4)[seed % 2], random.uniform(0, 0.7), random.uniform(0.2, 2)
    pds = 10 ** random.uniform(-2.3, -0.5, 7)
    held = random.lognormal(2, 1, (3, 7)) * (random.random((3, 7)) < 0.7)
    rare = random.integers(7)
    pds[rare], held[:, rare] = 10 ** random.uniform(-6, -4), 100 * held[:, rare]
    claims = random.uniform(0, 12, (3, 3)) * (1 - np.eye(3))
    capital, provisions = random.uniform(20, 80, 3), random.uniform(0, 3, 3)
    books = [Portfolio(row[:4], pds[:4], [0.7], [variance]) for row in held]
    system = System(
        build_network(claims, [1000] * 3, capital, netting=False),
        pool_loans(books, provisions, [range(4)] * 3),
        build_placements(held[:, 4:], pds[4:], rho, 0.5, degrees_of_freedom=dof),
    )

    _, factors, weights = gamma_nodes(variance)
    home = default_states(np.outer(0.3 + 0.7 * factors, pds[:4]).clip(max=1), weights)
    abroad = default_states(*conditional_pds(pds[4:], rho, dof))
    chances, losses, rounds, borne = np.outer(home[1], abroad[1]).ravel(), [], [], []
    for loans in (home[0] @ held[:, :4].T - provisions).clip(0):
        for placements in abroad[0] @ held[:, 4:].T * 0.5:
            direct = list(loans + placements)
            # As the banks are, and with each in turn unable to fail.
            limits = [0.4 * capital, *np.where(np.eye(3), np.inf, 0.4 * capital)]
            ends = [plain.failure_rounds(claims, limit, [], direct) for limit in limits]
            interbank = np.array([claims[:, list(end)].sum(axis=1) for end in ends])
            losses.append([loans, placements, interbank[0]])
            rounds.append([ends[0].get(bank, -1) for bank in range(3)])
            borne.append(direct + interbank[1:].diagonal())
    losses, rounds = np.array(losses), np.array(rounds)
    failed, exact = rounds >= 0, {}
    for name, parts in {
        "total": losses.sum(axis=(1, 2))[:, None],
        "by_channel": losses.sum(axis=2),
        "by_bank": losses.sum(axis=1),
        "by_channel_and_bank": losses.reshape(-1, 9),
    }.items():
        exact[f"{name}.expected_loss"] = chances @ parts
        exact[f"{name}.var"], exact[f"{name}.es"] = exact_parts(parts, chances)
    exact |= {
        "failure": chances @ failed,
        "direct": chances @ (rounds == 0),
        "contagion": chances @ (rounds > 0),
        "together": chances @ (failed & (losses.max(axis=1) <= 0.4 * capital)),
        "at_least": chances @ (failed.sum(axis=1)[:, None] >= [1, 2, 3]),
        "capital_needed": np.array([exact_risk(b, chances)[0][2] for b in np.transpose(borne)])
        / 0.4,
    }
    return system, exact, losses.max(axis=0)


def gaps_and_errors(seed, draws):
    """By figure, how far a small system's are from the exact ones, and their stated errors."""
    system, exact, most = small_system(seed)
    found = simulate(system, draws=draws, seed=seed)
    for figure in (found.by_channel_and_bank.var, found.by_channel_and_bank.es):
        assert np.all((figure.value >= 0) & (figure.value <= most * (1 + 1e-9)))
    estimates = {name: attrgetter(name)(found) for name in exact}
    return {
        name: (estimate.value.ravel() - exact[name].ravel(), estimate.se.ravel())
        for name, estimate in estimates.items()
    }


@pytest.mark.parametrize("seed", range(8))
def test_small_random_systems_against_enumeration(seed):
    for name, (gap, error) in gaps_and_errors(seed, 50_000).items():
        assert np.all(abs(gap) <= 4 * error + 1e-9), name


@pytest.mark.slow
def test_each_figure_of_small_random_systems_has_a_truthful_error():
    assert_coverage([gaps_and_errors(seed, 20_000) for seed in range(150)])


@pytest.mark.parametrize("dependence", [0, 0.5])
def test_rounding_leaves_the_sample_alone(dependence):
    """Equal names and a singular matrix are full of ties, which last digits must not break."""

    def figures(seed):
        random = np.random.default_rng(seed)

        def moved(values):
            return values * (1 + random.uniform(-1e-15, 1e-15, np.shape(values)))

        terms = moved(0.001), moved([0.7]), moved([0.5])
        books = [Portfolio(np.repeat([1, 40], [small, 150]), *terms) for small in (50, 90)]
        matrix = moved(np.kron([[1, 0.4], [0.4, 1]], np.ones((2, 2))))
        pds = moved([0.01, 0.01, 1e-4, 1e-4])
        abroad = build_placements(np.full((2, 4), 64), pds, matrix, 0.5, [0, 0.2, 0, 0.2])
        system = System(apart([90, 90]), pool_loans(books), abroad)
        found = simulate(system, draws=10_000, dependence=dependence)
        parts = found.by_channel_and_bank
        wanted = found.failure, found.capital_needed, found.total.var, parts.var, parts.es
        return np.concatenate([np.ravel([each.value, each.se]) for each in wanted])

    for seed in (1, 2):
        assert figures(seed) == pytest.approx(figures(0), rel=1e-6, abs=1e-5)
