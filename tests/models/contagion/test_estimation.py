import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from prudens.models.contagion import estimate_exposures
from tests.support import public

MEETING_BOTH_TOTALS = ["max_entropy", "min_density"]


def anand_totals():
    totals = pd.read_csv(public("anand_2015") / "marginals.csv")
    return totals["interbank_assets"].to_numpy(), totals["interbank_liabilities"].to_numpy()


def test_max_entropy_gives_anands_published_matrix():
    published = pd.read_csv(public("anand_2015") / "published_max_entropy.csv", index_col=0)
    found = estimate_exposures(*anand_totals())
    assert found.converged
    assert found.exposures == pytest.approx(published.to_numpy(), abs=0.005)


def test_min_density_finds_the_fewest_links_for_anands_totals():
    # Six lenders and five borrowers split into at most four groups that balance, each a tree.
    assets, liabilities = anand_totals()
    found = estimate_exposures(assets, liabilities, "min_density").exposures
    assert np.count_nonzero(found) == 6 + 5 - 4
    assert found.sum(axis=1) == pytest.approx(assets)
    assert found.sum(axis=0) == pytest.approx(liabilities)


def test_max_entropy_is_a_product_of_lender_and_borrower_terms():
    assets, liabilities = np.random.default_rng(0).lognormal(size=(2, 12))
    found = estimate_exposures(assets, liabilities * assets.sum() / liabilities.sum()).exposures
    assert found.sum(axis=1) == pytest.approx(assets, rel=1e-11)
    assert np.linalg.matrix_rank(found[:6, 6:], tol=1e-12) == 1


def test_the_papers_allocation_meets_the_lenders_totals_only():
    assets = np.array([55, 55, 80, 87, 87, 81, 73, 102, 128, 252]) / 1000
    liabilities = np.array([90, 98, 85, 89, 107, 107, 105, 90, 142, 89]) / 1002
    found = estimate_exposures(assets, liabilities, "allocation").exposures
    expected = np.outer(assets / (1 - liabilities), liabilities) * (1 - np.eye(10))
    # Five standard errors of each cell's count of ten million units.
    assert np.all(np.abs(found - expected) <= 5 * np.sqrt(expected / 1e7))
    assert found.sum(axis=1) == pytest.approx(assets)
    assert found[:, 9].sum() < 0.9 * liabilities[9]


@pytest.mark.parametrize("method", MEETING_BOTH_TOTALS)
@pytest.mark.parametrize("unit", [1, 0.1, 1e12])
def test_totals_that_leave_one_answer(method, unit):
    def estimate(assets, liabilities):
        found = estimate_exposures(np.array(assets) * unit, np.array(liabilities) * unit, method)
        assert found.converged
        return found.exposures / unit, found.unplaced_assets / unit

    assert estimate([3, 1], [1, 3])[0] == pytest.approx(np.array([[0, 3], [1, 0]]))
    star = np.array([[0, 1, 2], [3, 0, 0], [4, 0, 0]])
    assert estimate([3, 3, 4], [7, 1, 2])[0] == pytest.approx(star)
    too_large, unplaced = estimate([13, 3, 4], [17, 1, 2])
    assert too_large == pytest.approx(star)
    assert unplaced == pytest.approx([10, 0, 0])


def test_the_rest_of_the_world_takes_the_gap():
    assert estimate_exposures([8, 4, 0], [0, 0, 6]).exposures[:, 2] == pytest.approx([4, 2, 0])
    assert estimate_exposures([0, 0, 6], [8, 4, 0]).exposures[2] == pytest.approx([4, 2, 0])


@given(st.integers(2, 7), st.integers(0, 10**6), st.sampled_from(MEETING_BOTH_TOTALS))
def test_as_much_is_placed_as_a_linear_program_can(banks, seed, method):
    random = np.random.default_rng(seed)
    assets, liabilities = random.lognormal(size=(2, banks))
    liabilities *= assets.sum() / liabilities.sum()
    known = random.random((banks, banks)) < random.choice([0, 0.3, 0.6])
    barred = known | np.eye(banks, dtype=bool)
    sums = np.vstack([np.kron(np.eye(banks), np.ones(banks)), np.tile(np.eye(banks), banks)])
    bounds = [(0, 0 if cell else None) for cell in barred.flat]
    most = -linprog(-np.ones(banks**2), sums, [*assets, *liabilities], bounds=bounds).fun

    found = estimate_exposures(assets, liabilities, method, known=known, seed=seed)
    assert found.converged
    assert not found.exposures[barred].any()
    assert found.exposures.sum() == pytest.approx(most, rel=1e-8)
    assert found.exposures.sum(axis=1) + found.unplaced_assets == pytest.approx(assets)
    assert found.exposures.sum(axis=0) + found.unplaced_liabilities == pytest.approx(liabilities)


@pytest.mark.parametrize("method", [*MEETING_BOTH_TOTALS, "allocation"])
def test_nothing_to_spread(method):
    assert not estimate_exposures([0, 0], [0, 0], method).exposures.any()
    assert estimate_exposures([5], [5], method).unplaced_assets.tolist() == [5]


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="interbank_liabilities holds -1"):
        estimate_exposures([1, 1], [1, -1])
    with pytest.raises(ValueError, match="method is 'ras'"):
        estimate_exposures([1, 1], [1, 1], "ras")
    with pytest.raises(ValueError, match="known has shape"):
        estimate_exposures([1, 1], [1, 1], known=[True, False])
