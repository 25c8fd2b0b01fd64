"""Migration against published matrices, and default along paths against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from prudens.models.outlook import cohort_matrix, default_rates, generator, migration
from tests.support import public

CHAIN = np.array([[0.9, 0.07, 0.005, 0.025], [0.1, 0.8, 0.06, 0.04], [0, 0, 1, 0], [0, 0, 0, 1]])


def published(name, index=0):
    return pd.read_csv(public("migration") / f"{name}.csv", index_col=index)


@pytest.mark.parametrize(("method", "distance"), [("diagonal", 0.002736), ("weighted", 0.002686)])
def test_generators_match_israel_rosenthal_and_wei(method, distance):
    matrix = published("jlt_1981_1991").to_numpy()
    rates = generator(matrix, method)
    assert rates == pytest.approx(published("jlt_generators", [0, 1]).loc[method].values, abs=1e-9)
    assert np.abs(matrix - expm(rates)).sum() == pytest.approx(distance, abs=5e-7)


def test_the_generator_of_one_move_a_period_matches_jarrow_lando_and_turnbull():
    matrix = published("jlt_1981_1991").to_numpy()
    rates = generator(matrix, "jlt")
    assert rates == pytest.approx(published("jlt_generators", [0, 1]).loc["jlt"].values, abs=1e-9)
    assert np.abs(matrix - expm(rates)).sum() == pytest.approx(0.116477, abs=5e-7)


def test_the_generator_of_counts_matches_ctmcd():
    rates = generator(cohort_matrix(published("sp_2000_counts")), "diagonal")
    assert rates == pytest.approx(published("sp_2000_ctmcd_diagonal").to_numpy(), abs=5e-5)


def test_two_years_of_the_chain_are_near_what_standard_and_poors_saw():
    seen = published("sp_1981_2016_percent", [0, 1]) / 100
    two = migration(np.vstack([seen.loc[1], np.zeros((2, 9))]), periods=2).probability[:7]
    # Real ratings have a memory, which tells most in the worst of them.
    assert two[:6] == pytest.approx(seen.loc[2].to_numpy()[:6], abs=0.015)
    assert two[6, 7] - seen.loc[2].loc["CCC", "D"] == pytest.approx(0.035, abs=0.001)


def test_a_matrix_with_no_logarithm_still_gives_a_fraction_of_a_period():
    half = migration([[10, 80, 10], [80, 10, 10], [0, 0, 0]], periods=0.5).probability
    assert half.sum(axis=1) == pytest.approx(1)
    assert (half[:2] > 0).all()


def test_a_year_is_the_same_from_quarters_or_from_two_years():
    year = np.linalg.matrix_power(CHAIN, 4)
    for quarters in (1, 8):
        counts = 1000 * np.linalg.matrix_power(CHAIN, quarters)
        assert migration(counts, 4 / quarters).probability == pytest.approx(year)


def test_the_intervals_cover_nine_times_in_ten():
    random, year = np.random.default_rng(0), np.linalg.matrix_power(CHAIN, 4)
    inside = []
    for _ in range(100):
        found = migration(random.multinomial([2000, 500, 0, 0], CHAIN), 4)
        inside.append(((found.low <= year) & (year <= found.high))[:2])
    assert np.mean(inside) == pytest.approx(0.9, abs=0.04)


def test_a_move_that_was_never_seen_is_not_impossible():
    assert migration([[100, 0], [0, 0]]).high[0, 1] == pytest.approx(0.019, abs=0.003)


def test_defaults_by_quarter_are_those_of_the_absorbing_chain():
    falls = CHAIN[:2, 2]
    hazards = np.tile(-4 * np.log1p(-falls), (1, 6, 1))
    found = default_rates(hazards, CHAIN[:2, :2] / (1 - falls[:, None]))[0].cumsum(axis=0)
    wanted = [np.linalg.matrix_power(CHAIN, quarters)[:2, 2] for quarters in range(1, 7)]
    assert found == pytest.approx(np.array(wanted))


def test_a_yearly_cohort_has_its_repayments_in_its_rate_already():
    hazards = np.full((1, 4, 1), -np.log(0.9))
    assert default_rates(hazards, [[0.5]], months=12).sum() == pytest.approx(0.1)
