"""PDs by rating, against the cohorts of the periods that followed."""

import math
from collections.abc import Iterator
from datetime import date

import numpy as np

from prudens.engine.context import Context
from prudens.models.backtest import auc
from prudens.tasks.backtest import verdicts
from prudens.tasks.backtest.forecasts import about, by_date, earlier, matured
from prudens.tasks.backtest.settings import BacktestSettings
from prudens.tasks.backtest.verdicts import Check
from prudens.tasks.credit.calibration import Calibration
from prudens.tasks.credit.tables import RATING_PDS
from prudens.tasks.outlook.tables import OUTLOOK_PDS


class _Cohorts:
    """Today's cohorts, compounded over a forecast's horizon."""

    def __init__(self, calibration: Calibration) -> None:
        self._calendar = calibration.calendar
        rows = calibration.ratings.rows.to_dict("records") if calibration.ratings else []
        self._counts = {(r["name"], r["period"]): (r["loans"], r["defaults"]) for r in rows}
        self._counted = {r["period"] for r in rows if r["source"] == "loans"}

    def periods(self, day: date, months: float) -> range:
        """Return the periods that make up a horizon; none if they do not fit it."""
        count, first = months / self._calendar.months, self._calendar.period(day) + 1
        fits = self._calendar.closes_period(day) and abs(count - round(count)) < 0.05 * count
        return range(first, first + round(count) if fits else first)

    def outcome(self, rating: str, periods: range) -> tuple[float, float] | None:
        """Return the first cohort's size, and the share that defaults at each period's rate."""
        if not periods or any((rating, period) not in self._counts for period in periods):
            return None
        counts = [self._counts[rating, period] for period in periods]
        return counts[0][0], 1 - math.prod(1 - defaults / loans for loans, defaults in counts)

    def latest(self, rating: str, periods: range) -> float | None:
        """Return the rate over as many periods, as last known when these began.

        The register's cohort is known a period late, once its cures are.
        """
        stop = periods.start - (periods.start - 1 in self._counted)
        found = self.outcome(rating, range(stop - len(periods), stop))
        return found[1] if found else None


def score_rates(context: Context, calibration: Calibration, followed: set[date]) -> Iterator[Check]:
    """Yield the checks of PDs. The outlook's are left where the register has `followed` its loans."""
    cohorts = _Cohorts(calibration)
    for model, table in (("credit", RATING_PDS), ("outlook", OUTLOOK_PDS)):
        for day, forecasts in by_date(matured(context, earlier(context, table))).items():
            if model == "credit" or day not in followed:
                yield from _one_date(context, model, forecasts, cohorts)


def _one_date(
    context: Context, model: str, forecasts: list[Check], cohorts: _Cohorts
) -> Iterator[Check]:
    run, correlation = forecasts[0], context.section(BacktestSettings).correlation
    periods = cohorts.periods(run["forecast_date"], run["horizon_months"])

    def check(rating: str | None, size: float, rate: float, pd: float, naive: float | None) -> Check:
        return (
            about(model, "default_rate", rating, run)
            | {"forecast": pd, "outcome": rate, "naive": naive, "source": "cohorts"}
            | verdicts.judge_count(size, size * rate, pd, correlation)
        )

    rated = [
        (each["rating"], *found, each["pd"], cohorts.latest(each["rating"], periods))
        for each in forecasts
        if (found := cohorts.outcome(each["rating"], periods))
    ]
    if not rated:
        return
    yield from (check(*each) for each in rated)
    sizes, rates, pds, naives = np.array([each[1:] for each in rated], float).T
    rate, pd, naive = (float(np.average(each, weights=sizes)) for each in (rates, pds, naives))
    yield check(None, float(sizes.sum()), min(rate, 1), min(pd, 1), None if math.isnan(naive) else naive)
    if len(rated) > 1 and 0 < rate < 1:
        area, events = auc(pds, sizes * rates, sizes), float(sizes.sum() * rate)
        low, high = np.clip(ends, 0, 1) if (ends := area.interval()) else (None, None)
        verdict = "too_few"
        if events >= verdicts.LEAST_EVENTS and low is not None:
            verdict = "green" if low > 0.5 else "yellow"
        yield about(model, "auc", None, run) | {
            **{"outcome": area.value, "naive": 0.5, "low": low, "high": high, "verdict": verdict},
            **{"cases": float(sizes.sum()), "events": events, "source": "cohorts"},
        }
