import numpy as np
import pytest
from scipy import stats

from prudens.models.stability import (
    concentration,
    exposure_indicator,
    gaussian_measures,
    shrunk_correlation,
    systemic_importance,
    threshold_correlation,
    vulnerability,
)
from prudens.models.stability.correlation import is_singular
from tests.models.stability import one_factor

SIGMAS = 4
PORTFOLIOS = {
    "equal": ([0.02] * 10, [0.7] * 10),
    "rare": ([1e-8] * 6, [0.6] * 6),
    "likely": ([0.99, 0.9, 0.95, 0.99], [0.5, -0.6, 0.7, 0.3]),
    "tight": ([0.01, 0.015, 0.02, 0.04, 0.05], [0.99] * 5),
    "mixed": ([1e-8, 1e-5, 0.003, 0.05, 0.4, 0.99], [0.9, -0.5, 0.7, 0.95, -0.8, 0.2]),
    "loose": (np.linspace(0.001, 0.01, 12), [0.3] * 12),
}


@pytest.mark.parametrize("name", PORTFOLIOS)
def test_bsi_and_pao_against_quadrature(name):
    pds, loadings = PORTFOLIOS[name]
    found = gaussian_measures(pds, one_factor.matrix(loadings))
    bsi, pao = one_factor.bsi_and_pao(pds, loadings)
    assert found.converged
    assert found.relative_error <= 1e-3
    assert abs(found.bsi - bsi) < SIGMAS * found.bsi_se + 1e-12
    assert np.all(np.abs(found.pao - pao) < SIGMAS * found.pao_se + 1e-12)


def coverage(*names, trials=300):
    """How often the intervals of two standard errors hold the true JPoD, BSI and PAO."""
    covered = []
    for name in names:
        pds, loadings = PORTFOLIOS[name]
        jpod = one_factor.log10_jpod(pds, loadings)
        bsi, pao = one_factor.bsi_and_pao(pds, loadings)
        for _ in range(trials):
            found = gaussian_measures(
                pds, one_factor.matrix(loadings), relative_error=0.01, seed=len(covered)
            )
            covered.append(
                (
                    abs(found.jpod.log10 - jpod) <= 2 * found.jpod.log10_se,
                    abs(found.bsi - bsi) <= 2 * found.bsi_se,
                    np.mean(np.abs(found.pao - pao) <= 2 * found.pao_se),
                )
            )
    return np.mean(covered, axis=0)


@pytest.mark.slow
def test_two_sigma_intervals_cover_the_truth_95_times_in_100():
    # 900 trials pin a rate of 95% to within 0.73%; this allows three times that.
    assert coverage("equal", "tight", "loose") == pytest.approx([0.95] * 3, abs=0.022)


def test_intervals_err_on_the_wide_side_where_events_are_too_rare_to_sample():
    assert np.all(coverage("rare", "mixed", "likely", trials=100) > 0.91)


def misses_and_errors(name, trials):
    """Seeds by figures (JPoD, BSI, each PAO): the gap from the truth, and the stated error."""
    pds, loadings = PORTFOLIOS[name]
    bsi, pao = one_factor.bsi_and_pao(pds, loadings)
    truth = [one_factor.log10_jpod(pds, loadings), bsi, *pao]
    runs = [
        gaussian_measures(pds, one_factor.matrix(loadings), relative_error=0.01, seed=seed)
        for seed in range(trials)
    ]
    return (
        np.abs(np.array([[run.jpod.log10, run.bsi, *run.pao] for run in runs]) - truth),
        np.array([[run.jpod.log10_se, run.bsi_se, *run.pao_se] for run in runs]),
    )


@pytest.mark.parametrize("name", ["equal", "tight", "loose"])
@pytest.mark.slow
def test_each_figure_of_each_portfolio_has_a_truthful_error(name):
    misses, errors = misses_and_errors(name, 600)
    # 600 trials pin a rate of 95% to within 0.89%; with 33 figures, this allows 3.4 times that.
    assert np.mean(misses <= 2 * errors, axis=0) == pytest.approx(0.95, abs=0.03)
    # They pin a spread to within 2.9%, and Student's t widens each error by 4%.
    ratios = np.linalg.norm(errors, axis=0) / np.linalg.norm(misses, axis=0)
    assert ratios == pytest.approx(1.04, abs=0.1)


@pytest.mark.parametrize("name", ["rare", "mixed", "likely"])
def test_no_figure_of_an_extreme_portfolio_has_too_small_an_error(name):
    misses, errors = misses_and_errors(name, 300)
    # The quadrature has its own rounding, and one PAO is 1 to every digit.
    assert np.mean(misses <= 2 * errors + 1e-13, axis=0).min() > 0.9


def test_a_twin_that_is_no_safer_is_sure_to_default_too():
    matrix = one_factor.matrix([0.8, 0.6, 0.7])[np.ix_([0, 1, 2, 0], [0, 1, 2, 0])]
    found = gaussian_measures([0.02, 0.03, 0.01, 0.02], matrix)
    assert found.pao[[0, 3]].tolist() == [1, 1]
    assert found.pao_se[[0, 3]].tolist() == [0, 0]
    # The twin adds its PD to the defaults expected, and nothing to their union.
    bsi = one_factor.bsi_and_pao([0.02, 0.03, 0.01], [0.8, 0.6, 0.7])[0] * 0.08 / 0.06
    assert abs(found.bsi - bsi) < SIGMAS * found.bsi_se


def test_independent_entities_have_closed_forms():
    pds = np.array([1e-8, 1e-6, 0.01, 0.02])
    found = gaussian_measures(pds, 0, subgroup_size=3)
    assert found.jpod.probability == pytest.approx(pds.prod(), rel=1e-9)
    assert found.bsi == pytest.approx(pds.sum() / (1 - np.prod(1 - pds)), rel=1e-3)
    assert found.pao == pytest.approx(1 - np.prod(1 - pds) / (1 - pds), rel=4e-3)
    assert len(found.subgroups) == 6 + 4
    for group, jpod in found.subgroups.items():
        assert jpod.probability == pytest.approx(pds[list(group)].prod(), rel=1e-9)


def test_perfect_correlation_has_closed_forms():
    found = gaussian_measures([0.01, 0.04, 0.02], 1)
    assert found.jpod.probability == pytest.approx(0.01)
    assert found.bsi == pytest.approx(0.07 / 0.04)
    assert found.pao == pytest.approx([1, 0.5, 1])


def test_a_lone_member():
    found = gaussian_measures([0.03], 1)
    assert (found.jpod.probability, found.bsi, found.pao[0]) == pytest.approx((0.03, 1, 0))
    with pytest.raises(ValueError, match="lone member"):
        vulnerability(found)


def test_a_singular_matrix_against_plain_simulation():
    random = np.random.default_rng(3)
    loadings = random.normal(size=(26, 11)) + np.eye(11)[0] * 2
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    pds = random.uniform(0.02, 0.1, 26)
    defaults = random.normal(size=(200_000, 11)) @ loadings.T > stats.norm.isf(pds)
    counts = defaults.sum(axis=1)
    found = gaussian_measures(pds, loadings @ loadings.T, relative_error=0.003)
    # The simulation's own errors: 0.25% on BSI, and up to 0.007 on a PAO.
    assert found.bsi == pytest.approx(counts[counts > 0].mean(), rel=0.012)
    assert found.pao == pytest.approx([(counts[row] > 1).mean() for row in defaults.T], abs=0.02)


def test_the_watchlist_is_only_given():
    pds, loadings = np.array([0.02, 0.01, 0.03, 0.2, 0.001]), np.array([0.7, 0.5, 0.8, 0.9, -0.3])
    matrix = one_factor.matrix(loadings)
    alone = gaussian_measures(pds[:3], matrix[:3, :3])
    watched = gaussian_measures(pds, matrix, watchlist=2)
    assert (watched.jpod, watched.bsi, *watched.pao[:3]) == (alone.jpod, alone.bsi, *alone.pao)
    assert watched.dependence.shape == (3, 5)
    for name in (3, 4):
        expected = one_factor.bsi_and_pao(pds[[0, 1, 2, name]], loadings[[0, 1, 2, name]])[1][-1]
        assert abs(watched.pao[name] - expected) < SIGMAS * watched.pao_se[name]


def test_the_papers_exposure_indicators():
    dependence = [
        [100.00, 21.05, 6.26, 30.11, 0.76],
        [19.88, 100.00, 6.38, 6.78, 1.26],
        [16.29, 17.58, 100.00, 4.86, 26.80],
        [29.16, 6.96, 1.81, 100.00, 0.12],
        [5.33, 9.30, 71.90, 0.83, 100.00],
    ]
    found = exposure_indicator(np.divide(dependence, 100), [40, 20, 20, 15, 5])
    assert found.value == pytest.approx([0.519, 0.334, 0.276, 0.294, 0.109], abs=5e-4)


def test_importance_and_vulnerability_are_the_means_of_columns_and_rows():
    found = gaussian_measures([0.01, 0.02, 0.04, 0.08], 1, watchlist=1)
    assert systemic_importance(found).value == pytest.approx([1, 0.75, 0.375, 0.875 / 3])
    assert vulnerability(found).value == pytest.approx([0.375, 0.75, 1])


def test_concentration():
    found = concentration([30, 20, 10, 10, 10, 10, 5, 5])
    assert (found.herfindahl, found.top_five_share) == pytest.approx((0.175, 0.8))
    with pytest.raises(ValueError, match="not all zero"):
        concentration([0, 0])


def test_shrinkage_follows_ledoit_and_wolf_term_by_term():
    random = np.random.default_rng(5)
    levels = 2 + 0.1 * (
        random.normal(size=(12, 20)) + random.normal(size=(12, 1)) * np.arange(20) / 9
    )
    history = stats.norm.sf(levels)
    sample, y = np.corrcoef(levels.T), stats.zscore(levels).T
    pairs = [(i, j) for i in range(20) for j in range(20) if i != j]
    mean = np.mean([sample[pair] for pair in pairs])
    pi = sum(np.mean((y[i] * y[j] - sample[i, j]) ** 2) for i, j in pairs)
    rho = sum(mean * np.mean((y[i] ** 2 - 1) * (y[i] * y[j] - sample[i, j])) for i, j in pairs)
    gamma = sum((mean - sample[pair]) ** 2 for pair in pairs)
    shrunk = shrunk_correlation(history)
    assert threshold_correlation(history) == pytest.approx(sample)
    assert (shrunk.weight, shrunk.target) == pytest.approx(((pi - rho) / gamma / 12, mean))
    assert is_singular(threshold_correlation(history))
    assert not is_singular(shrunk.matrix)
    assert not is_singular(threshold_correlation(history[:, [0, 1, 2, 0]]))


def test_a_flat_series_has_no_correlation():
    with pytest.raises(ValueError, match="Column 1 of pd_history is flat"):
        threshold_correlation([[0.01, 0.02], [0.02, 0.02], [0.03, 0.02]])
