import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from prudens.models.merton import kmv_iterative
from tests.support import public


def black_scholes(assets, vol, debt, rate):
    d1 = (np.log(assets / debt) + rate) / vol + vol / 2
    return assets * ndtr(d1) - debt * np.exp(-rate) * ndtr(d1 - vol)


def test_published_estimate_of_dtd():
    rows = pd.read_csv(public("merton") / "iterative_input.csv")
    steps = np.diff(rows.time_years)
    fit = kmv_iterative(rows.equity, rows.debt, rows.rate, step_years=steps, ddof=0)
    assert fit.converged
    assert fit.asset_vol == pytest.approx(0.206531228, abs=1e-9)
    assert fit.asset_drift == pytest.approx(0.128950682, abs=1e-9)


@given(st.floats(-4, 0), st.floats(-2, 8), st.integers(0, 1000), st.floats(-0.02, 0.1))
def test_recovers_assets_behind_moving_debt(log10_vol, distance, seed, rate):
    random, vol = np.random.default_rng(seed), 10**log10_vol
    shocks = random.standard_normal(260)
    shocks = (shocks - shocks.mean()) / shocks.std(ddof=1) * vol / np.sqrt(260)
    assets = 100 * np.exp(distance * vol - rate + np.append(0, shocks.cumsum()))
    debt = 100 * np.exp(0.05 * vol * np.repeat(random.standard_normal(5), 60)[:261])
    fit = kmv_iterative(black_scholes(assets, vol, debt, rate), debt, rate)
    assert fit.asset_vol == pytest.approx(vol, rel=1e-7)
    np.testing.assert_allclose(fit.asset_value, assets, rtol=1e-7)
    d2 = (np.log(assets / debt) + rate) / vol - vol / 2
    np.testing.assert_allclose(fit.distance_to_default, d2, atol=1e-6)


@pytest.mark.parametrize("equity_vol", [0.01, 0.3, 2, 5])
@pytest.mark.parametrize("leverage", [0.1, 0.95, 0.9999])
def test_converges_for_banks_as_they_are(equity_vol, leverage):
    for seed in range(5):
        walk = np.random.default_rng(seed).normal(0, equity_vol / np.sqrt(260), 261).cumsum()
        equity = (1 - leverage) * np.exp(walk - walk[-1])
        fit = kmv_iterative(equity, leverage, -0.005)
        measured = np.diff(np.log(fit.asset_value)).std(ddof=1) * np.sqrt(260)
        assert measured == pytest.approx(fit.asset_vol, rel=1e-8)
        back = black_scholes(fit.asset_value, fit.asset_vol, leverage, -0.005)
        np.testing.assert_allclose(back, equity, rtol=1e-7)


def test_a_flat_series_is_flagged():
    fit = kmv_iterative([5] * 10, 100, 0.01)
    assert not fit.converged
    assert np.isnan(fit.asset_value).all()


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match=r"equity holds 0\.0"):
        kmv_iterative([5, 0, 5], 100, 0.01)
    with pytest.raises(ValueError, match="at least 3"):
        kmv_iterative([5, 6], 100, 0.01)
