"""The cycle: what it makes of short, calm, empty and differently cut histories, and of factors."""

import numpy as np
import pytest

from prudens.models.outlook import cohort_history, forecast_cycle
from prudens.models.outlook.macro import Series, factor_paths
from tests.models.outlook.economies import autoregression, vasicek_cohorts


def year(loans, defaults, months=3, ends=None):
    """Paths by ratings of next year's PD."""
    cycle = forecast_cycle(cohort_history(loans, defaults, months, ends), paths=5000)
    return -np.expm1(-cycle.hazards.mean(axis=1))


def steady(years, months=3, pd=0.02):
    periods = years * 12 // months
    return year([1e5] * periods, [1e5 * (1 - (1 - pd) ** (months / 12))] * periods, months)


def test_the_forecast_starts_from_where_the_cycle_is():
    rise = [50] * 16 + [100, 150, 200, 200]
    assert np.median(year([1e4] * 20, rise)) == pytest.approx(1 - 0.98**4, rel=0.2)
    assert np.median(year([1e4] * 20, rise[::-1])) == pytest.approx(1 - 0.995**4, rel=0.2)


def test_a_short_calm_history_gives_a_wider_tail_than_a_long_one():
    short, long = (np.quantile(steady(years), 0.99) / 0.02 for years in (2, 25))
    assert short > 2.3 > 1.8 > long > 1.2


def test_old_cohorts_give_a_wider_tail():
    defaults = 100 * np.exp(0.3 * autoregression(np.random.default_rng(0), 20, 0.9))
    fresh, old = (year([1e4] * 20, defaults, ends=np.arange(-57, 1, 3) - age) for age in (0, 36))
    assert np.log(old).std() > 1.2 * np.log(fresh).std()


@pytest.mark.parametrize("loans", [100, 10_000])
def test_a_rating_with_no_default_is_near_the_rule_of_three(loans):
    pds = year([[loans, 1000]] * 20, [[0, 10]] * 20)[:, 0] * loans * 5
    # With none in n loan-years, the classical 95% limit is 3 / n.
    assert 0.4 < pds.mean() < 2 < np.quantile(pds, 0.95) < 6


def test_borrowers_moving_to_a_worse_rating_are_no_turn_of_the_cycle():
    worse = np.linspace(1000, 9000, 20)
    loans = np.column_stack([10_000 - worse, worse])
    pds = np.median(year(loans, loans * [0.002, 0.02]), axis=0)
    assert pds == pytest.approx(1 - (1 - np.array([0.002, 0.02])) ** 4, rel=0.06)


def test_a_steady_history_gives_one_answer_at_any_frequency():
    monthly, quarterly, yearly = (steady(10, months) for months in (1, 3, 12))
    assert monthly.mean() == pytest.approx(quarterly.mean(), rel=0.002)
    assert yearly.mean() == pytest.approx(quarterly.mean(), rel=0.02)
    assert np.quantile(yearly, 0.99) == pytest.approx(np.quantile(quarterly, 0.99), rel=0.08)


def test_no_frequency_is_biased_against_another():
    means = []
    for seed in range(12):
        rates = vasicek_cohorts(np.random.default_rng(seed), 12, 1, 0.6, 0.03)[:, 1]
        cuts = {months: 1 - (1 - rates).reshape(-1, months).prod(axis=1) for months in (1, 3, 12)}
        means.append([year(0 * cut + 1e4, 1e4 * cut, m).mean() for m, cut in cuts.items()])
    monthly, quarterly, yearly = np.transpose(means)
    assert monthly == pytest.approx(quarterly, rel=0.01)
    assert np.mean(yearly / quarterly) == pytest.approx(1, abs=0.1)


def test_more_defaults_never_lower_the_forecast():
    means = [year([1e4] * 12, [100] * 11 + [last]).mean() for last in (0, 60, 100, 110, 300, 1e4)]
    assert means == sorted(means)
    assert means[-1] <= 1


def led_economy(seed):
    """Twenty years in which a series with momentum moves the hazard, and another does not."""
    random = np.random.default_rng(seed)
    driver, idle = (autoregression(random, 81, 0.8).cumsum() for _ in range(2))
    defaults = random.poisson(2000 * np.exp(0.08 * (driver - driver.mean()))[:-1])
    monthly = np.full((243, 2), np.nan)
    monthly[2::3] = np.column_stack([driver, idle])
    # The series are known a quarter before the cohorts are.
    return cohort_history([1e6] * 80, defaults, 3, np.arange(-240, 0, 3)), monthly


def test_a_factor_is_used_only_where_it_helps_out_of_sample():
    used = np.array([forecast_cycle(*led_economy(seed), paths=10).used for seed in range(6)])
    assert used[:, 0].all()
    assert not used[:, 1].any()


def test_a_factor_moves_the_forecast_but_never_against_its_stated_direction():
    history, series = led_economy(0)
    worse = series.copy()
    worse[-1, 0] += 4
    before, after = (forecast_cycle(history, each, paths=2000) for each in (series, worse))
    assert after.common[:, 0].mean() - before.common[:, 0].mean() > 0.08 * 4
    assert not forecast_cycle(history, series, directions=-1, paths=10).used.any()


def test_the_paths_of_factors_are_as_correlated_as_their_past():
    shocks = np.random.default_rng(0).multivariate_normal([0, 0], [[1, -0.7], [-0.7, 1]], 400)
    factors = [Series(np.arange(-1197.0, 1, 3), levels) for levels in shocks.cumsum(axis=0).T]
    paths = factor_paths(factors, 4, 5000, np.random.default_rng(1))
    assert np.corrcoef(paths[:, -1].T)[0, 1] == pytest.approx(-0.7, abs=0.06)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([10], [11], 3), "no more than the loans"),
        (([10, 10], [1], 3), "differ in shape"),
        (([10], [1], 3, [3]), "none after 0"),
        (([10], [1], 0), "length of a period"),
    ],
)
def test_bad_cohorts_are_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        cohort_history(*arguments)
