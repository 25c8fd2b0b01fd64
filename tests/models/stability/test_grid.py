import itertools

import numpy as np
import pytest
from scipy import stats

from prudens.models.stability import Grid
from tests.models.stability import one_factor


def test_the_papers_pair():
    jpod = Grid().joint_default(stats.norm.sf([2.467, 1.919]), 0.77)
    assert jpod.probability == pytest.approx(0.307e-2, abs=5e-6)


def test_every_measure_against_a_plain_sum():
    pds, matrix = np.array([0.05, 0.1, 0.2]), one_factor.matrix([0.8, 0.6, -0.4])
    thresholds = stats.norm.isf(pds)

    def summed(group, step, end):
        points = list(itertools.product(*(np.arange(thresholds[i], end, step) for i in group)))
        density = stats.multivariate_normal(cov=matrix[np.ix_(group, group)]).pdf(points)
        return density.sum() * abs(step) ** len(group)

    found = Grid(step=0.1, bsi_step=0.25).measures(pds, matrix)
    first, second, everyone = (summed(group, 0.1, 3) for group in ([0, 1], [0, 2], [0, 1, 2]))
    assert found.jpod.probability == pytest.approx(everyone)
    assert found.dependence[1, 0] == pytest.approx(first / pds[0])
    assert found.pao[0] == pytest.approx((first + second - everyone) / pds[0])
    assert found.bsi == pytest.approx(pds.sum() / (1 - summed([0, 1, 2], -0.25, -3)))


def test_a_threshold_beyond_the_limit_sums_nothing():
    assert Grid().joint_default([0.001, 0.1], 0.5).probability == 0


@pytest.mark.parametrize("size", [9, 61, 400])
def test_a_grid_too_large_is_refused(size):
    with pytest.raises(ValueError, match="above max_points"):
        Grid().measures([0.02] * size, 0.5)
    with pytest.raises(ValueError, match="above max_points"):
        Grid().joint_default([0.02] * size, 0.5)


def test_a_singular_matrix_has_no_density():
    with pytest.raises(ValueError, match="singular"):
        Grid().measures([0.02, 0.03], 1)
