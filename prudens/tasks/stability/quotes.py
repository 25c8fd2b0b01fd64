"""Weekly PDs: who can be measured in each week, and on which observations."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats
from prudens.models.spreads import MAX_PD
from prudens.models.stability.correlation import is_flat
from prudens.schemas.errors import PrudensError
from prudens.schemas.results.common import PDS
from prudens.system.markets.pds import PdSeries, as_days
from prudens.system.markets.products import QUOTED_PDS
from prudens.tasks.stability import notes as reasons
from prudens.tasks.stability.settings import StabilitySettings
from prudens.tasks.stability.tables import WEEKLY_PDS

_NO_QUOTES = PdSeries("", as_days([]), np.zeros(0), np.zeros(0))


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
    """One source's PDs of every entity, as any day saw them."""

    def __init__(self, quotes: dict[str, PdSeries], names: list[str], max_age_days: int) -> None:
        self._series = [_with_thresholds(quotes.get(name, _NO_QUOTES)) for name in names]
        self._max_age_days = max_age_days

    def on(self, days: list[date]) -> Floats:
        """Return the current PDs, as days by entities."""
        wanted = as_days(days)
        return self._table(days, [each.on(wanted, self._max_age_days) for each in self._series])

    def means_up_to(self, days: list[date]) -> Floats:
        """Return the mean of all PDs so far, as days by entities. It is 0 before the first."""
        wanted, means = as_days(days), []
        for each in self._series:
            counts = np.searchsorted(each.days, wanted, "right")
            means.append(np.append(0.0, each.pds.cumsum())[counts] / np.maximum(counts, 1))
        return self._table(days, means)

    def last_day(self, column: int) -> date | None:
        days = self._series[column].days
        return days[-1].item() if len(days) else None

    def _table(self, days: list[date], columns: list[Floats]) -> Floats:
        return np.ascontiguousarray(np.reshape(columns, (len(columns), len(days))).T)


def _with_thresholds(series: PdSeries) -> PdSeries:
    """Drop the PDs of 0 and cap those near 1, since neither has a finite threshold."""
    quoted = series.pds > 0
    pds = np.minimum(series.pds[quoted], MAX_PD)
    return PdSeries(series.source, series.days[quoted], pds, pds)


def _sources(context: Context, names: list[str]) -> tuple[_Source, _Source]:
    """Return the PDs from CDS quotes, and the supplied ones."""
    quoted = context.use(QUOTED_PDS)
    max_age_days = context.section(StabilitySettings).max_quote_age_days
    return _Source(quoted.cds, names, max_age_days), _Source(quoted.supplied, names, max_age_days)


def read_weeks(context: Context) -> list[Week]:
    """Return the weeks of the history, the run's date last, and note who is left out."""
    settings = context.section(StabilitySettings)
    quoted = context.use(QUOTED_PDS)
    # An entity whose every spread is zero is in neither source, and still deserves its note.
    names = sorted({*context.data.frame("cds_spreads")["entity"].unique(), *quoted.supplied})
    cds, supplied = _sources(context, names)
    days = _weekly(context.as_of, settings.history_weeks + settings.window + 1)
    rolling = cds.on(days), supplied.on(days)
    means = cds.means_up_to(days), supplied.means_up_to(days)
    period = _fixed_days(context) if settings.fixed_period else []
    fixed = [source.on(period) for source in (cds, supplied) if period]

    weeks = []
    for row in range(settings.window, len(days)):
        day, today = days[row], [series[row] for series in rolling]
        windows = fixed or [series[row - settings.window : row] for series in rolling]
        from_supplied = np.isnan(today[0]) & ~np.isnan(today[1])
        pds = np.where(from_supplied, today[1], today[0])
        window = np.where(from_supplied, windows[1], windows[0])
        long_run = np.where(from_supplied, means[1][row], means[0][row])
        complete = ~np.isnan(pds) & ~np.isnan(window).any(axis=0)
        usable = {names[i]: int(i) for i in np.flatnonzero(complete & ~is_flat(window))}
        weeks.append(Week(day, names, from_supplied, pds, long_run, window, usable))

    for column in range(len(names)):
        last = max(filter(None, (cds.last_day(column), supplied.last_day(column))), default=None)
        _note_entity(context, weeks[-1], column, last, names[column] in quoted.cds)
    return weeks


def past_pds(context: Context, week: Week, count: int) -> Floats:
    """Return the usable entities' last weekly PDs, each from the source that it uses this week."""
    cds, supplied = (
        source.on(_weekly(week.day, count)) for source in _sources(context, week.names)
    )
    return np.where(week.supplied, supplied, cds)[:, list(week.usable.values())]


def write_pds(context: Context, weeks: list[Week]) -> None:
    """Write today's PD from each source, and each week's from the source that it uses."""
    names = weeks[-1].names
    for source, quotes in zip(("cds", "supplied"), _sources(context, names), strict=True):
        current = pd.Series(quotes.on([context.as_of])[0], names).dropna()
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


def _weekly(last: date, count: int) -> list[date]:
    return [last - timedelta(weeks=back) for back in range(count - 1, -1, -1)]


def _fixed_days(context: Context) -> list[date]:
    """Return the fixed weeks, counted from their end so that every later run has one matrix."""
    first, last = context.section(StabilitySettings).fixed_period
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
        days = context.section(StabilitySettings).max_quote_age_days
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
