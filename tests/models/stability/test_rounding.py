"""A seed gives one sample, whatever a processor does to the last digits."""

import json
import os
import platform
import subprocess
import sys

import numpy as np
import pytest

from prudens.models.stability import cimdo_measures, gaussian_measures
from prudens.models.stability._domino import principal_factor
from prudens.models.stability._tilting import ordered_cholesky
from tests.models.stability import one_factor
from tests.support import ROOT

# Another sample would move a figure by about one standard error.
SHARE_OF_ERROR = 1e-4


def of_rank(size, rank, seed):
    random = np.random.default_rng(seed)
    loadings = random.normal(size=(size, rank)) + 2 * np.eye(rank)[0]
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    return random.uniform(0.01, 0.1, size), loadings @ loadings.T


CASES = {
    "equal": ([0.02] * 10, one_factor.matrix([0.7] * 10)),
    "tight": ([0.01, 0.015, 0.02, 0.04, 0.05], one_factor.matrix([0.99] * 5)),
    "tight and equal": ([0.02] * 6, one_factor.matrix([0.995] * 6)),
    "independent": ([0.25] * 3, np.eye(3)),
    "two like blocks": ([0.02] * 6, np.kron(np.eye(2), one_factor.matrix([0.99] * 3))),
    "twins": (
        [0.02, 0.03, 0.01, 0.02],
        one_factor.matrix([0.8, 0.6, 0.7])[np.ix_([0, 1, 2, 0], [0, 1, 2, 0])],
    ),
    "singular": of_rank(21, 11, 0),
}


def rounded_otherwise(matrix, count):
    for noise in np.random.default_rng(0).uniform(-1e-15, 1e-15, (count, *matrix.shape)):
        yield matrix + noise + noise.T


def figures(measures):
    """Values, and their standard errors."""
    return np.array(
        [
            [measures.jpod.log10, measures.bsi, *measures.pao],
            [measures.jpod.log10_se, measures.bsi_se, *measures.pao_se],
        ]
    )


def gaussian(pds, matrix):
    return figures(gaussian_measures(pds, matrix, relative_error=0.01, max_points=30_000))


def assert_same_sample(found, expected):
    assert np.all(np.abs(found - expected) <= SHARE_OF_ERROR * expected[1] + 1e-13)


@pytest.mark.parametrize("name", CASES)
def test_rounding_in_the_matrix_leaves_the_sample_alone(name):
    pds, matrix = CASES[name]
    expected = gaussian(pds, matrix)
    for other in rounded_otherwise(matrix, 8):
        assert_same_sample(gaussian(pds, other), expected)


@pytest.mark.parametrize("name", ["equal", "two like blocks"])
def test_rounding_leaves_cimdos_sample_alone(name):
    pds, matrix = CASES[name]
    first, *others = (
        figures(cimdo_measures(pds, [0.01] * len(pds), each, relative_error=0.05))
        for each in rounded_otherwise(matrix, 4)
    )
    for other in others:
        assert_same_sample(other, first)


def test_a_small_pivot_does_not_make_a_variable_out_of_rounding():
    # Directions in a plane have rank two. The first two are almost alike, and are taken first.
    angles, urgency = np.array([0, 0.003, 0.9, -0.8, 0.5]), np.array([2.0, 1, 0, 0, 0])
    for matrix in rounded_otherwise(np.cos(angles - angles[:, None]), 16):
        loadings, order = np.zeros((5, 5)), np.empty(5, np.int64)
        ordered_cholesky(np.ones(5), matrix, urgency, loadings, np.zeros((4, 5)), order)
        assert loadings.any(axis=0).tolist() == [True, True, False, False, False]


@pytest.mark.parametrize("name", CASES)
def test_the_factor_is_the_same_from_any_valid_eigenvectors(name, monkeypatch):
    matrix = CASES[name][1]
    factor = principal_factor(matrix)
    assert factor @ factor.T == pytest.approx(matrix, abs=1e-12)
    values, vectors = np.linalg.eigh(matrix[::-1, ::-1])
    for signs in (1, -1):
        monkeypatch.setattr(np.linalg, "eigh", lambda _, s=signs: (values, s * vectors[::-1]))
        assert principal_factor(matrix) == pytest.approx(factor, abs=1e-12)


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="the kernels are x86's")
def test_the_kernels_of_an_older_processor_give_the_same_sample():
    script = (
        "import json; from tests.models.stability.test_rounding import CASES, gaussian;"
        "print(json.dumps([gaussian(*case).tolist() for case in CASES.values()]))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script],
        env={**os.environ, "OPENBLAS_CORETYPE": "Nehalem"},
        cwd=ROOT,
        capture_output=True,
        check=True,
    ).stdout
    for found, case in zip(json.loads(printed), CASES.values(), strict=True):
        assert_same_sample(np.array(found), gaussian(*case))
