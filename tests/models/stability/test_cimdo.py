import numpy as np
import pandas as pd
import pytest

from prudens.models.stability import NoPosterior, cimdo_measures, cimdo_prior, exposure_indicator
from tests.models.stability import one_factor
from tests.support import public

SIGMAS = 4


def portfolio(size, rise, loadings):
    random = np.random.default_rng(size)
    prior_pds = random.uniform(0.005, 0.02, size)
    return (
        prior_pds * rise * random.uniform(0.5, 1.5, size),
        prior_pds,
        random.uniform(*loadings, size),
    )


@pytest.mark.parametrize(
    ("size", "degrees", "rise", "loadings"),
    [
        (4, 5, 3, (-0.5, 0.9)),
        (4, None, 3, (0.95, 0.99)),
        (8, 3, 0.2, (0.4, 0.9)),
        (20, 5, 4, (0.5, 0.9)),
        (20, None, 10, (0.05, 0.3)),
        (26, None, 2, (0.6, 0.9)),
    ],
)
def test_one_factor_priors_against_quadrature(size, degrees, rise, loadings):
    pds, prior_pds, loadings = portfolio(size, rise, loadings)
    jpod, bsi, pao, dependence = one_factor.cimdo(pds, prior_pds, loadings, degrees)
    found = cimdo_measures(
        pds,
        prior_pds,
        one_factor.matrix(loadings),
        degrees_of_freedom=degrees,
        relative_error=0.005,
        max_points=100_000,
    )
    assert found.relative_error < 0.1
    assert abs(found.jpod.probability - jpod) < SIGMAS * found.jpod.se
    assert abs(found.bsi - bsi) < SIGMAS * found.bsi_se
    assert np.all(np.abs(found.pao - pao) < SIGMAS * found.pao_se + 1e-9)
    exposure = exposure_indicator(found, np.ones(size))
    assert np.all(np.abs(exposure.value - dependence.mean(axis=0)) < SIGMAS * exposure.se)


@pytest.mark.parametrize("size", [3, 16])
@pytest.mark.parametrize("degrees", [None, 4])
def test_the_posterior_meets_each_pd(size, degrees):
    pds = np.geomspace(1e-8, 0.99, size)
    prior = cimdo_prior(
        [0.02] * size,
        0.4,
        degrees_of_freedom=degrees,
        tuned_for=pds,
        relative_error=0.05,
        max_points=20_000,
    )
    posterior = prior.posterior(pds)
    assert posterior.probabilities.sum() == pytest.approx(1)
    assert posterior.probabilities @ posterior.defaults == pytest.approx(pds, rel=1e-9, abs=0)


def test_subgroups_come_from_the_posterior():
    pds = np.array([0.1, 0.2, 0.05, 0.3])
    found = cimdo_measures(pds, [0.01] * 4, 0, degrees_of_freedom=None, subgroup_size=3)
    assert len(found.subgroups) == 10
    for group, jpod in found.subgroups.items():
        assert jpod.probability == pytest.approx(pds[list(group)].prod(), rel=1e-6)


def test_the_watchlist_changes_no_members_figure():
    pds, prior_pds, loadings = portfolio(4, 3, (0.4, 0.9))
    matrix = one_factor.matrix(loadings)
    alone = cimdo_measures(pds[:3], prior_pds[:3], matrix[:3, :3])
    watched = cimdo_measures(pds, prior_pds, matrix, watchlist=1)
    assert (watched.jpod, watched.bsi, *watched.pao[:3]) == (alone.jpod, alone.bsi, *alone.pao)
    _, _, pao, dependence = one_factor.cimdo(pds, prior_pds, loadings, 5)
    assert abs(watched.pao[3] - pao[3]) < SIGMAS * watched.pao_se[3]
    assert watched.dependence[:, 3] == pytest.approx(dependence[:3, 3], rel=5e-3)


def test_pds_that_the_prior_rules_out():
    with pytest.raises(NoPosterior, match="Shrink the correlations"):
        cimdo_measures([0.05, 0.01], [0.01, 0.05], 1, degrees_of_freedom=None)


@pytest.mark.slow
@pytest.mark.parametrize(("size", "trials"), [(4, 300), (14, 150)])
def test_two_sigma_intervals_cover_the_truth(size, trials):
    pds, prior_pds, loadings = portfolio(size, 3, (0.4, 0.9))
    jpod, bsi, pao, _ = one_factor.cimdo(pds, prior_pds, loadings, 5)
    covered = []
    for seed in range(trials):
        found = cimdo_measures(
            pds, prior_pds, one_factor.matrix(loadings), relative_error=0.05, seed=seed
        )
        covered += [
            abs(found.jpod.probability - jpod) <= 2 * found.jpod.se,
            abs(found.bsi - bsi) <= 2 * found.bsi_se,
            np.mean(np.abs(found.pao - pao) <= 2 * found.pao_se),
        ]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize("every", [40, pytest.param(1, marks=pytest.mark.slow)])
def test_israeli_firms_match_another_system(every):
    folder = public("israel_cimdo")
    pds, joint, pao = (
        pd.read_csv(folder / name, index_col="date")
        for name in ("data/entity_pds.csv", "expected_jpod_bsi.csv", "expected_pao.csv")
    )
    prior = cimdo_prior(pds.mean(), pds.corr(), degrees_of_freedom=3)
    days = joint.index[::every]
    found = [prior.measures(pds.loc[day]) for day in days]
    # The other system's figures are simulated too, and come with no error.
    assert [one.jpod.probability for one in found] == pytest.approx(
        list(joint.jpod[days]), rel=0.03
    )
    assert [one.bsi for one in found] == pytest.approx(list(joint.bsi[days]), rel=0.005)
    assert np.abs([one.pao for one in found] - pao.loc[days, pds.columns].to_numpy()).max() < 0.01


def test_a_student_prior_refuses_a_pd_whose_quantile_cannot_be_computed():
    with pytest.raises(NoPosterior, match="prior_pd holds 1e-250"):
        cimdo_measures([0.1, 0.1], [0.01, 1e-250], 0.5, degrees_of_freedom=3)
