"""Simulated economies with known parameters: do the outlook's intervals cover as they say?"""

import numpy as np
import pytest
from scipy.stats import binom

from prudens.models.outlook import cohort_history, forecast_cycle
from tests.models.outlook.economies import vasicek_cohorts

# Years of history, months a cohort, borrowers a rating, yearly persistence and asset correlation.
ECONOMIES = {
    "ten years of quarters": (10, 3, 3000, 0.6, 0.05),
    "three years of quarters": (3, 3, 3000, 0.6, 0.05),
    "twenty years, with no persistence": (20, 12, 1000, 0.0, 0.05),
    "few borrowers": (8, 3, 100, 0.6, 0.05),
    "a wild, slow cycle": (10, 3, 20_000, 0.8, 0.15),
    "a mild cycle": (10, 3, 20_000, 0.6, 0.01),
}


def ranks(economy, trials):
    """The place of next year's defaults within their forecast, in each of many economies.

    A column is for each rating, and the last for all of them. The last value is the bias.
    """
    years, months, size, persistence, correlation = ECONOMIES[economy]
    found, totals, ahead = [], np.zeros(2), 12 // months
    for trial in range(trials):
        random = np.random.default_rng(trial)
        rates = vasicek_cohorts(random, years + 1, months, persistence, correlation)
        defaults = random.binomial(size, rates[:-ahead])
        history = cohort_history(np.full(defaults.shape, size), defaults, months)
        pds = -np.expm1(-forecast_cycle(history, paths=2000, seed=trial).hazards.mean(axis=1))
        drawn, real = (random.binomial(size, p) for p in (pds, 1 - (1 - rates[-ahead:]).prod(0)))
        drawn, real = np.column_stack([drawn, drawn.sum(axis=1)]), np.append(real, real.sum())
        found.append((drawn < real).mean(axis=0) + random.random() * (drawn == real).mean(axis=0))
        totals += drawn[:, -1].mean(), real[-1]
    return np.array(found), totals[0] / totals[1]


def check(economy, trials):
    found, bias = ranks(economy, trials)
    outside, passed = ((found < 0.05) | (found > 0.95)).sum(axis=0), (found > 0.99).sum(axis=0)
    print(f"{economy}: in the band {1 - outside / trials}, past 99% {passed / trials}, {bias=:.2f}")
    assert outside.max() <= binom.ppf(0.995, trials, 0.1)
    assert passed.max() <= binom.ppf(0.995, trials, 0.01)
    # Nor may the bands be wide for nothing. Only a calm past is distrusted by design.
    if economy != "a mild cycle":
        assert ((found[:, -1] > 0.25) & (found[:, -1] < 0.75)).mean() < 0.72
    assert bias == pytest.approx(1, abs=0.2)


def test_the_bands_cover():
    check("ten years of quarters", 50)


MISS = pytest.mark.xfail(reason="the best rating's band holds 82% of years", strict=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "economy", [pytest.param(e, marks=MISS if "no persistence" in e else ()) for e in ECONOMIES]
)
def test_the_bands_cover_in_every_kind_of_economy(economy):
    check(economy, 200)
