"""Simulated figures are held to four standard errors of an exact answer."""

import itertools
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from threadpoolctl import threadpool_limits

from prudens.models.merton import beta_parameters, credit_var

LEVELS = np.array([0.9, 0.95, 0.99, 0.999])
PAPER_LGD = stats.beta(0.5, 5)


def equicorrelated(size, rho):
    return rho + (1 - rho) * np.eye(size)


def exact_risk(losses, chances, levels=LEVELS):
    order = np.argsort(losses)
    losses, chances = np.asarray(losses, float)[order], np.asarray(chances)[order]
    var = losses[np.searchsorted(chances.cumsum(), levels)]
    return var, var + (losses - var[:, None]).clip(0) @ chances / (1 - levels)


def conditional_pds(pd, rho, dof):
    """Quadrature over the common factor and Student's scale: PDs, and their weights."""
    factor = np.linspace(-8, 8, 161)[:, None]
    weights, threshold = stats.norm.pdf(factor), stats.norm.ppf(pd)
    if dof:
        mixing = np.exp(np.linspace(-10, 4, 71))
        weights = weights * stats.chi2.pdf(mixing, dof) * mixing
        threshold = stats.t.ppf(pd, dof) * np.sqrt(mixing / dof)
    pds = stats.norm.cdf((threshold - np.sqrt(rho) * factor) / np.sqrt(1 - rho))
    return pds.ravel().clip(1e-200), weights.ravel() / weights.sum()


def default_counts(size, pd, rho, dof):
    pds, weights = conditional_pds(pd, rho, dof)
    return stats.binom.pmf(np.arange(size + 1)[:, None], size, pds) @ weights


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


def test_independent_names_and_their_contributions_by_enumeration():
    exposure, pds = np.array([1.0, 2.1, 4.3, 8.7]), np.array([0.2, 0.08, 0.03, 0.004])
    states = np.array(list(itertools.product([0, 1], repeat=4)))
    chances, losses = np.where(states, pds, 1 - pds).prod(axis=1), states @ exposure
    var, es = exact_risk(losses, chances)
    risk = credit_var(exposure, pds, np.eye(4), 1, contributions=True)
    parts = risk.contributions
    assert_close(risk.var, risk.var_se, var)
    assert_close(risk.es, risk.es_se, es)
    for i, level in enumerate(LEVELS):
        tail = chances * (losses > var[i] + 1e-9)
        tail[np.isclose(losses, var[i])] = 1 - level - tail.sum()
        assert_close(parts.es[i], parts.es_se[i], tail @ states * exposure / (1 - level))
    np.testing.assert_allclose(parts.es.sum(axis=1), risk.es)
    np.testing.assert_allclose(parts.var.sum(axis=1), risk.var)
    np.testing.assert_allclose(parts.expected_loss, exposure * pds)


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
