"""Reading the earlier official forecasts."""

from collections.abc import Iterable
from datetime import date

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.periods import months_before
from prudens.schemas.results import ResultTable
from prudens.tasks.backtest.settings import BacktestSettings
from prudens.tasks.backtest.verdicts import Check, horizon_end


def earlier(context: Context, table: ResultTable) -> pd.DataFrame:
    """Return a table's rows of the years that are scored, with entities under today's names."""
    since = months_before(context.as_of, 12 * context.section(BacktestSettings).years)
    rows = context.read_earlier(table, since)
    for column in {"bank", "entity"}.intersection(rows.columns):
        names = {
            name: context.data.spellings.entity(name) for name in rows[column].dropna().unique()
        }
        if any(old != new for old, new in names.items()):
            rows[column] = rows[column].map(names)
    return rows


def matured(context: Context, rows: pd.DataFrame) -> list[Check]:
    """Return the rows whose horizon has passed, each with its `forecast_date`."""
    found = [
        {str(name): cell for name, cell in row.items()} | {"forecast_date": row["as_of"].date()}
        for row in rows.to_dict("records")
    ]
    return [
        r for r in found if horizon_end(r["forecast_date"], r["horizon_months"]) <= context.as_of
    ]


def row_labels(model: str, measure: str, subject: str | None, forecast: Check) -> Check:
    """Return the columns of `backtests` that say which forecast a row scores."""
    return {
        "model": model,
        "measure": measure,
        "subject": subject,
        "forecast_date": forecast["forecast_date"],
        "horizon_months": forecast["horizon_months"],
        "forecast_run": forecast["run_id"],
        "provisional": False,
    }


def by_date(forecasts: Iterable[Check]) -> dict[date, list[Check]]:
    found: dict[date, list[Check]] = {}
    for each in forecasts:
        found.setdefault(each["forecast_date"], []).append(each)
    return found
