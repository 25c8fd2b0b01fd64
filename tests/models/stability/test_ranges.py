"""The ranges hold the true figures of simulated markets about nine times in ten."""

import numpy as np
import pytest
from scipy import special, stats

from prudens.models.stability import (
    UncertainCorrelation,
    bsi_range,
    level_uncertainty,
    log10_jpod_range,
    pao_range,
    steady_correlation,
)
from prudens.models.stability.uncertainty import error_share
from tests.models.stability import one_factor

LOADINGS = {
    "pair": [0.8, 0.75],
    "five": [0.9, 0.85, 0.8, 0.7, 0.6],
    "weak": [0.45] * 5,
    "twenty": np.linspace(0.5, 0.9, 20),
}


def market(random, loadings, weeks, persistence=1.0, degrees=None):
    """Weekly PDs whose thresholds are autoregressive, with normal or Student-t shocks."""
    root = np.linalg.cholesky(one_factor.matrix(loadings))
    levels = random.normal(size=(weeks + 40, len(root))) @ root.T
    if degrees:
        levels /= np.sqrt(random.chisquare(degrees, (len(levels), 1)) / degrees)
    for week in range(1, len(levels)):
        levels[week] += persistence * levels[week - 1]
    return special.ndtr(-2 - 0.02 * levels[-weeks:])


def coverage(name, estimate, trials, *process):
    """How often the ranges of JPoD, BSI and each PAO hold the figure from quadrature."""
    loadings, random = LOADINGS[name], np.random.default_rng(11)
    pds = np.linspace(0.01, 0.04, len(loadings))
    bsi, pao = one_factor.bsi_and_pao(pds, loadings)
    truth, held = np.array([one_factor.log10_jpod(pds, loadings), bsi, *pao]), 0
    for _ in range(trials):
        found = estimate(market(random, loadings, *process))
        ranges = (each(pds, found) for each in (log10_jpod_range, bsi_range, pao_range))
        low, high = np.column_stack(list(ranges))
        held += (low <= truth) & (truth <= high)
    return held / trials


def assert_covers(shares, trials):
    """Each is within three binomial errors of 90%, but that a PAO's range may be wider."""
    margin = 3 * np.sqrt(0.09 / trials)
    print(f"JPoD {shares[0]:.2f}, BSI {shares[1]:.2f}, PAO {shares[2:].min():.2f} or more")
    assert shares.min() >= 0.9 - margin
    assert shares[:2].max() <= 0.9 + margin


def test_twelve_levels_of_a_random_walk():
    assert_covers(coverage("five", level_uncertainty, 50, 12), 50)


@pytest.mark.slow
@pytest.mark.parametrize("persistence", [1, 0])
@pytest.mark.parametrize("name", LOADINGS)
def test_twelve_levels_however_persistent(name, persistence):
    trials = 50 if name == "twenty" else 120
    assert_covers(coverage(name, level_uncertainty, trials, 12, persistence), trials)


@pytest.mark.slow
@pytest.mark.parametrize("process", [(261, 1, 4), (13, 1)], ids=["fat tails", "short"])
@pytest.mark.parametrize("name", LOADINGS)
def test_the_steady_ranges(name, process):
    trials = 50 if name == "twenty" else 120
    assert_covers(coverage(name, steady_correlation, trials, *process), trials)


def test_a_pairs_range_is_fishers_interval():
    ends = np.tanh(np.arctanh(0.5) + stats.norm.ppf([0.05, 0.95]) * 0.1)
    expected = [one_factor.log10_jpod([0.02, 0.03], [np.sqrt(end)] * 2) for end in ends]
    matrix = np.array([[1, 0.5], [0.5, 1]])
    pair = UncertainCorrelation(matrix, np.full((2, 2), 0.1), matrix)
    assert log10_jpod_range([0.02, 0.03], pair) == pytest.approx(expected, abs=1e-6)


def test_the_error_of_a_mean_correlation_is_that_of_samples():
    matrix, random = one_factor.matrix(LOADINGS["five"]), np.random.default_rng(0)
    weights = np.triu(random.uniform(size=(5, 5)), 1)
    means = []
    for _ in range(2000):
        sample = np.corrcoef(random.multivariate_normal(np.zeros(5), matrix, 203).T)
        means.append((weights * np.arctanh(np.triu(sample, 1))).sum() / weights.sum())
    assert error_share(matrix, weights) == pytest.approx(np.std(means) * np.sqrt(200), rel=0.05)


@pytest.mark.parametrize("estimate", [level_uncertainty, steady_correlation])
@pytest.mark.parametrize("columns", [[0, 1, 2], [0, 1, 2, 0], range(20)], ids=str)
def test_rounding_in_the_quotes_leaves_the_ranges_alone(estimate, columns):
    random = np.random.default_rng(3)
    history = market(random, LOADINGS["twenty"], 13)[:, columns]

    def ends(noise):
        found = estimate(history * (1 + noise * random.normal(size=history.shape)))
        ranges = (each(history[-1], found) for each in (log10_jpod_range, bsi_range, pao_range))
        return np.column_stack(list(ranges))

    expected = ends(0)
    for _ in range(3):
        assert ends(1e-15) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_odd_markets_have_ordered_and_possible_ends(seed):
    """Short or gapped histories with twins, mirrors, and PDs from 1e-9 to 0.999."""
    random = np.random.default_rng(seed)
    size, weeks = random.choice([1, 2, 3, 6, 14]), random.choice([3, 4, 12, 40])
    walks = random.normal(size=(60, size)).cumsum(axis=0)[:, random.integers(size, size=size)]
    levels = random.uniform(-6, 3, size) + 0.01 * random.choice([-1, 1], size) * walks
    history = special.ndtr(levels)
    gapped = np.where(np.arange(60)[:, None] < random.integers(50, size=size), np.nan, history)
    for found in (level_uncertainty(history[-weeks:]), steady_correlation(gapped)):
        low, high = log10_jpod_range(history[-1], found)
        assert low <= high <= np.log10(history[-1].min()) + 0.05
        low, high = bsi_range(history[-1], found)
        assert 1 <= low <= high <= size
        low, high = pao_range(history[-1], found)
        assert np.all((low >= 0) & (low <= high) & (high <= 1))
