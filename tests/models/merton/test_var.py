"""Simulated figures are held to four standard errors of an exact answer."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from threadpoolctl import threadpool_limits

from prudens.models.merton import beta_parameters, credit_var
from tests.models.exact_losses import (
    LEVELS,
    assert_coverage,
    conditional_pds,
    default_states,
    exact_parts,
    exact_risk,
)

PAPER_LGD = stats.beta(0.5, 5)


def equicorrelated(size, rho):
    return rho + (1 - rho) * np.eye(size)


def default_counts(size, pd, rho, dof):
    pds, weights = conditional_pds(pd, rho, dof)
    return stats.binom.pmf(np.arange(size + 1)[:, None], size, pds[:, 0]) @ weights


def assert_close(found, error, exact, slack=1e-9):
    assert (abs(found - exact) <= 4 * error + slack).all(), (found, error, exact)


@pytest.mark.parametrize(("rho", "dof"), [(0, None), (0.3, None), (0.8, None), (0, 4), (0.5, 3)])
def test_equal_names_against_the_binomial_mixture(rho, dof):
    var, es = exact_risk(6.0 * np.arange(21), default_counts(20, 0.03, rho, dof))
    risk = credit_var([10] * 20, [0.03] * 20, equicorrelated(20, rho), 0.6, degrees_of_freedom=dof)
    assert risk.expected_loss == pytest.approx(3.6)
    assert_close(risk.var, risk.var_se, var)
    assert_close(risk.es, risk.es_se, es)
    assert (risk.es_se < 0.01 * es).all()


def test_a_var_on_a_step_has_an_error_that_spans_it():
    risk = credit_var([10], [0.01], [[1]], 1, levels=[0.99])
    assert 2 * risk.var_se[0] == 10


@pytest.mark.parametrize("dof", [None, 4])
@pytest.mark.parametrize("pd", [1e-9, 0.004, 0.3, 1.0])
def test_one_name_against_the_beta_quantile(pd, dof):
    var = PAPER_LGD.isf(np.minimum((1 - LEVELS) / pd, 1))
    es = pd * PAPER_LGD.mean() * stats.beta(1.5, 5).sf(var) / (1 - LEVELS)
    risk = credit_var([1], [pd], [[1]], PAPER_LGD.mean(), PAPER_LGD.std(), degrees_of_freedom=dof)
    assert_close(risk.var, risk.var_se, var, slack=0)
    assert_close(risk.es, risk.es_se, es, slack=0)
    assert (risk.es_se < 0.01 * es).all()


@pytest.mark.parametrize("dof", [None, 4])
def test_perfect_correlation_nests_the_defaults(dof):
    var, es = exact_risk([0, 10, 30, 70], [0.93, 0.05, 0.018, 0.002])
    pds = [0.07, 0.02, 0.002]
    risk = credit_var([10, 20, 40], pds, np.ones((3, 3)), 1, degrees_of_freedom=dof)
    assert risk.var.tolist() == var.tolist() == [0, 10, 30, 70]
    assert_close(risk.es, risk.es_se, es)


@pytest.mark.parametrize(("pd", "dof"), [(0.03, None), (0.03, 4), (0.4, None)])
def test_beta_losses_against_convolution(pd, dof):
    cells = 4000
    one = np.diff(PAPER_LGD.cdf((np.arange(cells + 2) - 0.5) / cells))
    spectrum = np.polyval(default_counts(8, pd, 0.7, dof)[::-1], np.fft.rfft(one, 8 * cells + 2))
    var, es = exact_risk(np.arange(8 * cells + 2) / cells, np.fft.irfft(spectrum))
    moments = PAPER_LGD.mean(), PAPER_LGD.std()
    risk = credit_var([1] * 8, [pd] * 8, equicorrelated(8, 0.7), *moments, degrees_of_freedom=dof)
    assert_close(risk.var, risk.var_se, var, slack=1 / cells)
    assert_close(risk.es, risk.es_se, es, slack=1 / cells)


def gaps_and_errors(exposure, pds, rho, dof=None, **terms):
    """By figure, how far a book's are from those of enumeration, and their stated errors."""
    exposure, pds = np.array(exposure), np.array(pds)
    states, chances = default_states(*conditional_pds(pds, rho, dof))
    risk = credit_var(exposure, pds, rho, 1, degrees_of_freedom=dof, contributions=True, **terms)
    parts = risk.contributions
    np.testing.assert_allclose(parts.expected_loss, exposure * pds)
    for part, whole in ((parts.var, risk.var), (parts.es, risk.es)):
        assert np.all((part >= 0) & (part <= exposure * (1 + 1e-9)))
        np.testing.assert_allclose(part.sum(axis=1), whole)
    var, es = exact_risk(states @ exposure, chances)
    var_parts, es_parts = exact_parts(states * exposure, chances)
    return {
        "var": (risk.var - var, risk.var_se),
        "es": (risk.es - es, risk.es_se),
        "parts of var": ((parts.var - var_parts).ravel(), parts.var_se.ravel()),
        "parts of es": ((parts.es - es_parts).ravel(), parts.es_se.ravel()),
    }


def random_book(seed):
    random = np.random.default_rng(seed)
    exposure, pds = random.lognormal(2, 2, 5), 10 ** random.uniform(-4, -0.3, 5)
    return exposure, pds, random.uniform(0, 0.8), (None, 4)[seed % 2]


@pytest.mark.parametrize(
    "book",
    [
        ([1.0, 2.1, 4.3, 8.7], [0.2, 0.08, 0.03, 0.004], 0),
        # The small names differ by far less than the width of a bin at the large one's size.
        ([100_000, 1, 2, 3, 4, 5], [0.999] + [0.1] * 5, 0),
        *map(random_book, range(8)),
    ],
)
def test_totals_and_their_parts_by_enumeration(book):
    for name, (gap, error) in gaps_and_errors(*book, draws=40_000).items():
        assert np.all(abs(gap) <= 4 * error + 1e-9), name


@pytest.mark.slow
def test_each_figure_of_small_random_books_has_a_truthful_error():
    assert_coverage([gaps_and_errors(*random_book(s), draws=20_000, seed=s) for s in range(200)])


def test_a_part_of_var_is_the_names_loss_in_such_a_year():
    risk = credit_var([10, 1000], [0.3, 0.011], 0, 0.6, 0, levels=[0.99], contributions=True)
    assert risk.contributions.var[0] == pytest.approx([0, 600])


def test_parts_of_a_continuous_var_against_convolution():
    # Each name's loss in cells of 0.05, with an LGD of beta(3, 2). The VaRs lie on both sides of
    # the gap between the small name's greatest loss and the large one's usual losses.
    edges, pds = (np.arange(20_300) - 0.5) / 20, (0.3, 0.011)
    small, large = (
        pd * np.diff(stats.beta.cdf(edges / size, 3, 2)) + (1 - pd) * (edges[:-1] < 0)
        for size, pd in zip((10, 1000), pds, strict=True)
    )
    losses, small = np.arange(len(large)) / 20, small[:201]
    chances = np.convolve(large, small)[: len(large)]
    var = exact_risk(losses, chances)[0]
    at = np.searchsorted(losses, var)
    own = np.convolve(large, small * losses[:201])[at] / chances[at]
    parts = credit_var([10, 1000], pds, 0, 0.6, 0.2, contributions=True).contributions
    assert_close(parts.var, parts.var_se, np.column_stack([own, var - own]), slack=1 / 20)


def test_a_var_is_finer_than_its_bin():
    # One bin is 64 wide here. The loss is 100,000 and a beta(3, 2) share of 10.
    risk = credit_var([100_000, 10], [1, 1], 0, [1, 0.6], [0, 0.2])
    assert_close(risk.var, risk.var_se, 100_000 + 10 * stats.beta.ppf(LEVELS, 3, 2))
    assert (risk.var_se < 0.05).all()


def test_claims_on_one_counterparty_default_together():
    risk = credit_var([10, 5], [0.02], [[1]], [0.4, 0.8], counterparty=[0, 0], levels=[0.99])
    assert (risk.var[0], risk.es[0]) == pytest.approx((8, 8))


def test_standard_errors_match_the_scatter_between_seeds():
    portfolio = [5, 3, 2, 1], [0.15, 0.02, 0.06, 0.1], equicorrelated(4, 0.6), 0.3, 0.2
    runs = [credit_var(*portfolio, draws=10_000, seed=s, contributions=True) for s in range(80)]
    for results in (runs, [run.contributions for run in runs]):
        for name in ("var", "es"):
            scatter = np.std([getattr(r, name) for r in results], axis=0, ddof=1)
            stated = np.mean([getattr(r, f"{name}_se") for r in results], axis=0)
            # A deviation measured on 80 runs is itself unsure by 8%, and 40 are compared.
            np.testing.assert_allclose(stated, scatter, rtol=0.3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_odd_portfolios_against_plain_simulation(seed):
    """Negative correlations, several claims a name, and LGDs from fixed to U-shaped."""
    random, paths, dof = np.random.default_rng(seed), 600_000, (None, 2, 6)[seed % 3]
    names = random.integers(1, 9)
    factors = random.normal(seed % 2, 1, (names, 3))
    factors /= np.linalg.norm(factors, axis=1, keepdims=True)
    pds, owed_by = 10 ** random.uniform(-3, 0, names), random.integers(0, names, 10)
    exposure, mean = random.lognormal(0, 1.5, 10), random.uniform(0.02, 0.98, 10)
    sd = np.sqrt(mean * (1 - mean)) * random.choice([0, 0.01, 0.3, 0.6, 0.95], 10)

    latent = random.standard_normal((paths, 3)) @ factors.T
    if dof:
        latent /= np.sqrt(random.chisquare(dof, (paths, 1)) / dof)
    failed = (latent < (stats.t.ppf(pds, dof) if dof else stats.norm.ppf(pds)))[:, owed_by]
    size = mean * (1 - mean) / np.where(sd > 0, sd, 0.01) ** 2 - 1
    lgd = np.where(sd > 0, random.beta(mean * size, (1 - mean) * size, (paths, 10)), mean)
    losses = (failed * lgd) @ exposure
    var = np.quantile(losses, LEVELS, method="inverted_cdf")
    excess = (losses[:, None] - var).clip(0) / (1 - LEVELS)

    risk = credit_var(
        exposure, pds, factors @ factors.T, mean, sd, counterparty=owed_by, degrees_of_freedom=dof
    )
    error = np.hypot(risk.es_se, excess.std(axis=0) / np.sqrt(paths))
    # Where several losses share a bin, the figure is only as fine as the bin.
    assert_close(risk.es, error, var + excess.mean(axis=0), slack=1e-3 * var)


def test_the_same_seed_gives_the_same_bits_on_any_threads():
    def figures(seed):
        portfolio = np.arange(1, 41), np.geomspace(0.001, 0.1, 40), equicorrelated(40, 0.5)
        risk = credit_var(*portfolio, 0.4, 0.2, draws=5_000, seed=seed, contributions=True)
        return [a.tobytes() for a in (risk.var, risk.es, risk.es_se, risk.contributions.es)]

    with threadpool_limits(1):
        alone = figures(7)
    with threadpool_limits(2), ThreadPoolExecutor(3) as pool:
        assert list(pool.map(figures, [7] * 3)) == [alone] * 3
    assert figures(8) != alone


def test_rounding_leaves_the_sample_alone():
    def figures(seed):
        noise = 1 + np.random.default_rng(seed).uniform(-1e-15, 1e-15, (7, 6))
        twins = np.kron(equicorrelated(3, 0.4), np.ones((2, 2)))
        book = [64] * 6, 0.02 * noise[0], twins * noise[1:], 0.5, [0, 0, 0, 0, 0.2, 0.2]
        risk = credit_var(*book, draws=10_000, contributions=True)
        parts = risk.contributions
        return np.vstack([risk.var, risk.es, parts.var.T, parts.var_se.T, parts.es.T])

    for seed in (1, 2):
        assert figures(seed) == pytest.approx(figures(0), rel=1e-6, abs=1e-5)


def test_memory_does_not_grow_with_paths():
    def peak(paths):
        tracemalloc.start()
        credit_var([1, 2], [0.1, 0.1], np.eye(2), 0.5, draws=paths, contributions=True)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(100)
    assert peak(700_000) < 1.05 * peak(100_000)


@pytest.mark.parametrize(("exposure", "pd"), [([], []), ([5], [0]), ([0], [0.5]), ([5], [1e-250])])
def test_nothing_to_lose(exposure, pd):
    risk = credit_var(exposure, pd, np.eye(len(pd)), 0.5, 0.2, degrees_of_freedom=3)
    assert not np.any([risk.var, risk.es, risk.var_se, risk.es_se])


def test_one_correlation_stands_for_every_pair():
    short, full = (credit_var([1, 2], [0.1, 0.2], c, 0.5) for c in (0.3, [[1, 0.3], [0.3, 1]]))
    assert short.es.tolist() == full.es.tolist()


def test_equations_7_and_8_give_the_papers_beta():
    assert beta_parameters(PAPER_LGD.mean(), PAPER_LGD.std()) == pytest.approx((0.5, 5))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pd": [0.1, 2]}, r"pd holds 2\.0"),
        ({"exposure": [1, -1]}, r"exposure holds -1\.0"),
        ({"exposure": [1]}, "1 exposures for 2"),
        ({"levels": [99]}, r"levels holds 99\.0"),
        ({"lgd_sd": 0.6}, r"deviation of LGD holds 0\.6"),
        ({"correlation": [[1, 1.2], [1.2, 1]]}, "nearest_correlation"),
        ({"counterparty": [0, 2]}, "counterparty holds 2"),
        ({"degrees_of_freedom": 1}, "degrees_of_freedom holds 1"),
    ],
)
def test_bad_arguments_are_named(change, message):
    good = {"exposure": [1, 1], "pd": [0.1, 0.1], "correlation": np.eye(2), "lgd_mean": 0.5}
    with pytest.raises(ValueError, match=message):
        credit_var(**good | change)
