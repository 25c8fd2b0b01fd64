import numpy as np
import pytest

from prudens.models.merton import pd_range, solve_merton, volatility_limits

TRIALS = 400


def normal(random):
    return random.normal(size=(TRIALS, 260)), np.ones(TRIALS)


def fat_tailed(random):
    return random.standard_t(5, (TRIALS, 260)) / np.sqrt(5 / 3), np.ones(TRIALS)


def clustered(random):
    """GARCH(1, 1) returns. The truth is the mean of the variances of the window's days."""
    returns, variances = random.normal(size=(500, TRIALS)), np.ones((501, TRIALS))
    for day in range(500):
        returns[day] *= np.sqrt(variances[day])
        variances[day + 1] = 0.02 + 0.08 * returns[day] ** 2 + 0.9 * variances[day]
    return returns[-260:].T, np.sqrt(variances[-261:-1].mean(axis=0))


@pytest.mark.parametrize(
    ("process", "most"), [(normal, 0.945), (fat_tailed, 0.945), (clustered, 1)]
)
def test_the_range_holds_the_true_pd_nine_times_in_ten(process, most):
    held = 0
    for returns, vol in zip(*process(np.random.default_rng(2)), strict=True):
        found = solve_merton(100, 0.5 * returns.std(ddof=1), 1000, 0.02)
        limits = volatility_limits(returns)
        low, high = pd_range(found.asset_value, found.asset_vol, 1000, 0.02, limits)
        held += low <= solve_merton(100, 0.5 * vol, 1000, 0.02).pd <= high
    print(held / TRIALS)
    # Three binomial errors are 0.045.
    assert 0.855 <= held / TRIALS <= most
