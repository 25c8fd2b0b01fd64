"""Bootstrapped hazards against MathWorks' example, Markit's upfronts and plain integration."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from prudens.models.cds import bootstrap_hazards
from prudens.models.spreads import pd_from_spread
from tests.support import public


def test_mathworks_example():
    quotes = pd.read_csv(public("cds/bootstrap_2009_07_17.csv"))
    zero = pd.read_csv(public("cds/zero_rates_2009_07_17.csv"))

    def discount(years):
        return (1 + np.interp(years, zero.months / 12, zero.rate_semiannual) / 2) ** (-2 * years)

    tenors = [(date(2009 + years, 7, 17) - date(2009, 7, 17)).days / 365 for years in quotes.years]
    curve = bootstrap_hazards(tenors, quotes.spread_bp, 0.4, discount)
    found = np.array([curve.pd(years) for years in tenors])
    # Beyond five years, MathWorks extrapolates the rates otherwise.
    assert found[:4] == pytest.approx(quotes.mathworks_cumulative_pd[:4], rel=1e-3)
    assert found == pytest.approx(quotes.quantlib_cumulative_pd, rel=1e-3)
    assert (round(found[0], 4), round(float(pd_from_spread(265)), 4)) == (0.0233, 0.0442)
    assert bootstrap_hazards(quotes.years, quotes.spread_bp).pd() == pytest.approx(found[0], 3e-3)


def test_markits_upfronts():
    today = pd.Timestamp("2009-05-21")
    rates = pd.read_csv(public("cds/discount_2009_05_21.csv"), parse_dates=["date"])
    knots = (rates.date - today).dt.days / 365

    def discount(years):
        return np.exp(np.interp(years, knots, np.log(rates.discount)))

    for row in pd.read_csv(
        public("cds/markit_upfronts.csv"), parse_dates=["maturity"]
    ).itertuples():
        years = (row.maturity - today).days / 365
        curve = bootstrap_hazards([years], [row.spread * 1e4], row.recovery, discount)
        # Standard contracts pay on fixed dates, which the curve's quarters only approach.
        assert curve.hazards[0] == pytest.approx(row.flat_hazard, rel=2e-3)
        upfront = (row.spread - row.coupon) * curve.annuities[0] * row.notional
        assert upfront == pytest.approx(row.markit_upfront, rel=2e-3)


def test_with_no_interest_a_flat_curve_has_the_closed_form():
    hazards = bootstrap_hazards([0.5, 1, 3.1, 10], [300] * 4, 0.25).hazards
    assert hazards == pytest.approx([0.03 / 0.75 * 365 / 360] * 4, rel=1e-9)


def test_hazards_come_back_from_spreads_that_are_integrated_day_by_day():
    tenors, hazards, steps = [0.5, 1, 3], np.array([0.3, 0.1, 0.05]), 4000
    times = (np.arange(3 * steps) + 0.5) / steps
    rate = hazards[np.searchsorted(tenors, times)]
    alive = np.exp(-np.cumsum(np.append(0, rate)) / steps)
    lost = -np.diff(alive) * np.exp(-0.06 * times)
    spreads = []
    for tenor in tenors:
        paid, within = np.arange(1, 4 * tenor + 1) / 4, times < tenor
        coupons = (alive[(paid * steps).astype(int)] * np.exp(-0.06 * paid)).sum() / 4
        annuity = (coupons + (lost * (times % 0.25))[within].sum()) * 365 / 360
        spreads.append(1e4 * 0.6 * lost[within].sum() / annuity)
    curve = bootstrap_hazards(tenors, spreads, 0.4, lambda years: np.exp(-0.06 * years))
    assert curve.hazards == pytest.approx(hazards, rel=1e-6)
    assert curve.pd(1) == pytest.approx(1 - np.exp(-0.2), rel=1e-6)
    assert curve.pd(5) == pytest.approx(1 - np.exp(-0.4), rel=1e-6)


def test_an_impossible_curve_is_flagged_and_leaves_the_others_alone():
    curve = bootstrap_hazards([0.5, 1], [[2000, 100], [100, 120], [100, 1e7]], [0.4, 0.2, 0.4])
    assert curve.consistent.tolist() == [False, True, False]
    assert curve.pd()[0] == pytest.approx(1 - np.exp(-0.5 * 0.2 / 0.6 * 365 / 360))
    assert curve.pd()[1] == bootstrap_hazards([0.5, 1], [100, 120], 0.2).pd()
    assert curve.pd()[2] == pytest.approx(1)


@pytest.mark.parametrize(
    "arguments", [([5, 1], [1, 2]), ([1, 5], [1]), ([1], [np.nan]), ([1], [100], 40), ([0], [1])]
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match="give"):
        bootstrap_hazards(*arguments)
