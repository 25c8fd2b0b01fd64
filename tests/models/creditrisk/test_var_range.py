import numpy as np
import pytest
from scipy import special, stats

from prudens.models.creditrisk import (
    Portfolio,
    cohort_limits,
    estimate_cohorts,
    loss_distribution,
    var_range,
)

PDS, RATING = np.array([0.005, 0.02, 0.06]), np.repeat([0, 1, 2], [3000, 1500, 500])
MORE = [(20, 0, 0.5, 5000), (40, 0.7, 0.5, 5000), (20, 0, 0.2, 200)]
TRIALS = 200


@pytest.mark.parametrize(
    ("periods", "persistence", "variance", "size"),
    [(8, 0.5, 0.3, 5000), *(pytest.param(*case, marks=pytest.mark.slow) for case in MORE)],
)
def test_the_range_holds_the_true_var_nine_times_in_ten(periods, persistence, variance, size):
    # Equal loans under one gamma factor have a negative binomial number of defaults.
    truth = stats.nbinom.ppf(0.99, 1 / variance, 1 / (1 + variance * PDS[RATING].sum()))
    random, loans, held = np.random.default_rng(4), np.full((periods, 3), size), 0
    for _ in range(TRIALS):
        cycle = random.normal(size=periods)
        for t in range(1, periods):
            cycle[t] = persistence * cycle[t - 1] + np.sqrt(1 - persistence**2) * cycle[t]
        factor = variance * special.gammaincinv(1 / variance, special.ndtr(cycle))
        defaults = random.binomial(loans, factor[:, None] * PDS)
        found, limits = estimate_cohorts(loans, defaults), cohort_limits(loans, defaults)
        common = max(np.nanmean(found.covariances), 0)
        book = Portfolio(np.ones(len(RATING)), found.pd[RATING], [1.0], [common])
        losses = loss_distribution(book, [0.99])
        low, high = var_range(losses, 0.99, limits.pd[:, RATING], limits.variance)
        held += low <= truth <= high
    print(held / TRIALS)
    assert held / TRIALS == pytest.approx(0.9, abs=3 * np.sqrt(0.09 / TRIALS))


@pytest.mark.parametrize(
    "defaults", [[0], [3], [0, 0, 0], [0, 40], [0, 0, 0, 0, 0, 0, 90], [5] * 9]
)
def test_thin_or_odd_cohorts_give_a_range_about_var_and_within_the_exposure(defaults):
    loans, failed = np.full((len(defaults), 1), 100), np.array(defaults)[:, None]
    limits = cohort_limits(loans, failed)
    losses = loss_distribution(Portfolio([1] * 500, np.mean(defaults) / 100, [1.0], [0.3]), [0.9])
    low, high = var_range(losses, 0.9, np.repeat(limits.pd, 500, axis=1), limits.variance)
    assert 0 <= low <= losses.var[0] < high <= 500
