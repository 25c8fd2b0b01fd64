"""Merton PDs and early warning through the task, on synthetic firms."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, fsolve
from scipy.special import ndtr

from tests.support import make_project, run_models

AS_OF = "2021-06-30"
DAYS = pd.bdate_range("2020-01-01", AS_OF)
RATES = "date,rate\n2019-12-01,0.02\n2021-06-01,-0.005\n"
WALK = pd.Series(100 * np.exp(np.random.default_rng(3).normal(0, 0.03, len(DAYS)).cumsum()), DAYS)


def quotes(entity, **columns):
    return pd.DataFrame(columns).rename_axis("date").reset_index().assign(entity=entity)


def sheets(*entities, **figures):
    figures = figures or {"total_assets": 1100, "capital": 100}
    dates = "2019-12-31", "2020-12-31"
    return [{"date": day, "entity": entity, **figures} for entity in entities for day in dates]


def call(assets, vol, debt, rate):
    d1 = (np.log(assets / debt) + rate) / vol + vol / 2
    return assets * ndtr(d1) - debt * np.exp(-rate) * ndtr(d1 - vol), d1


def plain_pd(values, debt, rate):
    equity, equity_vol = values.iloc[-1], np.log(values).diff().tail(260).std() * np.sqrt(260)

    def residuals(x):
        value, d1 = call(*x, debt, rate)
        return value / equity - 1, x[0] * x[1] * ndtr(d1) / (equity * equity_vol) - 1

    start = equity + debt, equity_vol * equity / (equity + debt)
    assets, vol = fsolve(residuals, start, xtol=1e-12)
    return ndtr(vol - call(assets, vol, debt, rate)[1])


HOLIDAYS = WALK[np.arange(len(WALK)) % 17 != 5]


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    frozen = WALK.where(DAYS <= "2021-05-31").ffill()
    split = WALK / np.where(DAYS >= "2021-03-01", 4, 1)
    prices = [
        quotes("plain", market_cap=WALK),
        quotes("terms", market_cap=WALK),
        quotes("holidays", market_cap=HOLIDAYS),
        quotes("by_shares", price=WALK / 4, shares=4),
        quotes("mended", price=split, market_cap=WALK),
        quotes("split", market_cap=split),
        quotes("thousands", market_cap=WALK * 1000),
        quotes("new", market_cap=WALK.tail(60)),
        quotes("listed_late", market_cap=WALK.tail(61)),
        quotes("delisted", market_cap=WALK.where(DAYS <= "2021-05-31", 0)),
        quotes("frozen", market_cap=frozen),
        quotes("weekly", market_cap=WALK[DAYS.day_of_week == 2]),
        quotes("price_only", price=WALK),
        quotes("never", market_cap=WALK * 0),
        quotes("no_sheet", market_cap=WALK),
        quotes("old_sheet", market_cap=WALK),
    ]
    special = {"terms", "no_sheet", "old_sheet"}
    ordinary = sorted({rows.entity[0] for rows in prices} - special)
    terms = {"entity": "terms", "short_term_debt": 600, "long_term_debt": 500}
    balance_sheets = [
        *sheets(*ordinary),
        sheets("old_sheet")[0],
        terms | {"date": "2020-09-30", "short_term_debt": 400},
        terms | {"date": "2020-12-31", "available_from": "2021-02-15"},
        terms | {"date": "2021-03-31", "available_from": "2021-07-15", "short_term_debt": 9},
    ]
    folder = make_project(
        tmp_path_factory.mktemp("market"),
        equity_prices=pd.concat(prices),
        balance_sheets=balance_sheets,
        rates=RATES,
        cds_spreads="date,entity,spread_bp\n2021-06-28,plain,120\n2021-06-01,terms,120\n",
        entities="entity,rating,supervised\nplain,A,\nterms,A3,\nnew,BB,true\nsplit,F1,\n",
    )
    return run_models(folder, AS_OF, "merton")


@pytest.mark.parametrize(
    ("entity", "values", "debt"),
    [
        ("plain", WALK, 1000),
        ("by_shares", WALK, 1000),
        ("mended", WALK, 1000),
        ("terms", WALK, 900),
        ("holidays", HOLIDAYS, 1000),
        ("listed_late", WALK.tail(61), 1000),
    ],
)
def test_pd_is_that_of_a_plain_solver(market, entity, values, debt):
    expected = pytest.approx(plain_pd(values, debt, -0.005), rel=1e-8)
    assert market["merton"].set_index("entity").pd[entity] == expected
    assert market["pds"].set_index(["source", "entity"]).pd["merton", entity] == expected


@pytest.mark.parametrize(
    ("entity", "reason"),
    [
        ("new", "short_price_history"),
        ("delisted", "stale_price"),
        ("frozen", "stale_price"),
        ("weekly", "prices_not_daily"),
        ("price_only", "no_market_value"),
        ("never", "no_market_value"),
        ("no_sheet", "no_default_point"),
        ("old_sheet", "no_default_point"),
    ],
)
def test_what_cannot_be_computed_is_noted_and_left_out(market, entity, reason):
    assert reason in market.reasons(entity)
    assert entity not in set(market["merton"].entity)


def test_splits_and_mixed_units_are_noted(market):
    notes = market["notes"]
    odd = notes[notes.reason.isin(["possible_split", "split_adjusted", "units_may_differ"])]
    assert dict(zip(odd.subject, odd.reason, strict=True)) == {
        "split": "possible_split",
        "mended": "split_adjusted",
        "thousands": "units_may_differ",
    }


def test_each_day_uses_what_was_known_on_it(market):
    history = market["merton_history"].set_index(["entity", "date"])
    terms = history.loc["terms"]
    assert terms.index[0] == pd.Timestamp("2020-09-30")
    assert terms.default_point["2021-02-12":"2021-02-15"].tolist() == [700, 900]
    assert terms.pd["2021-02-12"] == pytest.approx(plain_pd(WALK[:"2021-02-12"], 700, 0.02), 1e-8)
    assert history.loc["delisted"].index[-1] == pd.Timestamp("2021-05-31")
    assert history.loc["old_sheet"].index[-1] == pd.Timestamp("2021-01-29")


def test_gap_to_a_current_cds_quote(market):
    rows = market["merton"].set_index("entity")
    assert rows.pd_gap["plain"] == pytest.approx(rows.pd["plain"] - 0.02)
    assert np.isnan(rows.cds_pd["terms"])


def test_rating_alerts_start_below_a_and_spare_the_supervised(market):
    assert market["early_warnings"].query("kind == 'rating'").entity.tolist() == ["terms"]
    assert "unknown_agency_rating" in market.reasons("entities")


def one_firm(folder, settings="", values=WALK, **datasets):
    given = {"equity_prices": quotes("A", market_cap=values), "balance_sheets": sheets("A")}
    return make_project(folder, f"[merton]\n{settings}", **given | {"rates": RATES} | datasets)


def test_history_equals_past_runs_and_ignores_later_rows(tmp_path):
    day = "2021-02-28"
    full = one_firm(tmp_path / "full")
    past = run_models(full, day, "merton")["merton_history"].iloc[:, 2:]
    cut = run_models(one_firm(tmp_path / "cut", values=WALK[:day][::-1]), day, "merton")
    pd.testing.assert_frame_equal(past, cut["merton_history"].iloc[:, 2:], check_exact=True)
    later = run_models(full, AS_OF, "merton")["merton_history"].iloc[:, 2:]
    # The run's date, a Sunday, is in its own history only.
    pd.testing.assert_frame_equal(past[:-1], later[: len(past) - 1], check_exact=True)


@pytest.mark.parametrize("returns", ["market", pytest.param("total", marks=pytest.mark.slow)])
def test_iterative_option_against_a_plain_iteration(tmp_path, returns):
    settings = f"method = 'iterative'\niterative_returns = '{returns}'\nwindow = 30\nrate = 0.01"
    changed = [*sheets("A"), sheets("A")[0] | {"date": "2021-06-15", "total_assets": 1120}]
    folder = one_firm(tmp_path, settings, balance_sheets=changed)
    (folder / "data" / "rates.csv").unlink()
    equity = WALK.tail(31).to_numpy()
    debt, vol = np.where(DAYS[-31:] >= "2021-06-15", 1020, 1000), 0.05

    def assets(value, owed):
        return brentq(lambda v: call(v, vol, owed, 0.01)[0] - value, 100, 5000, xtol=1e-11)

    invert = np.vectorize(assets)
    for _ in range(15):
        after = invert(equity[1:], debt[1:])
        before = invert(equity[:-1], debt[1:] if returns == "market" else debt[:-1])
        vol = np.log(after / before).std(ddof=1) * np.sqrt(260)
    row = run_models(folder, AS_OF, "merton")["merton"].iloc[0]
    assert (row.asset_vol, row.asset_value) == pytest.approx((vol, after[-1]), rel=1e-8)


def test_counterparties_fall_back_when_their_shares_stop_trading(tmp_path):
    stopped = WALK[:"2021-05-31"]
    names = "A", "Quoted", "Supplied", "Outdated"
    given = {
        "equity_prices": pd.concat(
            quotes(name, market_cap=WALK if name == "A" else stopped) for name in names
        ),
        "balance_sheets": sheets(*names),
        "cds_spreads": f"date,A,Quoted\n2021-05-03,50,300\n{AS_OF},60,300\n",
        "entity_pds": "date,entity,pd\n2021-06-10,Supplied,0.2\n2021-04-30,Outdated,0.001\n",
        "placements": [{"date": AS_OF, "holder": "H", "entity": n, "amount": 1} for n in names],
    }
    for first, pd_of_a in ("merton", plain_pd(WALK, 1000, -0.005)), ("cds", 0.01):
        folder = one_firm(tmp_path, f"paths = 1000\npd_source = '{first}'", **given)
        found = run_models(folder, AS_OF, "merton")
        used = found["counterparty_exposures"].set_index("entity").pd.dropna().to_dict()
        assert used == pytest.approx({"A": pd_of_a, "Quoted": 0.05, "Supplied": 0.2})
        assert "frozen_counterparty_cds" in found.reasons("Quoted") - found.reasons("A")


@pytest.mark.slow
def test_publication_lag_delays_a_sheet(tmp_path):
    found = run_models(one_firm(tmp_path, "publication_lag_days = 30"), "2021-01-29", "merton")
    assert found["merton"].balance_date[0] == pd.Timestamp("2019-12-31")


def test_rates_that_are_absent_old_or_in_percent(tmp_path):
    folder = one_firm(tmp_path, rates="date,rate\n2020-06-30,0.9\n")
    assert {"old_rate", "rate_looks_like_percent"} <= run_models(folder, AS_OF, "merton").reasons()
    early = run_models(folder, "2020-06-29", "merton")
    assert early.run.statuses["merton"] == "skipped"
    assert "no_rate" in early.reasons()


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("", {("high", "level"), ("jumped", "change")}),
        ("alert_pd = 0.2\nalert_change_rise = 0.0001", {("jumped", "change"), ("tiny", "change")}),
        ("alert_change_ratio = 4\nhistory_years = 0", {("high", "level")}),
    ],
)
def test_alert_thresholds(tmp_path, settings, expected):
    recent = DAYS >= "2021-06-21"
    pds = {
        "high": np.where(DAYS >= "2021-03-01", 0.05, 0.04),
        "jumped": np.where(recent, 0.03, 0.01),
        "tiny": np.where(recent, 0.001, 0.0001),
        "recovered": np.where((DAYS.year == 2020) & (DAYS.month == 6), 0.06, 0.04),
    }
    folder = make_project(
        tmp_path,
        f"[merton]\npaths = 1000\n{settings}",
        entity_pds=pd.concat(quotes(name, pd=pd.Series(p, DAYS)) for name, p in pds.items()),
        placements=[{"date": AS_OF, "holder": "H", "entity": name, "amount": 1} for name in pds],
    )
    found = run_models(folder, AS_OF, "merton")
    alerts = found["early_warnings"]
    assert set(zip(alerts.entity, alerts.kind, strict=True)) == expected
    if not settings:
        assert alerts.since.astype(str).tolist() == ["2021-03-01", "2021-06-21"]
        ended = found["early_warning_history"].query("not active")
        spell = ended[["entity", "first_day", "last_day"]].astype(str).to_numpy().tolist()
        assert spell == [["recovered", "2020-06-01", "2020-06-30"]]
