"""The joint draws against each model's own distribution, closed forms and a case on paper."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from prudens.models.contagion import Shocks, build_network, instability
from prudens.models.creditrisk import Banding, Portfolio, loss_distribution
from prudens.models.merton import credit_var
from prudens.models.stress import System, build_placements, pool_loans, simulate, simulation
from tests.models.exact_losses import exact_risk

LEVELS = [0.9, 0.95, 0.99, 0.999]
WEIGHTS, VARIANCES = [[0.2, 0.7], [0.6, 0.1], [0, 0]], [0.4, 1.8]


def apart(capital):
    banks = len(capital)
    return build_network(np.zeros((banks, banks)), np.full(banks, 1000.0), capital)


def assert_near(estimate, expected, other_se=0.0):
    """Four standard errors: of the many figures compared here, none should miss by chance."""
    gap = np.abs(estimate.value - np.asarray(expected))
    assert np.all(gap <= 4 * np.hypot(estimate.se, other_se) + 1e-9), (estimate, expected)


def book_of(borrowers, seed=1, scale=1.0):
    random = np.random.default_rng(seed)
    classes = random.integers(0, 3, borrowers)
    pds = scale * np.array([0.007, 0.03, 0.09])[classes]
    return Portfolio(random.lognormal(0, 1.3, borrowers), pds, WEIGHTS, VARIANCES, classes)


def mixed_system(seed, banks=6):
    random = np.random.default_rng(seed)
    claims = random.uniform(0, 14, (banks, banks)) * (1 - np.eye(banks))
    network = build_network(
        claims, np.full(banks, 500), random.uniform(40, 90, banks), netting=False
    )
    books = [book_of(120, seed + bank) for bank in range(banks)]
    shared = [random.choice(400, 120, replace=False) for _ in books]
    loans = pool_loans(books, np.full(banks, 8), shared, single_borrowers=15)
    correlation = 0.4 + 0.6 * np.eye(4)
    abroad = build_placements(random.uniform(0, 30, (banks, 4)), [0.02] * 4, correlation, 0.6, 0.2)
    return System(network, loans, abroad)


def test_three_banks_worked_on_paper():
    """Each bank bears a loss of 10. X is a borrower (PD 0.1) and F a counterparty (PD 0.2).

    A loses 14 - 2 on X; B loses 6 on X and 6 on F, and lent 5 to A; C loses 3 on F and lent 8 to B.

    | event   | chance | A  | B         | C     | fail                      | total |
    | none    | 0.72   | 0  | 0         | 0     |                           | 0     |
    | F       | 0.18   | 0  | 6         | 3     |                           | 9     |
    | X       | 0.08   | 12 | 6 + 5     | 8     | A; B by contagion         | 31    |
    | X and F | 0.02   | 12 | 6 + 6 + 5 | 3 + 8 | A and B; C by contagion   | 40    |
    """
    network = build_network([[0, 0, 0], [5, 0, 0], [0, 8, 0]], [100] * 3, [25] * 3)
    books = [Portfolio([14], 0.1), Portfolio([6], 0.1), Portfolio([], 0.1)]
    loans = pool_loans(books, [2, 0, 0], [["X"], ["X"], []])
    abroad = build_placements([[0], [12], [6]], [0.2], [[1]], 0.5)
    found = simulate(System(network, loans, abroad), levels=[0.95, 0.99], target_probability=0.05)

    assert_near(found.direct, [0.1, 0.02, 0])
    assert_near(found.contagion, [0, 0.08, 0.02])
    assert_near(found.together, [0, 0.1, 0.02])
    assert_near(found.at_least, [0.1, 0.1, 0.02])
    assert_near(found.total.expected_loss, 4.9)
    assert found.total.var.value.tolist() == [31, 40]
    # The worst 5% of years are 2% at 40 and 3% at 31.
    assert_near(found.total.es, [34.6, 40])
    assert_near(found.by_channel.es, [[18, 3.6, 13], [18, 9, 13]])
    assert_near(found.by_bank.es, [[12, 13.4, 9.2], [12, 17, 11]])
    assert_near(found.exceedance([0, 9, 31, 40]), [0.28, 0.1, 0.02, 0])
    assert found.capital_needed.value == pytest.approx([30, 27.5, 20])


@pytest.mark.parametrize(("borrowers", "singly"), [(150, 150), (5000, 200), (200_000, 200)])
def test_poisson_loans_alone_give_creditrisk(borrowers, singly):
    book = book_of(borrowers)
    exact = loss_distribution(book, LEVELS, Banding(tolerance=0.0005))
    loans = pool_loans([book], single_borrowers=singly)
    found = simulate(System(apart([1]), loans), poisson=True).total
    assert_near(found.expected_loss, book.expected_loss)
    assert_near(found.var, exact.var)
    assert_near(found.es, exact.es)


def test_single_defaults_thin_the_tail_of_a_risky_book():
    system = System(apart([1]), pool_loans([book_of(150, scale=4)], single_borrowers=150))
    single, poisson = (simulate(system, poisson=p).total.var.value for p in (False, True))
    assert np.all(single[2:] < 0.96 * poisson[2:])
    assert single[-1] < system.loans.large.exposure.sum()


def test_single_defaults_of_equal_loans_are_binomial():
    found = simulate(System(apart([1]), pool_loans([Portfolio([1] * 40, 0.2)])))
    counts = np.arange(4, 16)
    assert_near(found.exceedance(counts), stats.binom.sf(counts, 40, 0.2))


@pytest.mark.parametrize("rate", [0.5, 5, 900])
def test_poisson_counts_at_any_rate(rate):
    from prudens.models.stress._loan_draws import _poisson_count

    uniforms = np.array([1e-9, 0.01, 0.3, 0.5, 0.99])
    assert [_poisson_count(u, rate) for u in uniforms] == stats.poisson.isf(uniforms, rate).tolist()


@pytest.mark.parametrize("singly", [0, 3000])
def test_shared_borrowers_default_at_every_bank(singly):
    """The variance of the sum of two banks' losses, with half of their borrowers in common."""
    # Only books as large as the first case's are fine enough to pool.
    third = singly // 3 or 150_000
    size = np.random.default_rng(2).uniform(1, 2, 3 * third)
    first, second = slice(2 * third), slice(third, None)
    books, keys = [Portfolio(size[first], 0.05), Portfolio(size[second], 0.1)], np.arange(3 * third)
    loans = pool_loans(books, None, [keys[first], keys[second]], single_borrowers=singly)
    assert len(set(loans.borrower)) == singly
    squares = size**2
    variance = squares[first].sum() * 0.05 * 0.95 + squares[second].sum() * 0.1 * 0.9
    variance += 2 * squares[third : 2 * third].sum() * (0.05 - 0.05 * 0.1)
    totals = simulate(System(apart([1, 1]), loans)).totals
    assert totals.var() == pytest.approx(variance, rel=4 * np.sqrt(2 / len(totals)))


def test_a_borrower_large_at_one_bank_is_drawn_singly_at_all():
    books = [Portfolio([50, 1], [0.1, 0]), Portfolio([9, 2], [0.3, 0.2])]
    loans = pool_loans(books, None, [["a", "b"], ["c", "a"]], single_borrowers=1)
    assert set(simulate(System(apart([1, 1]), loans)).totals) == {0, 2, 9, 11, 52, 61}


@pytest.mark.parametrize("dof", [None, 4])
@pytest.mark.parametrize("dependence", [0, 0.8])
def test_placements_alone_give_counterparty_var(dof, dependence):
    random = np.random.default_rng(4)
    held, pds = random.uniform(5, 60, (3, 10)), random.uniform(0.005, 0.06, 8)
    owed_by, correlation = [*range(8), 0, 1], 0.45 + 0.55 * np.eye(8)
    terms = {"counterparty": owed_by, "degrees_of_freedom": dof}
    abroad = build_placements(held, pds, correlation, 0.6, 0.2, **terms)
    # Provisions absorb every loan loss, so the factors act only through the dependence.
    loans = pool_loans([book_of(5)] * 3, [1e9] * 3)
    found = simulate(System(apart([1] * 3), loans, abroad), dependence=dependence)
    own = credit_var(held.sum(axis=0), pds, correlation, 0.6, 0.2, **terms)
    assert found.dependence == dependence
    assert_near(found.total.expected_loss, own.expected_loss)
    assert_near(found.total.var, own.var, own.var_se)
    assert_near(found.total.es, own.es, own.es_se)


@pytest.mark.parametrize("dependence", [-0.6, 0, 0.6])
def test_dependence_against_quadrature(dependence):
    """A borrower under one exponential factor, and one counterparty: both default."""

    def both(z):
        at_home = min(1, 0.1 * -stats.norm.logsf(z))
        abroad = stats.norm.cdf((stats.norm.ppf(0.2) + dependence * z) / np.sqrt(1 - dependence**2))
        return stats.norm.pdf(z) * at_home * abroad

    loans = pool_loans([Portfolio([1], 0.1, [1.0], [1.0])])
    system = System(apart([1]), loans, build_placements([[1]], [0.2], [[1]], 1))
    found = simulate(system, dependence=dependence)
    assert_near(found.exceedance(1.5), integrate.quad(both, -8, 8)[0])


def test_interbank_alone_gives_the_contagion_model():
    network = replace(mixed_system(5).network, capital_share=0.2)
    shocks = Shocks(0.2, 0.2, 0.02)
    found = simulate(System(network), shocks=shocks)
    assert found.contagion.value.min() > 0.01
    assert_near(found.contagion, instability(network, shocks).fall_probability)
    assert_near(found.direct, 0.2 * 0.2 + 0.8 * 0.02)
    assert np.isinf(found.capital_needed.value).all()


@pytest.mark.parametrize("seed", range(3))
def test_contributions_add_up(seed):
    found = simulate(mixed_system(seed), draws=10_000, dependence=0.3, seed=seed)
    for name in ("expected_loss", "var", "es"):
        total, channels, banks, both = (
            getattr(figures, name).value
            for figures in (found.total, found.by_channel, found.by_bank, found.by_channel_and_bank)
        )
        assert channels.sum(axis=-1) == pytest.approx(total, rel=1e-12)
        assert both.sum(axis=-1) == pytest.approx(channels, rel=1e-12)
        assert both.sum(axis=-2) == pytest.approx(banks, rel=1e-12)
    totals = np.append(found.totals, found.forced_totals)
    weights = found.weights / found.weights.sum()
    var, es = exact_risk(totals, weights, np.array(LEVELS))
    # Losses within a thousandth of each other share a bin of the histogram.
    assert found.total.var.value == pytest.approx(var, rel=0.02)
    assert found.total.es.value == pytest.approx(es, rel=1e-3)


def with_capital(system, capital):
    return replace(system, network=replace(system.network, capital=capital))


@pytest.mark.parametrize("seed", range(8))
def test_more_capital_never_raises_a_failure_probability(seed):
    system, random = mixed_system(seed), np.random.default_rng(seed)
    more = system.network.capital + random.uniform(0, 20, 6) * (random.random(6) < 0.6)
    before, after = (simulate(s, draws=4000) for s in (system, with_capital(system, more)))
    assert np.all(after.failure.value <= before.failure.value)
    assert after.failure.value.sum() < before.failure.value.sum()


def test_capital_needed_is_the_least_that_meets_the_target():
    system, terms = mixed_system(1), {"draws": 10_000, "target_probability": 0.02}
    needed = simulate(system, **terms).capital_needed.value
    for bank in range(6):
        for times, meets in ((1, True), (1 - 1e-6, False)):
            capital = np.where(np.arange(6) == bank, needed * times, system.network.capital)
            chance = simulate(with_capital(system, capital), **terms).failure.value[bank]
            assert (chance <= 0.02) == meets


def test_standard_errors_match_the_spread_over_seeds():
    system = mixed_system(2)
    runs = [simulate(system, draws=4000, levels=[0.9], seed=seed) for seed in range(60)]
    for pick in (
        lambda run: run.failure,
        lambda run: run.capital_needed,
        lambda run: run.total.var,
        lambda run: run.total.es,
        lambda run: run.by_channel.var,
        lambda run: run.by_channel.es,
    ):
        spread = np.std([pick(run).value for run in runs], axis=0, ddof=1)
        # A deviation from 60 runs is itself only good to 9%.
        assert np.mean([pick(run).se for run in runs], axis=0) == pytest.approx(spread, rel=0.4)


def test_draws_too_many_to_keep_are_drawn_again_alike(monkeypatch):
    kept = simulate(mixed_system(0), draws=9000)
    monkeypatch.setattr(simulation, "_BYTES_KEPT", 0)
    again = simulate(mixed_system(0), draws=9000)
    assert np.array_equal(again.by_bank.es.value, kept.by_bank.es.value)


def test_certain_and_impossible_defaults_and_no_loss_at_all():
    abroad = build_placements([[7, 100]], [1, 0], np.eye(2), 1, degrees_of_freedom=3)
    assert set(simulate(System(apart([1]), None, abroad), draws=1000).totals) == {7}
    nothing = simulate(System(apart([1, -1])), draws=1000)
    assert not nothing.total.es.value.any()
    assert nothing.failure.value.tolist() == [0, 1], "a bank with no capital has failed already"


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: simulate(System(apart([1])), levels=[99]), "levels holds 99"),
        (lambda: simulate(System(apart([1])), draws=5), "draws holds 5"),
        (lambda: simulate(System(apart([1])), dependence=2), "dependence holds 2"),
        (lambda: simulate(System(apart([1])), target_probability=0), "target_probability"),
        (lambda: System(apart([1, 1]), pool_loans([book_of(3)])), "loans has 1 banks"),
        (lambda: pool_loans([book_of(3), Portfolio([1], 0.1)]), "variances differ"),
        (lambda: pool_loans([book_of(2)], None, [["a", "a"]]), "borrower twice"),
        (lambda: pool_loans([book_of(2)], None, [["a"]]), "one identifier for each"),
        (lambda: pool_loans([book_of(2)], [-1]), "provisions holds -1"),
        (lambda: build_placements([1], [0.1], [[1]], 0.5), "banks by claims"),
        (lambda: build_placements([[1]], [2], [[1]], 0.5), "pd holds 2"),
        (lambda: build_placements([[1]], [0.1], [[1]], 0.5, 0.6), "deviation of LGD"),
    ],
)
def test_bad_arguments_are_named(call, says):
    with pytest.raises(ValueError, match=says):
        call()
