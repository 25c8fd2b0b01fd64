"""The baseline's capital ratio of the system, against the ratio that a later run found."""

from collections.abc import Iterator

from prudens.engine.context import Context
from prudens.schemas.settings.scenario import BASELINE
from prudens.tasks.backtest.forecasts import about, earlier, matured
from prudens.tasks.backtest.verdicts import Check, horizon_end
from prudens.tasks.solvency.tables import SOLVENCY_SYSTEM

# A ratio that is off by more than this share of itself is a miss.
_TOLERANCE = 0.1


def score_capital(context: Context) -> Iterator[Check]:
    """Score each forecast of a year ahead. The naive rule is that the ratio does not change."""
    rows = earlier(context, SOLVENCY_SYSTEM)
    rows = rows[rows["scenario"] == BASELINE].assign(horizon_months=12)
    starts = rows[rows["quarter"] == 0]
    found = dict(
        zip(
            zip(starts["as_of"].dt.date, starts["basis"], strict=True), starts["ratio"], strict=True
        )
    )
    for each in matured(context, rows[rows["quarter"] == 4]):
        day, basis = each["forecast_date"], each["basis"]
        if (outcome := found.get((horizon_end(day, 12), basis))) is not None:
            near = abs(each["ratio"] - outcome) <= _TOLERANCE * abs(outcome)
            yield about("solvency", "capital_ratio", None, each) | {
                "forecast": each["ratio"],
                "outcome": outcome,
                "naive": found[day, basis],
                "verdict": "green" if near else "yellow",
                "source": "later_run",
            }
