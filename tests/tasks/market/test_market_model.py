"""The market model in a run, on synthetic prices and on the US firms."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from prudens.models.market import _fitting
from prudens.report.attention import counterparty_concerns
from prudens.schemas.language import ENGLISH
from tests.support import assert_same_figures, copy_public, make_project, public, run_models

DAY = "2010-06-30"
DAYS = pd.bdate_range(end=DAY, periods=700)
# Each firm's beta, and its debt for a market value of 100 on the last day.
FIRMS = {"safe": (0.5, 400), "geared": (1.0, 1400), "wild": (2.5, 1100), "plain": (1.0, 600)}


def datasets():
    random = np.random.default_rng(0)
    market, prices = random.normal(0, 0.01, len(DAYS)), []
    for name, (beta, _) in FIRMS.items():
        path = np.cumsum(beta * market + random.normal(0, 0.002, len(DAYS)))
        value = 100 * np.exp(path - path[-1])
        prices.append(pd.DataFrame({"date": DAYS, "entity": name, "market_cap": value}))
    sheets = [
        {"date": day, "entity": name, "total_assets": debt + 50, "capital": 50}
        for name, (_, debt) in FIRMS.items()
        for day in pd.date_range("2007-09-30", DAY, freq="QE")
    ]
    return {
        "equity_prices": pd.concat(prices, ignore_index=True),
        "balance_sheets": pd.DataFrame(sheets),
        "market_index": pd.DataFrame({"date": DAYS, "value": 1000 * np.exp(np.cumsum(market))}),
    }


def run(folder, settings="", day=DAY, **changed):
    given = {name: rows for name, rows in (datasets() | changed).items() if rows is not None}
    return run_models(make_project(folder, settings, **given), day, "market")


def figures(results):
    return results["market_risk"].set_index("entity")


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return run(tmp_path_factory.mktemp("market"))


def test_known_betas_and_debts_give_the_closed_forms(usual):
    found, total = figures(usual), 0
    for name, (beta, debt) in FIRMS.items():
        row = found.loc[name]
        assert row.leverage == pytest.approx(1 + debt / 100)
        assert row.beta == pytest.approx(beta, rel=0.1)
        assert row.srisk == pytest.approx(0.08 * debt - 92 * 0.6**row.beta)
        # The mean of a normal's worst 5% is 2.06 deviations.
        assert row.mes == pytest.approx(0.0206 * beta, rel=0.15)
        assert row.delta_covar == pytest.approx(0.01645, rel=0.2)
        total += max(row.srisk, 0)
    assert found.srisk["safe"] < 0
    assert usual["headlines"].set_index("measure").value["srisk"] == pytest.approx(total)


def test_alerts_reach_the_list_of_counterparties(usual):
    alerts = usual["market_alerts"].set_index(["entity", "kind"])
    assert list(alerts.index) == [("geared", "leverage"), ("wild", "crash")]
    weeks = usual["market_history"].query("entity == 'geared'").set_index("date").leverage
    since = alerts.since["geared", "leverage"]
    assert weeks[since:].min() >= 12.5
    assert since == weeks.index[0] or weeks[:since].iloc[-2] < 12.5
    concerns = counterparty_concerns(ENGLISH, usual.for_report)
    assert [each.name for each in concerns] == ["geared", "wild"]
    assert concerns[0].reasons == ["market leverage 15.0"]


def test_the_history_is_weekly_and_has_what_a_run_on_that_day_would_have_seen(usual, tmp_path):
    history = usual["market_history"].set_index(["date", "entity"])
    assert set(history.index.levels[0][:-1].day_name()) == {"Friday"}
    earlier = figures(run(tmp_path, day="2009-11-20"))
    for column in ("leverage", "mes"):
        assert history.loc["2009-11-20"][column].tolist() == earlier[column].tolist()
    assert history.loc[DAY].srisk.tolist() == figures(usual).srisk.tolist()


def test_neither_the_order_of_rows_nor_later_rows_change_a_bit(tmp_path):
    day, given = "2010-03-31", datasets()
    cut = {name: rows[rows.date <= day][::-1] for name, rows in given.items()}
    assert_same_figures(
        run(tmp_path / "a", day=day), run(tmp_path / "b", day=day, **cut), ["notes"]
    )


@pytest.mark.parametrize("kept", [None, slice(0, -30), slice(4, None, 5), slice(-100, None)])
def test_without_a_usable_index_the_entities_own_is_used_and_named(tmp_path, kept):
    results = run(tmp_path, market_index=kept and datasets()["market_index"][kept])
    assert ("unusable_market_index" if kept else "own_market_index") in results.reasons()
    assert set(results["market_fits"].market) == {"own"}
    # With equal values, the betas average 1.
    assert figures(results).beta.mean() == pytest.approx(1, abs=0.1)


def test_a_lone_entity_with_no_index_gets_its_leverage_alone(tmp_path):
    prices = datasets()["equity_prices"].query("entity == 'geared'")
    results = run(tmp_path, equity_prices=prices, market_index=None)
    assert figures(results).srisk.isna().tolist() == [True]
    assert results["market_alerts"].kind.tolist() == ["leverage"]
    assert "no_market_index" in results.reasons()


def test_one_entitys_bad_data_stops_that_entity_alone(usual, tmp_path):
    given = datasets()
    prices, sheets = given["equity_prices"], given["balance_sheets"]
    prices.loc[(prices.entity == "safe") & (prices.date > "2010-05-31"), "market_cap"] = 100
    prices = prices[(prices.entity != "geared") | (prices.date > "2010-01-31")]
    results = run(tmp_path, equity_prices=prices, balance_sheets=sheets[sheets.entity != "plain"])
    assert figures(results).srisk.dropna().to_dict() == {"wild": figures(usual).srisk["wild"]}
    assert figures(results).leverage["geared"] == pytest.approx(15)
    assert "for safe:" in results.message("no_market_leverage_price")
    assert "for plain:" in results.message("no_market_leverage_debt")
    assert "for geared:" in results.message("few_market_returns")


def test_a_rebased_index_a_split_and_mixed_units_get_warnings(tmp_path):
    given = datasets()
    given["market_index"].loc[300:, "value"] /= 10
    prices = given["equity_prices"]
    prices.loc[(prices.entity == "safe") & (prices.date < "2009-01-01"), "market_cap"] *= 2
    prices.loc[prices.entity == "plain", "market_cap"] *= 1000
    results = run(tmp_path, **given)
    assert "market_index_jump" in results.reasons()
    assert results.reasons("safe") == {"split_in_beta"}
    assert results.reasons("plain") == {"market_units_may_differ"}


def test_amounts_are_in_the_projects_currency_or_else_left_out(usual, tmp_path):
    given = datasets()
    prices, sheets = given["equity_prices"], given["balance_sheets"]
    prices.loc[prices.entity == "wild", "market_cap"] *= 100
    sheets.loc[sheets.entity == "wild", ["total_assets", "capital"]] *= 100
    sheets["currency"] = sheets.entity.map({"wild": "JPY", "geared": "CHF"}).fillna("USD")
    rates = pd.DataFrame({"date": DAYS, "currency": "JPY", "rate": 0.01})
    results = run(tmp_path, "base_currency = 'USD'", exchange_rates=rates, **given)
    found, expected = figures(results), figures(usual)
    assert found.leverage.tolist() == pytest.approx(expected.leverage.tolist())
    assert found.srisk.dropna().to_dict() == pytest.approx(expected.srisk.drop("geared").to_dict())
    assert "for geared," in results.message("no_rate_for_srisk")
    assert len(results["market_alerts"]) == 2


def test_an_entity_that_has_ended_has_a_history_and_no_figure(tmp_path):
    results = run(tmp_path, events=[{"date": "2010-05-03", "entity": "wild", "event": "failure"}])
    assert "wild" not in figures(results).index
    assert results["market_history"].query("entity == 'wild'").date.max() == pd.Timestamp(
        "2010-04-30"
    )
    assert "for wild," in results.message("ended_listed_entities")


def test_a_fit_that_did_not_converge_gets_a_note(tmp_path, usual, monkeypatch):
    def hurried(*arguments, **options):
        return optimize.minimize(*arguments, **options | {"options": {"maxiter": 1, "ftol": 1e-12}})

    monkeypatch.setattr(_fitting, "minimize", hurried)
    results = run(tmp_path)
    assert "geared, plain, safe, wild" in results.message("market_fit_not_converged")
    assert not results["market_fits"].converged.any()
    assert usual["market_fits"].converged.all()


def us_financials(folder):
    copy_public("us_financials", folder)
    shutil.copyfile(public("market/sp500.csv"), folder / "data" / "market_index.csv")
    return folder


def test_a_run_on_the_eve_of_lehmans_failure_gives_the_reference_values(tmp_path):
    results = run_models(us_financials(tmp_path), "2008-09-12", "market")
    reference = pd.read_csv(public("market/firms.csv")).query("date == '2008-09-12'")
    found = figures(results).loc[reference.entity]
    assert found.debt.tolist() == pytest.approx(reference.debt.tolist())
    assert found.lrmes.tolist() == pytest.approx(reference.lrmes_beta.tolist(), rel=0.01)
    assert found.mes.tolist() == pytest.approx(reference.mes_frds.tolist(), abs=1e-9)
    assert found.delta_covar.tolist() == pytest.approx(reference.delta_covar.tolist(), abs=1e-9)
    assert "AIG, COF, FMCC, FNMA, JPM, WFC" in results.message("market_fit_on_bound")


@pytest.mark.slow
def test_every_month_of_the_crisis_gives_finite_figures(tmp_path):
    """`python -m benchmarks market` does the same for every month from 2004 to 2019."""
    folder = us_financials(tmp_path)
    for day in pd.date_range("2008-06-30", "2009-06-30", freq="ME").strftime("%Y-%m-%d"):
        results = run_models(folder, day, "market")
        assert len(figures(results)) == (20 if day < "2008-09-15" else 19)
        assert np.isfinite(figures(results).select_dtypes("number")).all(axis=None)
        assert results["market_fits"].converged.all()


@pytest.mark.slow
def test_the_alerts_of_mid_2007_are_as_the_manual_says(tmp_path):
    results = run_models(us_financials(tmp_path), "2007-06-30", "market")
    assert set(results["market_alerts"].entity) == {"FMCC", "FNMA", "LEH", "MS"}
