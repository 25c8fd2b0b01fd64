"""Loss given default: its shape, and what recorded losses and prices do to it."""

import numpy as np
import pandas as pd
import pytest

from prudens.models.outlook import Mix, Resolved, cohort_history, forecast_cycle, forecast_severity
from prudens.models.outlook.severity import cover_shares, uncovered
from tests.support import public


@pytest.fixture(scope="module")
def cycle():
    return forecast_cycle(cohort_history([1e4] * 20, [100] * 20, 3), paths=4000)


def resolved(lgds, cover, loans=500):
    """A row a year, the last of them just now."""
    ones = np.ones(len(lgds))
    return Resolved(
        12.0 * np.arange(1 - len(lgds), 1), ones, lgds * ones, cover * ones, loans * ones
    )


def test_what_collateral_leaves_is_the_mean_of_a_lognormal_sale():
    sales = np.random.default_rng(0).lognormal(-0.18, 0.6, 400_000)
    covers = np.array([0, 0.5, 1, 3])
    wanted = [np.maximum(0, 1 - cover * sales).mean() for cover in covers]
    assert uncovered(covers) == pytest.approx(wanted, abs=0.002)


def test_lgd_is_never_zero_and_rises_with_loan_to_value(cycle):
    severity = forecast_severity(cycle)
    lgds = np.array([severity.lgd(cover) for cover in (1000, 2, 1, 0.5, 0)])
    assert 0.05 <= lgds.min() <= lgds.max() <= 1 + 1e-12
    assert (np.diff(lgds, axis=0) > 0).all()
    assert severity.lgd(unsecured=0).min() >= 0.05


@pytest.mark.parametrize(("cover", "own"), [(1.0, 1.0), (0.0, 0.45)])
def test_lgd_is_higher_in_bad_years(cycle, cover, own):
    lgd = forecast_severity(cycle, Mix(own)).lgd(cover, own).mean(axis=1)
    bad = (strain := cycle.common.mean(axis=1)) > np.quantile(strain, 0.95)
    assert lgd[bad].mean() > lgd.mean() + 0.025


def test_with_no_losses_an_unsecured_loan_keeps_its_own_lgd(cycle):
    for own in (0.2, 0.45, 1.0):
        lgd = forecast_severity(cycle, Mix(own)).lgd(0, own)
        assert lgd.mean() == pytest.approx(own, abs=0.01)


def test_lgd_follows_the_prices_of_collateral(cycle):
    rising, flat, falling = (
        forecast_severity(cycle, prices=np.exp(trend * np.arange(60))).lgd(1).mean()
        for trend in (0.01, 0, -0.01)
    )
    assert rising + 0.02 < flat < falling - 0.02


@pytest.mark.parametrize(
    ("cover", "own", "lgd"),
    [(0, 1, 0.3), (0, 0.45, 0.8), (np.nan, 1, 0.55), (1.2, 1, 0.7), (1.2, 1, 0.12)],
)
def test_recorded_losses_set_the_level(cycle, cover, own, lgd):
    severity = forecast_severity(cycle, Mix(own), resolved([lgd] * 5, cover))
    assert severity.lgd(np.nan_to_num(cover), own).mean() == pytest.approx(lgd, abs=0.035)


def test_the_latest_losses_count_most_and_a_few_count_little(cycle):
    def lgd(*arguments, **more):
        return forecast_severity(cycle, resolved=resolved(*arguments, **more)).lgd(1).mean()

    assert lgd([0.2, 0.2, 0.7, 0.7], 1) > 0.55 > 0.35 > lgd([0.7, 0.7, 0.2, 0.2], 1)
    assert lgd([0.05], 1, loans=1) > 0.25


def test_losses_on_secured_loans_say_little_of_unsecured_ones(cycle):
    assert forecast_severity(cycle, resolved=resolved([0.2] * 5, 1)).lgd(0).mean() > 0.93


def test_one_total_of_real_mortgages_gives_their_losses_by_loan_to_value(cycle):
    rows = pd.read_csv(public("us_mortgage_totals") / "losses_by_loan_to_value.csv")
    covers, shares = (
        0.8 / rows["mean_loan_to_value"].values,
        rows["balance"] / rows["balance"].sum(),
    )
    total = resolved([rows["loss"].sum() / rows["balance"].sum()] * 3, np.nan)
    severity = forecast_severity(cycle, Mix(1, tuple(cover_shares(covers, shares.values))), total)
    found = [severity.lgd(cover).mean() for cover in covers]
    assert found == pytest.approx((rows["loss"] / rows["balance"]).tolist(), abs=0.09)
