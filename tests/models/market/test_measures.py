"""The market measures against their definitions, `arch`, `frds` and a linear program."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from prudens.models.market import (
    conditional_betas,
    delta_covar,
    fit_dcc,
    fit_garch,
    lrmes,
    market_leverage,
    mes,
    quantile_slope,
    srisk,
)
from prudens.models.market.returns import index_quotes, paired_returns, value_weighted
from prudens.models.merton.quotes import clean_quotes
from tests.support import public

NEVER = np.datetime64("1900-01-01")


@pytest.mark.parametrize("day", ["2005-03-31", "2008-09-12"])
def test_twenty_us_firms_give_the_reference_values(day):
    prices = pd.read_csv(public("us_financials/data/equity_prices.csv"))
    prices = prices.pivot(index="date", columns="entity", values="price")[:day]
    index = 100 * np.diff(np.log(pd.read_csv(public("market/sp500.csv"), index_col=0).sp500[:day]))
    market, simple_index = fit_garch(index), np.expm1(index / 100)
    reference = pd.read_csv(public("market/firms.csv")).query("date == @day")
    assert len(reference) == 20
    for row in reference.itertuples():
        returns = 100 * np.diff(np.log(prices[row.entity]))
        firm, simple = fit_garch(returns), np.expm1(returns / 100)
        together = fit_dcc(firm.shocks, market.shocks)
        assert firm.converged
        assert together.converged
        assert firm.log_likelihood == pytest.approx(row.loglik, abs=0.01)
        assert firm.on_bound == (row.alpha + row.gamma / 2 + row.beta_garch > 1 - 1e-5)
        assert mes(simple[-252:], simple_index[-252:]) == pytest.approx(row.mes_frds, abs=1e-9)
        assert quantile_slope(simple, simple_index) == pytest.approx(row.covar_slope_lp, abs=1e-6)
        assert delta_covar(simple, simple_index) == pytest.approx(row.delta_covar, abs=1e-9)
        if (day, row.entity) == ("2005-03-31", "PNC"):
            # The reference stopped on a lower peak.
            assert together.log_likelihood > row.dcc_loglik + 0.4
            continue
        assert together.log_likelihood == pytest.approx(row.dcc_loglik, abs=0.01)
        beta = conditional_betas(firm, market, together)[-1]
        assert beta == pytest.approx(row.market_beta, rel=1e-3)
        lacking = srisk(row.debt, row.market_cap, lrmes(beta))
        assert lacking == pytest.approx(row.srisk_beta, abs=1e-3 * row.market_cap)


def plain_garch(returns, mean, omega, alpha, gamma, beta):
    weights = 0.94 ** np.arange(75)
    first = weights @ (returns[:75] - returns.mean()) ** 2 / weights.sum()
    variances = [omega + (alpha + gamma / 2 + beta) * first]
    for error in returns - mean:
        variances.append(omega + (alpha + gamma * (error < 0)) * error**2 + beta * variances[-1])
    deviations = np.sqrt(variances)
    return stats.norm.logpdf(returns, mean, deviations[:-1]).sum(), deviations


def simulated_garch(days, seed):
    returns, variance = [], 1.0
    for shock in np.random.default_rng(seed).normal(size=days):
        returns.append(error := shock * variance**0.5)
        variance = 0.04 + (0.03 + 0.12 * (error < 0)) * error**2 + 0.87 * variance
    return np.array(returns)


def test_garch_finds_the_peak_of_the_plain_likelihood_near_the_true_parameters():
    returns = simulated_garch(8000, seed=1)
    fit = fit_garch(returns)
    found = np.array([fit.mean, fit.omega, fit.alpha, fit.gamma, fit.beta])
    likelihood, deviations = plain_garch(returns, *found)
    assert fit.log_likelihood == pytest.approx(likelihood, abs=1e-7)
    assert fit.volatility == pytest.approx(deviations, rel=1e-10)
    assert found == pytest.approx([0, 0.04, 0.03, 0.12, 0.87], abs=0.025)
    for step in [*np.eye(5), *-np.eye(5)]:
        assert plain_garch(returns, *(found + 5e-4 * step))[0] < likelihood


def test_a_fit_repeats_exactly_and_does_not_depend_on_the_unit():
    returns = simulated_garch(600, seed=2)
    assert fit_garch(returns).volatility.tobytes() == fit_garch(returns).volatility.tobytes()
    assert fit_garch(returns / 100).volatility == pytest.approx(fit_garch(returns).volatility / 100)


def test_volatility_that_only_grows_is_on_the_bound():
    shocks = np.random.default_rng(3).normal(size=800)
    assert fit_garch(shocks * np.exp(np.linspace(0, 5, 800))).on_bound
    assert not fit_garch(simulated_garch(3000, seed=3)).on_bound


def test_dcc_follows_the_matrix_recursion_and_finds_the_true_weights():
    random, target = np.random.default_rng(4), np.array([[1, 0.5], [0.5, 1]])
    shocks, q = [], target
    for _ in range(6000):
        rho, (x, y) = q[0, 1] / (q[0, 0] * q[1, 1]) ** 0.5, random.normal(size=2)
        shocks.append(z := np.array([x, rho * x + (1 - rho**2) ** 0.5 * y]))
        q = 0.03 * target + 0.05 * np.outer(z, z) + 0.92 * q
    fit = fit_dcc(*np.transpose(shocks))
    assert (fit.a, fit.b) == pytest.approx((0.05, 0.92), abs=0.015)
    q = usual = np.corrcoef(np.transpose(shocks))
    for z in shocks:
        q = (1 - fit.a - fit.b) * usual + fit.a * np.outer(z, z) + fit.b * q
    assert fit.correlation[-1] == pytest.approx(q[0, 1] / (q[0, 0] * q[1, 1]) ** 0.5, rel=1e-10)


def test_a_firm_that_is_the_market_has_a_beta_of_one():
    fit = fit_garch(simulated_garch(400, seed=5))
    assert conditional_betas(fit, fit, fit_dcc(fit.shocks, fit.shocks)) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(6))
def test_the_quantile_slope_is_as_good_as_the_linear_programs(seed):
    random = np.random.default_rng(seed)
    days, tail = int(random.choice([40, 200, 333])), random.choice([0.05, 0.25])
    x = random.standard_t(3, days).round(seed % 3)
    y = (random.normal(0, 3) * x + random.standard_t(3, days)).round(seed % 3)
    costs = np.r_[0, 0, np.full(days, tail), np.full(days, 1 - tail)]
    sides = np.c_[np.ones(days), x, np.eye(days), -np.eye(days)]
    bounds = [(None, None)] * 2 + [(0, None)] * 2 * days
    least = optimize.linprog(costs, A_eq=sides, b_eq=y, bounds=bounds).fun
    residuals = y - quantile_slope(x, y, tail) * x
    gaps = residuals[:, None] - residuals
    assert (gaps * (tail - (gaps < 0))).sum(axis=0).min() == pytest.approx(least, rel=1e-9)


def test_worse_facts_never_lower_srisk():
    assert srisk(1000, 100, lrmes(1)) == pytest.approx(80 - 0.92 * 60)
    assert np.all(np.diff(srisk(1000, 100, lrmes(np.linspace(-9, 9, 50)))) >= 0)
    assert srisk(1000, 100, lrmes(-9)) == srisk(1000, 100, 0)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: fit_garch([0.01] * 30), "varies"),
        (lambda: fit_garch([0.01, 0.02]), "20 or more"),
        (lambda: fit_garch([np.nan, *range(30)]), "leave out"),
        (lambda: fit_dcc(range(30), range(31)), "same days"),
        (lambda: mes(range(30), range(30), 0.95), "0.05"),
        (lambda: lrmes(1, 40), "0.4"),
        (lambda: market_leverage(10, 0), "above 0"),
        (lambda: srisk(10, 1, 45), "fraction"),
    ],
)
def test_bad_arguments_name_their_remedy(call, said):
    with pytest.raises(ValueError, match=said):
        call()


def quotes(first_days, prices, values=None):
    days = np.datetime64("2024-01-01") + np.array(first_days)
    return clean_quotes(days, np.array(values or prices, float), np.array(prices, float), 7)


def test_returns_are_paired_over_the_same_span_across_holidays():
    days = np.datetime64("2024-01-01") + np.array([0, 1, 3, 4])
    index = index_quotes(days, np.array([100.0, 110, 121, 100]), 7)
    paired = paired_returns(quotes([0, 2, 3, 4], [10, 11, 15, 12]), index, NEVER)
    assert np.exp(paired.firm) == pytest.approx([1.5, 0.8])
    assert np.exp(paired.market) == pytest.approx([1.21, 100 / 121])


def test_the_own_index_takes_no_listing_or_new_shares_for_a_return():
    firms = [
        quotes([0, 1, 2], [10, 11, 12.1], [100, 990, 1089]),
        quotes([0, 1, 2], [10, 9, 9.9], [300, 270, 297]),
        quotes([1, 2], [5, 4], [740, 592]),
    ]
    returns = np.expm1(value_weighted(firms, 7, fewest=2).returns[1:])
    assert returns == pytest.approx([(10 - 30) / 400, (99 + 27 - 148) / 2000])
