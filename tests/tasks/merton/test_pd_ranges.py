import numpy as np
import pytest
from scipy import stats

from tests.pages import report, words
from tests.support import make_project, run_models
from tests.tasks.merton.test_estimates import AS_OF, DAYS, RATES, WALK, plain_pd, quotes, sheets

# Returns with no tails at all, whose variance is given the limits of a normal sample's.
ZIGZAG = 0 * WALK + 100 * np.exp(0.04 * (np.arange(len(DAYS)) % 2))


def run(folder, settings=""):
    datasets = {"equity_prices": quotes("A", market_cap=ZIGZAG), "balance_sheets": sheets("A")}
    return run_models(make_project(folder, settings, rates=RATES, **datasets), AS_OF, "merton")


def test_the_ends_are_the_pds_at_the_chi_square_limits_of_the_volatility(tmp_path):
    row = run(tmp_path)["merton"].iloc[0]
    multiples = np.sqrt(259 / stats.chi2.ppf([0.95, 0.05], 259))
    last = ZIGZAG.iloc[-1]
    expected = [plain_pd(last * (ZIGZAG / last) ** each, 1000, -0.005) for each in multiples]
    assert [row.pd_low, row.pd_high] == pytest.approx(expected, rel=1e-6)
    assert "PD 90% range" in words(report(tmp_path), "merton")


def test_the_iterative_pd_is_inside_its_range(tmp_path):
    row = run(tmp_path, 'merton.method = "iterative"')["merton"].iloc[0]
    assert row.pd_low < row.pd < row.pd_high
