"""Default cohorts: from `default_history` where it covers a period, and else from the register."""

from dataclasses import dataclass

import pandas as pd

from prudens.engine.context import Context
from prudens.models.creditrisk import CohortEstimates, estimate_cohorts
from prudens.schemas.errors import PrudensError
from prudens.schemas.notes import Note, listing
from prudens.system.cycle.calendar import Calendar, history_calendar, register_calendar
from prudens.system.cycle.counting import (
    count_cohort,
    count_cures,
    followed,
    opened,
    status_snapshots,
)
from prudens.system.cycle.notes import (
    CURES_UNKNOWN,
    FEW_COHORTS,
    HISTORY_GAP,
    NO_DEFAULTS,
    NOT_CURED,
    NOT_CURED_UNSURE,
    PERIOD_ASSUMED,
    SNAPSHOT_MISSING,
)
from prudens.system.cycle.settings import CycleSettings
from prudens.warehouse.layers import Snapshot

_COUNTS = ["loans", "defaults"]
# Fewer than this hardly show how default rates vary.
_ENOUGH_COHORTS = 8
# With fewer, the share that cures may be off by a fifth or more.
_ENOUGH_OVERDUE = 30


@dataclass(frozen=True)
class Cohorts:
    """Cohorts by rating or by sector. The estimates go by `periods` and `names`."""

    # period, name, source, loans, defaults
    rows: pd.DataFrame
    periods: list[int]
    names: list[str]
    estimates: CohortEstimates


@dataclass(frozen=True)
class Cures:
    """The register's overdue borrowers at the ends of periods, and those not cured by the next."""

    overdue: int
    not_cured: int

    @property
    def rate_not_cured(self) -> float:
        return self.not_cured / self.overdue if self.overdue else 1.0

    def note(self) -> Note:
        if not self.overdue:
            return CURES_UNKNOWN.note("credit")
        sure = self.overdue >= _ENOUGH_OVERDUE or self.not_cured == self.overdue
        reason = NOT_CURED if sure else NOT_CURED_UNSURE
        return reason.note("credit", rate=self.rate_not_cured, borrowers=self.overdue)


def load_cohorts(context: Context) -> tuple[Calendar, Cohorts | None, Cohorts | None, Cures]:
    """Return the calendar, the cohorts by rating, those by which weights go, and the cures."""
    settings, history = context.section(CycleSettings), _history(context)
    sources = followed(context.data, status_snapshots(context.data), settings.shared_borrowers)
    snapshots = {each for each, source in sources.items() if each[0] == source}
    if history.empty:
        calendar = register_calendar(set(sources), settings.cohort_months)
    else:
        calendar = history_calendar(set(history["date"]), settings.cohort_months)
        if history["date"].nunique() == 1 and not settings.cohort_months:
            context.note(PERIOD_ASSUMED.note("default_history"))
    history = history.assign(period=history["date"].map(calendar.period), source="default_history")
    covered, by_sector = set(history["period"]), settings.weights_by == "sector"
    cohorts = {p: opened(own, sources) for p, own in calendar.windows(sources).items()}
    counted = [
        count_cohort(context.data, windows, sources, settings).assign(period=period, source="loans")
        for period, windows in cohorts.items()
        if windows and (by_sector or period not in covered)
    ]
    rated, sectors = history, None
    if counted:
        register = pd.concat(counted, ignore_index=True)
        held = [frozenset(map(settings.mapped, ratings)) for ratings in register["ratings"]]
        register["name"] = _worst(held, register, history)
        rated = pd.concat([history, register[~register["period"].isin(covered)]])
        if by_sector:
            sectors = _estimated(register.assign(name=register["sector"]), settings.pd_confidence)
    ratings = _estimated(rated, settings.pd_confidence)
    if ratings:
        _note_thin(context, ratings)
    _note_missing(context, calendar, snapshots, covered, ratings)
    pairs = (opened(own, sources) for own in calendar.pairs(sources))
    cures = [count_cures(context.data, own, sources, settings) for own in pairs if own]
    totals = Cures(sum(overdue for overdue, _ in cures), sum(still for _, still in cures))
    return calendar, ratings, sectors if by_sector else ratings, totals


def _note_missing(
    context: Context,
    calendar: Calendar,
    snapshots: set[Snapshot],
    covered: set[int],
    ratings: Cohorts | None,
) -> None:
    """Name the snapshots that the register skips, and the periods that have no cohort."""

    def days(periods: set[int]) -> str:
        return listing([str(calendar.end(period)) for period in sorted(periods)])

    told = set[int]()
    for gap, banks in calendar.gaps(snapshots).items():
        if lost := set().union(*banks.values()) - covered:
            names, day = listing(sorted(banks)), calendar.end(gap)
            context.note(SNAPSHOT_MISSING.note("loans", day=day, names=names, cohorts=days(lost)))
            told |= lost
    periods = ratings.periods if ratings else []
    if periods and (skipped := set(range(periods[0], periods[-1])) - set(periods) - told):
        context.note(
            HISTORY_GAP.note("default_history" if covered else "loans", cohorts=days(skipped))
        )


def _history(context: Context) -> pd.DataFrame:
    settings, rows = context.section(CycleSettings), context.data.frame("default_history")
    rows = rows.assign(date=rows["date"].dt.date, name=rows["rating"].map(settings.mapped))
    for row in rows[rows["defaults"] > rows["loans"]].head(1).itertuples():
        raise PrudensError(
            f"In default_history, rating {row.rating} has more defaults than loans on {row.date}. "
            "Give both as counts of borrowers."
        )
    return rows[~rows["rating"].isin(settings.left_out) & (rows["loans"] > 0)]


def _worst(held: list[frozenset[str]], register: pd.DataFrame, history: pd.DataFrame) -> list[str]:
    """Pick from each set the rating with the highest PD among borrowers who have only one."""
    alone = register.assign(name=[min(names) for names in held])[[len(n) == 1 for n in held]]
    totals = pd.concat([history, alone]).groupby("name")[_COUNTS].sum()
    pds = (totals["defaults"] / totals["loans"]).to_dict()
    return [max(names, key=lambda name: (pds.get(name, 0), name)) for names in held]


def _estimated(rows: pd.DataFrame, confidence: float) -> Cohorts | None:
    rows = rows.groupby(["period", "name", "source"])[_COUNTS].sum().reset_index()
    if rows.empty:
        return None
    loans, defaults = (
        rows.pivot(index="period", columns="name", values=column).fillna(0) for column in _COUNTS
    )
    estimates = estimate_cohorts(loans, defaults, confidence)
    return Cohorts(rows, [int(period) for period in loans.index], list(loans.columns), estimates)


def _note_thin(context: Context, ratings: Cohorts) -> None:
    found = list(zip(ratings.names, ratings.estimates.periods, ratings.estimates.pd, strict=True))
    if few := [name for name, periods, _ in found if periods < _ENOUGH_COHORTS]:
        context.note(FEW_COHORTS.note("credit", names=listing(few), least=_ENOUGH_COHORTS))
    if safe := [name for name, _, rate in found if rate == 0]:
        context.note(NO_DEFAULTS.note("credit", names=listing(safe)))
