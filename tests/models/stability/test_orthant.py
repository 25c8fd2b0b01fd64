import mpmath
import numpy as np
import pytest
from scipy import optimize, special, stats

from prudens.models.stability import joint_default
from prudens.models.stability._simd import to_upper_areas, to_upper_quantiles
from tests.models.stability import one_factor

# Simulated figures are held within 4 of their own standard errors, which are themselves checked.
SIGMAS = 4


def test_the_papers_pair_is_exact():
    jpod = joint_default(stats.norm.sf([2.467, 1.919]), 0.77)
    assert jpod.probability == pytest.approx(0.429627e-2, abs=5e-9)
    assert jpod.se == 0


@pytest.mark.parametrize(
    ("size", "expected"), [(5, 2.730571e-4), (10, 4.263248e-5), (20, 7.370159e-6)]
)
def test_equal_correlations(size, expected):
    jpod = joint_default([0.02] * size, 0.5, relative_error=2e-4)
    assert jpod.converged
    assert jpod.relative_error <= 2e-4
    assert abs(jpod.probability - expected) < SIGMAS * jpod.se


@pytest.mark.parametrize("rho", [-0.99, -0.9, -0.3, 0.0, 0.4, 0.95, 0.999])
@pytest.mark.parametrize(
    "pds", [(1e-8, 1e-8), (1e-8, 0.99), (0.02, 0.021), (0.5, 0.5), (0.99, 0.9), (0.3, 0.7)]
)
def test_pairs_keep_their_relative_accuracy(pds, rho):
    loading = np.sqrt(abs(rho))
    expected = one_factor.log10_jpod(pds, [loading, np.copysign(loading, rho)])
    found = joint_default(pds, rho)
    assert found.log10 == pytest.approx(expected, abs=1e-9 + SIGMAS * found.log10_se)


@pytest.mark.parametrize(
    ("pds", "rho", "expected"),
    [((0.02, 0.05), 1, 0.02), ((0.02, 0.05), -1, 0), ((0.9, 0.3), -1, 0.2)],
)
def test_perfectly_correlated_pairs(pds, rho, expected):
    jpod = joint_default(pds, rho)
    assert jpod.probability == pytest.approx(expected, abs=1e-15)
    assert jpod.converged


@pytest.mark.parametrize("seed", range(24))
def test_one_factor_matrices_against_quadrature(seed):
    random = np.random.default_rng(seed)
    size = [3, 8, 26, 61][seed % 4]
    pds = 10 ** random.uniform([-8, -2.5][seed % 2], np.log10(0.99), size)
    loadings = random.uniform([-0.9, 0.3, 0.9][seed % 3], 0.995, size)
    jpod = joint_default(pds, one_factor.matrix(loadings), relative_error=0.003, seed=seed)
    assert jpod.converged
    assert abs(jpod.log10 - one_factor.log10_jpod(pds, loadings)) < SIGMAS * jpod.log10_se + 1e-9


def test_below_the_smallest_float_there_is_still_a_logarithm():
    pds, loadings = [1e-8] * 61, [0.05] * 61
    jpod = joint_default(pds, one_factor.matrix(loadings))
    assert jpod.probability == 0
    assert abs(jpod.log10 - one_factor.log10_jpod(pds, loadings)) < SIGMAS * jpod.log10_se


@pytest.mark.parametrize("blur", [0, 1e-13, 1e-10])
def test_a_twin_adds_nothing(blur):
    loadings = one_factor.matrix([0.8, -0.3, 0.6, 0.7])
    twinned = loadings[np.ix_([0, 1, 2, 3, 0, 2], [0, 1, 2, 3, 0, 2])]
    pds = [0.01, 0.2, 1e-4, 0.03, 0.005, 0.5]
    jpod = joint_default(pds, (1 - blur) * twinned + blur * np.eye(6))
    expected = one_factor.log10_jpod([0.005, 0.2, 1e-4, 0.03], [0.8, -0.3, 0.6, 0.7])
    assert jpod.converged
    assert abs(jpod.log10 - expected) < SIGMAS * jpod.log10_se


@pytest.mark.parametrize("seed", range(12))
def test_rank_two_against_quadrature_in_the_plane(seed):
    random = np.random.default_rng(seed)
    angles = random.uniform(-1.2, 1.2, 4 + 2 * seed)
    pds = 10 ** random.uniform([-8, -3, -0.3][seed % 3], np.log10(0.99), len(angles))
    across = np.arange(-30, 30, 2e-3)
    needed = (stats.norm.isf(pds) - np.outer(across, np.sin(angles))) / np.cos(angles)
    logs = special.log_ndtr(-needed.max(axis=1)) + stats.norm.logpdf(across)
    expected = special.logsumexp(logs, b=2e-3) / np.log(10)
    jpod = joint_default(pds, np.cos(angles[:, None] - angles), seed=seed)
    assert jpod.converged
    # The reference's integrand has kinks, which cost it digits.
    assert abs(jpod.log10 - expected) < SIGMAS * jpod.log10_se + 2e-4


@pytest.mark.parametrize("seed", range(30))
def test_singular_matrices_are_impossible_only_when_the_region_is_empty(seed):
    random = np.random.default_rng(seed)
    size = random.integers(4, 20)
    loadings = random.normal(size=(size, random.integers(1, size)))
    loadings[:, 0] += seed % 3
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    pds = random.uniform([0.3, 0.01][seed % 2], 0.99, size)
    thresholds, rank = stats.norm.isf(pds), loadings.shape[1]
    jpod = joint_default(pds, loadings @ loadings.T, relative_error=0.01)
    empty = optimize.linprog(np.zeros(rank), -loadings, -thresholds, bounds=(None, None)).status
    assert jpod.converged
    assert (jpod.log10 == -np.inf) == bool(empty)
    hits = (random.normal(size=(20_000, rank)) @ loadings.T > thresholds).all(axis=1).sum()
    mean = 20_000 * jpod.probability
    assert abs(hits - mean) < SIGMAS * np.hypot(np.sqrt(mean + 1), 20_000 * jpod.se)


@pytest.mark.parametrize("degrees", [3, 5, 30])
def test_student_copula_against_quadrature(degrees):
    pds, loadings = np.array([1e-4, 0.01, 0.03, 0.2, 0.02, 0.6]), [0.7, 0.5, -0.4, 0.9, 0.2, 0.6]
    chances, weights = one_factor.mixture(pds, loadings, degrees)
    jpod = joint_default(pds, one_factor.matrix(loadings), degrees_of_freedom=degrees)
    assert jpod.converged
    assert abs(jpod.probability - chances.prod(axis=0) @ weights) < SIGMAS * jpod.se


def test_a_small_budget_is_reported():
    jpod = joint_default([0.02] * 20, 0.5, relative_error=1e-5, max_points=2000)
    assert not jpod.converged
    assert 1e-5 < jpod.relative_error < 0.05


def test_the_seed_decides_the_last_bit():
    first, again, other = (joint_default([0.02] * 6, 0.5, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_vectorised_tail_functions():
    points = np.linspace(-8, 36.9, 300)
    areas = points.copy()
    to_upper_areas(areas)
    assert areas == pytest.approx([float(mpmath.ncdf(-x)) for x in points], rel=1e-12, abs=0)
    areas = np.append(np.logspace(-300, -1, 300), np.linspace(0.01, 0.9999, 300))
    points = areas.copy()
    to_upper_quantiles(points)
    assert points == pytest.approx(stats.norm.isf(areas), rel=1e-13)


@pytest.mark.parametrize(
    ("pds", "correlation", "options", "message"),
    [
        ([0.1, 0], 0.5, {}, "pd holds 0.0"),
        ([0.1, np.nan], 0.5, {}, "pd holds nan"),
        ([], 0.5, {}, "one PD for each"),
        ([0.1, 0.1], np.eye(3), {}, "give 2 rows"),
        ([0.1, 0.1], 50, {}, "holds 50"),
        ([0.1, 0.1], [[1, 0.2], [0.3, 1]], {}, "symmetric"),
        ([0.1] * 3, -0.9, {}, "eigenvalue -0.8"),
        ([0.1] * 3, 0, {"relative_error": 0}, "relative_error is 0"),
        ([0.1] * 3, 0, {"max_points": 5}, "max_points is 5"),
        ([0.1] * 3, 0, {"degrees_of_freedom": 0}, "degrees_of_freedom is 0"),
        ([0.1, 1e-250], 0.5, {"degrees_of_freedom": 3}, "pd holds 1e-250; under a Student-t"),
    ],
)
def test_bad_arguments(pds, correlation, options, message):
    with pytest.raises(ValueError, match=message):
        joint_default(pds, correlation, **options)
