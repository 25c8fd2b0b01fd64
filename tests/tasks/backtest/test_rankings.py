"""Rankings and alerts against failures, and which earlier runs are read."""

import numpy as np
import pandas as pd
import pytest

from prudens.engine.ingest import ingest
from prudens.engine.plans import stale_plans, with_older_record
from prudens.engine.project import Project
from prudens.schemas.periods import parse_date
from prudens.warehouse.runs import list_runs
from tests.commands import prudens, spawn
from tests.models.warning.systems import synthetic_system
from tests.pages import report, sections, words
from tests.support import make_project, run_models

YEARS = ["2008-12-31", "2009-12-31", "2010-12-31"]


def rows_of(found, table="backtests", **where):
    rows = found[table]
    return rows[np.all([rows[name] == value for name, value in where.items()], axis=0)]


def ladder(failing, banks=40):
    """Bank n has n + 1 units of capital. Bank 5 makes such losses that it ranks first."""
    sheets = [
        {"date": day, "entity": f"B{n}", "total_assets": 1000, "capital": 60 + n}
        | {"net_income": -100 if n == 5 else 10}
        for day in YEARS
        for n in range(banks)
        if n not in failing or day == YEARS[0]
    ]
    events = [{"date": "2009-06-30", "entity": f"B{n}", "event": "failure"} for n in failing]
    return {"balance_sheets": sheets, "events": events}


def test_a_ranking_is_scored_beside_capital_once_its_year_is_out(tmp_path):
    datasets = ladder([0, 5])
    datasets["events"] += [{"date": "2009-03-31", "entity": "B1", "event": "merger"}]
    first = run_models(make_project(tmp_path, **datasets), YEARS[0], "warning", "backtest")
    assert first["backtests"].empty
    early = run_models(tmp_path, "2009-09-30", "backtest")
    assert early["backtests"].empty
    places = early["backtest_failures"].set_index("entity")
    assert places[["rank", "naive_rank"]].T.to_dict("list") == {"B0": [2, 1], "B5": [1, 6]}

    found = run_models(tmp_path, YEARS[1], "backtest")
    assert found.run.models == ["backtest"]
    area, precision = found["backtests"].itertuples()
    assert (area.outcome, area.naive) == pytest.approx((1, 1 - 4 / (2 * 38)))
    assert (precision.outcome, precision.naive) == pytest.approx((1, (1 + 2 / 6) / 2))
    assert (area.cases, area.events, area.verdict) == (40, 2, "too_few")
    assert "too few outcomes" in words(report(tmp_path), "backtest")


def test_a_failing_model_heads_the_first_page_and_the_approved_run_is_scored(tmp_path):
    make_project(tmp_path, **ladder(range(30, 40)))
    run_models(tmp_path, YEARS[0], "warning")
    prudens(tmp_path, "approve", YEARS[0], "--by", "Head of unit").ok()
    run_models(tmp_path, YEARS[0], "warning")
    found = run_models(tmp_path, YEARS[1], "warning", "backtest")
    assert set(found["backtests"].forecast_run) == {f"{YEARS[0]}-v1"}
    assert "forecast_failing" in found.reasons("warning")
    front = words(report(tmp_path), "summary")
    assert "Failing against what has happened: Bank ranking (score)." in front
    assert "Contradicen" in words(report(tmp_path, "--language", "es"), "summary")
    assert "identical" in prudens(tmp_path, "reproduce", YEARS[1]).ok().out


def test_expected_failures_are_set_beside_the_real_number(tmp_path):
    sheets, events = synthetic_system(800, YEARS)
    make_project(tmp_path, balance_sheets=sheets, events=events)
    runs = [run_models(tmp_path, day, "warning", "backtest") for day in YEARS]
    [count] = rows_of(runs[-1], measure="failures").itertuples()
    by_year = events.date.dt.year.value_counts()
    assert (count.outcome, count.naive, count.verdict) == (by_year[2010], by_year[2009], "green")
    assert count.forecast == pytest.approx(runs[1]["bank_risk"].failure_probability.sum())
    [pooled] = rows_of(runs[-1], "backtest_record", measure="auc").itertuples()
    assert (pooled.forecasts, pooled.events) == (2, by_year[2009] + by_year[2010])
    assert pooled.low < pooled.outcome < pooled.high
    assert pooled.verdict == "green"
    assert "backtest" in sections(report(tmp_path))


def test_alerts_and_market_measures_are_scored_under_today_s_names(tmp_path):
    days = pd.bdate_range("2007-10-01", YEARS[0])
    # Shaky's shares swing wildly, though its books look the best.
    firms = {"Shaky": (0.08, 120), "Thin": (0.005, 60), "Calm": (0.005, 100), "Still": (0.005, 90)}
    swings = np.resize([1, -1], len(days)) * np.random.default_rng(0).uniform(0.8, 1.2, len(days))
    prices = pd.DataFrame({n: 100 * np.exp(size * swings) for n, (size, _) in firms.items()})
    make_project(
        tmp_path,
        "[merton]\nrate = 0.02",
        equity_prices=prices.assign(date=days).melt(
            "date", var_name="entity", value_name="market_cap"
        ),
        balance_sheets=[
            {"date": day, "entity": name, "total_assets": 1000, "capital": capital}
            for day in ("2007-06-30", "2008-06-30")
            for name, (_, capital) in firms.items()
        ],
        events="date,entity,event\n2009-05-01,Shaky,failure",
    )
    first = run_models(tmp_path, YEARS[0], "merton", "market")
    assert set(first["early_warnings"].entity) == {"Shaky"}
    make_project(tmp_path, entities="entity,aliases\nShaky Corp,Shaky")
    found = run_models(tmp_path, YEARS[1], "backtest")
    alerts = rows_of(found, subject="alerts").set_index("measure")
    assert alerts.outcome.to_dict() == {"auc": 1, "false_alarm_rate": 0, "hit_rate": 1}
    assert list(alerts.naive) == pytest.approx([1 / 3, 1 / 3, 0])
    areas = rows_of(found, measure="auc").set_index("subject")
    assert set(areas.index) == {"pd", "alerts", "leverage", "lrmes", "srisk", "mes", "delta_covar"}
    assert (areas.outcome["pd"], areas.outcome["mes"], areas.naive["pd"]) == (1, 1, 0)


def test_a_new_earlier_run_makes_only_the_last_period_stale(tmp_path):
    make_project(tmp_path, **ladder([0, 5]))
    models = ["warning", "backtest"]
    for day in [*YEARS, YEARS[0]]:
        run_models(tmp_path, day, *models)
    project = Project.load(tmp_path)

    def plans(only):
        return [ingest(project).plan(parse_date(day), project.settings, only) for day in YEARS]

    both = plans(models)
    assert stale_plans(project, both, named=False) == both[2:]
    assert stale_plans(project, both, named=True) == both[1:]
    assert stale_plans(project, plans(["warning"]), named=True) == []
    assert with_older_record(project, both) == {"backtest": 2}


@pytest.mark.slow
def test_a_backfill_builds_the_record_in_order_and_is_then_up_to_date(tmp_path):
    make_project(tmp_path, **ladder([0, 5]))
    backfill = ("backfill", "--from", "2008Q4", "--to", "2010Q4")
    assert "9 computed" in spawn(tmp_path, *backfill).ok().out
    runs = list_runs(Project.load(tmp_path).warehouse)
    for place, run in enumerate(runs):
        assert run.earlier["warning"] == [each.run_id for each in runs[:place]]
    assert "0 computed, 9 up to date" in spawn(tmp_path, *backfill).ok().out
    run_models(tmp_path, YEARS[0])
    again = spawn(tmp_path, *backfill).ok()
    assert "1 computed, 8 up to date" in again.out
    # All but the first and the last. From the second on, there is projected capital to score.
    assert "7 period(s) keep the backtest" in " ".join(again.err.split())
