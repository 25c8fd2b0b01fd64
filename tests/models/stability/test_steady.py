import numpy as np
import pandas as pd
import pytest
from scipy import special

from prudens.models.stability import joint_default, steady_correlation, threshold_correlation
from prudens.models.stability.steady import TooFewChanges
from tests.models.stability import one_factor
from tests.models.stability.test_ranges import LOADINGS, market
from tests.support import public


@pytest.fixture
def history():
    return market(np.random.default_rng(5), LOADINGS["five"], 261)


def test_a_late_start_widens_an_entitys_errors_and_does_not_lower_its_correlations(history):
    history[:-53, 0] = np.nan
    found, truth = steady_correlation(history), one_factor.matrix(LOADINGS["five"])
    apart = ~np.eye(5, dtype=bool)
    misses = np.arctanh(found.matrix[apart]) - np.arctanh(truth[apart])
    assert np.all(abs(misses) < 3 * found.errors[apart])
    assert found.errors[0, 1] == pytest.approx(1 / np.sqrt(52 - 3), rel=0.2)
    assert found.errors[1, 2] < 0.1


def test_one_wrong_quote_moves_little(history):
    before = steady_correlation(history).matrix
    history[-100, 0] *= 10
    assert steady_correlation(history).matrix == pytest.approx(before, abs=0.05)


def test_two_names_on_the_same_quotes_stay_one_risk(history):
    matrix = steady_correlation(history[:, [0, 1, 2, 0]]).matrix
    assert matrix[0, 3] > 0.998
    assert np.linalg.eigvalsh(matrix)[0] > 0


def test_pds_that_step_once_are_not_taken_to_mirror_each_other(history):
    stepped = np.arange(261) > 200
    history[:, 3], history[:, 4] = np.where(stepped, 0.02, 0.01), np.where(stepped, 0.01, 0.02)
    found = steady_correlation(history)
    assert found.matrix[3, 4] == pytest.approx(0.72, abs=0.1)
    assert found.errors[3, 4] == 1
    with pytest.raises(TooFewChanges):
        steady_correlation(history[:, 3:])


def test_on_us_banks_it_is_steadier_than_plain_changes_and_foretells_no_worse():
    """The estimate's constants were chosen on other firms of this file."""
    quotes = pd.read_csv(public("us_financials") / "data/cds_spreads.csv", index_col=0)
    pds = quotes[["BAC", "C", "GS", "JPM", "MS"]].set_axis(pd.to_datetime(quotes.index)) / 6000
    pds = pds.asfreq("D").ffill(limit=7)

    def of_changes(weekly):
        return np.corrcoef(np.diff(special.ndtri(weekly), axis=0).T)

    logs, misses = [], []
    for day in pd.date_range("2003-12-31", "2019-12-31", freq="ME"):
        past = pds.reindex(pd.date_range(end=day, periods=261, freq="7D")).to_numpy()
        ahead = pds.reindex(pd.date_range(day, periods=53, freq="7D")).to_numpy()
        matrices = (
            threshold_correlation(past[-13:-1]),
            of_changes(past[-105:]),
            steady_correlation(past).matrix,
        )
        logs.append([joint_default(past[-1], m, relative_error=0.02).log10 for m in matrices])
        if not np.isnan(ahead).any():
            misses.append([((m - of_changes(ahead)) ** 2).sum() / 20 for m in matrices])
    moves = abs(np.diff(logs, axis=0))
    threefold, tenfold = ((moves > np.log10(times)).mean(axis=0) for times in (3, 10))
    error = np.sqrt(np.mean(misses, axis=0))
    print(threefold, tenfold, error)
    assert threefold[2] < threefold[1] < threefold[0]
    assert tenfold[2] < tenfold[1] < tenfold[0]
    assert error[2] < error[1] < error[0]
