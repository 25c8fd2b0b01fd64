"""Weekly PDs: who can be measured in each week, and on which observations."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from prudens.models._arrays import Flags, Floats
from prudens.models.spreads import MAX_PD
from prudens.models.stability.correlation import is_flat
from prudens.schemas.errors import PrudensError
from prudens.schemas.reasons import stability as reasons
from prudens.schemas.results.common import PDS
from prudens.schemas.results.stability import WEEKLY_PDS
from prudens.tasks.context import Context
from prudens.tasks.quoted_pds import cds_pds, supplied_pds


@dataclass(frozen=True)
class Week:
    """Every quoted entity on one day. All of an entity's figures come from one source."""

    day: date
    names: list[str]
    supplied: Flags
    # NaN where there is no quote.
    pds: Floats
    long_run_pds: Floats
    # The observations for correlations, by entities.
    window: Floats
    # The column of each entity that has a PD and correlations.
    usable: dict[str, int]


class _Source:
    """The quotes of one dataset, as any day saw them."""

    def __init__(self, quotes: pd.DataFrame, names: list[str], max_age_days: int) -> None:
        values = np.ascontiguousarray(quotes.reindex(columns=names).to_numpy(float))
        quoted = values > 0
        # A first row of no quotes answers for the days before the data.
        self._days = np.append(np.datetime64("0001-01-01"), quotes.index.to_numpy("datetime64[D]"))
        self._values = np.vstack([np.full(len(names), np.nan), np.minimum(values, MAX_PD)])
        quoted = np.vstack([np.zeros(len(names), bool), quoted])
        self._latest = np.maximum.accumulate(quoted * np.arange(len(quoted))[:, None])
        self._sums = np.where(quoted, self._values, 0).cumsum(axis=0)
        self._counts = quoted.cumsum(axis=0)
        self._max_age = np.timedelta64(max_age_days, "D")

    def on(self, days: list[date]) -> Floats:
        """Days by entities: the last quote on or before each day, unless it is too old."""
        wanted = np.array(days, "datetime64[D]")
        rows = self._latest[np.searchsorted(self._days, wanted, "right") - 1]
        fresh = wanted[:, None] - self._days[rows] <= self._max_age
        return np.where(fresh, np.take_along_axis(self._values, rows, axis=0), np.nan)

    def mean_up_to(self, day: date) -> Floats:
        row = np.searchsorted(self._days, np.datetime64(day), "right") - 1
        return np.asarray(self._sums[row] / np.maximum(self._counts[row], 1))

    def last_day(self, column: int) -> date | None:
        row = self._latest[-1, column]
        return self._days[row].item() if row else None


def read_weeks(context: Context) -> list[Week]:
    """The weeks of the history, the run's date last. Writes the PDs, and notes who is left out."""
    settings = context.settings.stability
    frames = cds_pds(context), supplied_pds(context)
    # An entity whose every spread is zero is in neither frame, and still deserves its note.
    names = sorted({*context.data.frame("cds_spreads")["entity"].unique(), *frames[1].columns})
    cds, supplied = (_Source(frame, names, settings.max_quote_age_days) for frame in frames)
    days = _weekly(context.as_of, settings.history_weeks + settings.window + 1)
    rolling = cds.on(days), supplied.on(days)
    period = _fixed_days(context) if settings.fixed_period else []
    fixed = [source.on(period) for source in (cds, supplied) if period]

    weeks = []
    for row in range(settings.window, len(days)):
        day, today = days[row], [series[row] for series in rolling]
        windows = fixed or [series[row - settings.window : row] for series in rolling]
        from_supplied = np.isnan(today[0]) & ~np.isnan(today[1])
        pds = np.where(from_supplied, today[1], today[0])
        window = np.where(from_supplied, windows[1], windows[0])
        long_run = np.where(from_supplied, supplied.mean_up_to(day), cds.mean_up_to(day))
        complete = ~np.isnan(pds) & ~np.isnan(window).any(axis=0)
        usable = {names[i]: int(i) for i in np.flatnonzero(complete & ~is_flat(window))}
        weeks.append(Week(day, names, from_supplied, pds, long_run, window, usable))

    for source, series in zip(("cds", "supplied"), rolling, strict=True):
        current = pd.Series(series[-1], names).dropna()
        context.write(PDS, {"entity": current.index, "source": source, "pd": current.to_numpy()})
    context.write(
        WEEKLY_PDS,
        [
            {"date": week.day, "entity": name, "source": "supplied" if own else "cds", "pd": value}
            for week in weeks
            for name, own, value in zip(names, week.supplied, week.pds, strict=True)
            if value > 0
        ],
    )
    for column in range(len(names)):
        last = max(filter(None, (cds.last_day(column), supplied.last_day(column))), default=None)
        _note_entity(context, weeks[-1], column, last, names[column] in frames[0].columns)
    return weeks


def _weekly(last: date, count: int) -> list[date]:
    return [last - timedelta(weeks=back) for back in range(count - 1, -1, -1)]


def _fixed_days(context: Context) -> list[date]:
    """Counted back from the period's end, so that every later run has the same matrix."""
    first, last = context.settings.stability.fixed_period
    days = [day for day in _weekly(last, (last - first).days // 7 + 1) if day <= context.as_of]
    if len(days) < 3:
        raise PrudensError(
            f"fixed_period has under 3 weekly observations by {context.as_of}, and a run sees "
            "nothing later. Start it earlier, or remove it from [stability]."
        )
    if last > context.as_of:
        context.note(reasons.FIXED_PERIOD_CUT.note("fixed_period", day=days[-1]))
    return days


def _note_entity(
    context: Context, week: Week, column: int, last_quoted: date | None, has_cds: bool
) -> None:
    name, window = week.names[column], week.window[:, column]
    found, needed = int((window > 0).sum()), len(window)
    if last_quoted is None:
        context.note(reasons.NEVER_QUOTED.note(name))
        return
    if np.isnan(week.pds[column]):
        days = context.settings.stability.max_quote_age_days
        context.note(reasons.STALE_QUOTE.note(name, day=last_quoted, days=days))
        return
    if found < needed:
        context.note(reasons.SHORT_QUOTE_HISTORY.note(name, found=found, needed=needed))
    elif name not in week.usable:
        context.note(reasons.FLAT_QUOTES.note(name, needed=needed))
    if capped := int((np.append(window, week.pds[column]) >= MAX_PD).sum()):
        context.note(reasons.PD_CAPPED.note(name, cap=MAX_PD, weeks=capped))
    if week.supplied[column] and has_cds:
        context.note(reasons.SUPPLIED_PD_USED.note(name))
