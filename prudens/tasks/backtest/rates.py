"""PDs by rating, against the cohorts of the periods that followed."""

import math
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
from pandas import DataFrame

from prudens.engine.context import Context
from prudens.models.backtest import auc
from prudens.system.cycle.calibration import Calibration
from prudens.tasks.backtest import verdicts
from prudens.tasks.backtest.forecasts import by_date, earlier, matured, row_labels
from prudens.tasks.backtest.settings import BacktestSettings
from prudens.tasks.backtest.tables import BACKTEST_RECORD
from prudens.tasks.backtest.verdicts import Check
from prudens.tasks.credit.tables import DEFAULT_COHORTS, RATING_PDS
from prudens.tasks.outlook.tables import OUTLOOK_PDS


class _Rated(NamedTuple):
    borrowers: float
    rate: float
    pd: float
    # NaN if no earlier rate was known.
    naive: float


class _Cohorts:
    """Today's cohorts, compounded over a horizon. `stored` has those that earlier runs knew."""

    def __init__(self, calibration: Calibration, stored: DataFrame) -> None:
        self._calendar = calibration.calendar
        rows = calibration.ratings.rows.to_dict("records") if calibration.ratings else []
        self._counts = {(r["name"], r["period"]): (r["loans"], r["defaults"]) for r in rows}
        last = stored.groupby("as_of", as_index=False)["date"].max()
        self._known = dict(
            zip(last["as_of"].dt.date, map(self._calendar.period, last["date"]), strict=True)
        )

    def with_outcomes(self, forecasts: list[Check]) -> dict[str, _Rated]:
        """Return one date's PDs with their outcomes, for the ratings that have one."""
        day = forecasts[0]["forecast_date"]
        periods = self._periods(day, forecasts[0]["horizon_months"])
        return {
            each["rating"]: _Rated(*found, each["pd"], self._latest(each["rating"], periods, day))
            for each in forecasts
            if (found := self._outcome(each["rating"], periods))
        }

    def _periods(self, day: date, months: float) -> range:
        """Return the periods that make up a horizon; none if they do not fit it."""
        count, first = months / self._calendar.months, self._calendar.period(day) + 1
        fits = self._calendar.closes_period(day) and abs(count - round(count)) < 0.05 * count
        return range(first, first + round(count) if fits else first)

    def _outcome(self, rating: str, periods: range) -> tuple[float, float] | None:
        """Return the first cohort's size, and the share that defaults at each period's rate."""
        if not periods or any((rating, period) not in self._counts for period in periods):
            return None
        counts = [self._counts[rating, period] for period in periods]
        return counts[0][0], 1 - math.prod(1 - defaults / loans for loans, defaults in counts)

    def _latest(self, rating: str, periods: range, day: date) -> float:
        """Return the rate over as many periods, up to the last that was known on `day`."""
        # A cohort is usually known a period late, once its cures are.
        stop = self._known.get(day, periods.start - 2) + 1
        found = self._outcome(rating, range(stop - len(periods), stop))
        return found[1] if found else math.nan


def score_rates(context: Context, calibration: Calibration, followed: set[date]) -> Iterator[Check]:
    """Yield the checks of PDs, and write the record of how well they order the ratings.

    The outlook's are left out at the dates from which the register has `followed` its borrowers.
    """
    cohorts = _Cohorts(calibration, earlier(context, DEFAULT_COHORTS))
    for model, table in (("credit", RATING_PDS), ("outlook", OUTLOOK_PDS)):
        dates = []
        for day, forecasts in by_date(matured(context, earlier(context, table))).items():
            run, rated = forecasts[0], cohorts.with_outcomes(forecasts)
            if rated and (model == "credit" or day not in followed):
                yield from _calibration(context, model, run, rated)
                if ordered := _discrimination(list(rated.values())):
                    yield row_labels(model, "auc", None, run) | ordered | {"source": "cohorts"}
                dates.append(run | {"rated": rated.values()})
        dates = verdicts.non_overlapping(dates)
        if pooled := _discrimination([each for run in dates for each in run["rated"]]):
            known = {"model": model, "measure": "auc"} | verdicts.span(dates)
            context.write(BACKTEST_RECORD, [known | pooled])


def _calibration(
    context: Context, model: str, run: Check, rated: dict[str, _Rated]
) -> Iterator[Check]:
    correlation = context.section(BacktestSettings).correlation
    sizes, *shares = np.array(list(rated.values()), float).T
    whole = _Rated(sizes.sum(), *(np.average(each, weights=sizes).clip(0, 1) for each in shares))
    for rating, (size, rate, pd, naive) in [*rated.items(), (None, whole)]:
        yield (
            row_labels(model, "default_rate", rating, run)
            | {"forecast": pd, "outcome": rate, "naive": None if math.isnan(naive) else naive}
            | verdicts.judge_count(size, size * rate, pd, correlation)
            | {"source": "cohorts"}
        )


def _discrimination(rated: list[_Rated]) -> Check | None:
    """Score the PDs as a ranking of borrowers. The naive rule gives them all one PD."""
    sizes, rates, pds, _ = np.array(rated, float).reshape(-1, 4).T
    events = float((sizes * rates).sum())
    if len(set(pds)) < 2 or not 0 < events < sizes.sum():
        return None
    found = verdicts.judge_auc(auc(pds, sizes * rates, sizes), events)
    return found | {"naive": 0.5, "cases": float(sizes.sum()), "events": events}
