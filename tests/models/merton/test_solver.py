import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prudens.models.merton import equity_from_assets, solve_merton
from tests.support import public


def log_uniform(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


def exact_firm(distance, asset_vol, rate):
    """Assets, equity and its volatility for a debt of 1, by Black-Scholes at 60 digits."""
    with mpmath.workdps(60):
        d2, vol, discounted = mpmath.mpf(distance), mpmath.mpf(asset_vol), mpmath.exp(-rate)
        assets = discounted * mpmath.exp(vol * d2 + vol**2 / 2)
        equity = assets * mpmath.ncdf(d2 + vol) - discounted * mpmath.ncdf(d2)
        return float(assets), float(equity), float(vol * assets * mpmath.ncdf(d2 + vol) / equity)


def test_annex_2():
    anz = solve_merton(51_471, 0.4062, 81_086, 0.0014)
    assert anz.converged
    assert anz.asset_value == pytest.approx(132_439.42, abs=0.005)
    assert anz.asset_vol == pytest.approx(0.157976, abs=5e-7)
    assert anz.distance_to_default == pytest.approx(3.03551, abs=5e-6)
    assert anz.pd == pytest.approx(0.00120065, abs=5e-9)
    simple = (132_439.42 - 81_086) / (132_439.42 * 0.157976)
    assert anz.simple_distance == pytest.approx(simple, abs=1e-5)


def test_published_cases_of_mathworks_and_hull():
    cases = pd.read_csv(public("merton") / "two_equation_cases.csv")
    found = solve_merton(cases.equity, cases.equity_vol, cases.debt, cases.rate, drift=cases.drift)
    # Each tolerance is the rounding of the printed figure; Hull prints assets and PD shorter.
    hull = cases.case.str.startswith("hull")
    assert (abs(found.asset_value - cases.published_assets) <= np.where(hull, 0.005, 500)).all()
    np.testing.assert_allclose(found.asset_vol, cases.published_asset_vol, atol=5e-5)
    np.testing.assert_allclose(found.distance_to_default, cases.published_dd, atol=5e-5)
    np.testing.assert_allclose(found.pd, cases.published_pd, atol=5e-5)


@settings(max_examples=300)
@given(st.floats(-6, 8) | log_uniform(1, 300), log_uniform(1e-6, 5), st.floats(-0.05, 0.3))
def test_assets_to_equity_and_back(distance, asset_vol, rate):
    distance = min(distance, 10 / asset_vol)
    assets, equity, equity_vol = exact_firm(distance, asset_vol, rate)
    found = solve_merton(equity, equity_vol, 1, rate)
    assert found.asset_value == pytest.approx(assets, rel=1e-9)
    assert found.asset_vol == pytest.approx(asset_vol, rel=1e-8)
    assert found.distance_to_default == pytest.approx(distance, rel=1e-9, abs=1e-8)


@pytest.mark.parametrize("rate", [-0.02, 0.0, 0.25])
def test_every_leverage_and_volatility_of_a_bank(rate):
    equity, vol = np.meshgrid(np.geomspace(1e-4, 0.999, 150), np.geomspace(0.01, 5, 150))
    found = solve_merton(equity, vol, 1 - equity, rate)
    assert found.converged.all()
    back, back_vol = equity_from_assets(found.asset_value, found.asset_vol, 1 - equity, rate)
    np.testing.assert_allclose(back, equity, rtol=1e-10)
    np.testing.assert_allclose(back_vol, vol, rtol=1e-10)
    assert (np.diff(found.distance_to_default, axis=0) < 0).all()


@pytest.mark.parametrize(("distance", "vol"), [(-4, 3), (-2, 0.001), (0.5, 0.009), (3, 0.2)])
def test_equity_from_assets_is_black_scholes(distance, vol):
    assets, equity, equity_vol = exact_firm(distance, vol, 0.03)
    assert equity_from_assets(assets, vol, 1, 0.03) == pytest.approx((equity, equity_vol), 1e-11)


@pytest.mark.parametrize("unit", [1e-9, 1e-3, 1e6, 1e15])
def test_currency_unit_does_not_matter(unit):
    equity, vol = np.array([0.01, 5, 60]), np.array([3, 0.3, 0.1])
    scaled = solve_merton(equity * unit, vol, 100 * unit, 0.02)
    np.testing.assert_allclose(scaled.pd, solve_merton(equity, vol, 100, 0.02).pd, rtol=1e-11)


@pytest.mark.parametrize("distance", [7, 8.9, 9.1, 20, 37, 100])
def test_tail_pds_keep_their_digits(distance):
    _, equity, equity_vol = exact_firm(distance, 0.004, 0.01)
    found, exact = solve_merton(equity, equity_vol, 1, 0.01), mpmath.ncdf(-distance)
    assert found.pd == pytest.approx(float(exact), rel=1e-10, abs=0)
    assert found.log10_pd == pytest.approx(float(mpmath.log10(exact)), rel=1e-12)


def test_a_horizon_rescales_volatility_and_rate():
    long, one = solve_merton(3, 0.4, 10, 0.01, horizon=4), solve_merton(3, 0.8, 10, 0.04)
    assert (long.pd, 2 * long.asset_vol) == pytest.approx((one.pd, one.asset_vol), rel=1e-12)


def test_what_cannot_be_solved_is_flagged_and_the_rest_goes_on():
    found = solve_merton(
        [3, 0, 3, 3, np.nan, np.inf, 3],
        [0.8, 0.8, 0, 0.8, 0.8, 0.8, 0.8],
        [10, 10, 10, 0, 10, 10, 10],
        [0.05] * 6 + [np.nan],
    )
    assert found.converged.tolist() == [True] + [False] * 6
    assert np.isnan([found.pd[1:], found.asset_value[1:]]).all()


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match=r"default_point holds -10\.0"):
        solve_merton(3, 0.8, [10, -10], 0.05)
    with pytest.raises(ValueError, match="horizon holds 0"):
        solve_merton(3, 0.8, 10, 0.05, horizon=0)
