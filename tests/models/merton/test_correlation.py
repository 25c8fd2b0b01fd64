import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import kendalltau

from prudens.models.merton import kendall_matrix, nearest_correlation
from tests.support import REFERENCE


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.integers(2, 200), st.sampled_from([0, 0.3]))
def test_kendall_is_scipys_with_ties_and_gaps(seed, values, missing):
    random = np.random.default_rng(seed)
    series = random.integers(0, values, (80, 3)) + random.integers(0, values, (80, 1)) * 1.0
    series[random.random(series.shape) < missing] = np.nan
    found = kendall_matrix(series)
    for i, j in [(0, 0), (0, 1), (2, 0), (1, 2)]:
        both = series[~np.isnan(series[:, [i, j]]).any(axis=1)]
        assert found.common[i, j] == len(both)
        assert found.tau[i, j] == pytest.approx(kendalltau(both[:, i], both[:, j])[0], abs=1e-14)


def test_kendall_of_a_long_series():
    # A pass over all pairs would take 2 x 10^10 steps.
    x, noise = np.random.default_rng(1).standard_normal((2, 200_000))
    tau = kendall_matrix(np.column_stack([x, x + noise])).tau[0, 1]
    assert tau == pytest.approx(kendalltau(x, x + noise)[0], abs=1e-13)


def test_constant_or_disjoint_series_have_no_tau():
    found = kendall_matrix([[1, 7, np.nan], [2, 7, np.nan], [np.nan, 7, 1]])
    assert np.isnan(found.tau[0, 1:]).all()
    assert found.common[0].tolist() == [2, 2, 0]


def test_highams_example():
    found = nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    assert found.matrix[0, 1:] == pytest.approx([0.7607, 0.1573], abs=5e-5)
    assert found.distance == pytest.approx(0.5278, abs=5e-5)


def test_annex_5_is_repaired_to_the_nearest():
    printed = pd.read_csv(REFERENCE / "bolivia_kendall_matrix.csv", index_col=0).to_numpy()
    found = nearest_correlation(printed)
    assert found.converged
    assert found.smallest_eigenvalue == pytest.approx(-0.138, abs=5e-4)
    assert found.distance == pytest.approx(np.linalg.norm(found.matrix - printed))
    assert np.linalg.eigvalsh(found.matrix).min() > -1e-12
    assert (found.matrix == found.matrix.T).all()
    assert (found.matrix.diagonal() == 1).all()
    # It is the nearest if the change, with some diagonal, is semidefinite and orthogonal to it.
    change = found.matrix - (printed + printed.T) / 2
    multiplier = change - np.diag((change @ found.matrix).diagonal())
    assert abs(multiplier @ found.matrix).max() < 1e-8
    assert np.linalg.eigvalsh(multiplier).min() > -1e-8


@pytest.mark.parametrize("valid", [np.eye(1), np.ones((4, 4)), np.array([[1, -0.3], [-0.3, 1]])])
def test_a_valid_matrix_is_left_alone(valid):
    found = nearest_correlation(valid)
    assert found.distance == 0
    assert (found.matrix == valid).all()


def test_gaps_are_refused():
    with pytest.raises(ValueError, match="matrix holds nan"):
        nearest_correlation([[1, np.nan], [np.nan, 1]])
