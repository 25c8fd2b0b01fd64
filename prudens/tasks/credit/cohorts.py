"""Default cohorts: from `default_history` where it covers a period, and else from the register."""

from dataclasses import dataclass

import pandas as pd

from prudens.engine.context import Context
from prudens.models.creditrisk import CohortEstimates, estimate_cohorts
from prudens.schemas.errors import PrudensError
from prudens.schemas.notes import listing
from prudens.tasks.credit.calendar import Calendar, history_calendar, register_calendar
from prudens.tasks.credit.counting import count_cohort, status_snapshots
from prudens.tasks.credit.notes import FEW_COHORTS, NO_DEFAULTS, PERIOD_ASSUMED
from prudens.tasks.credit.settings import CreditSettings

_COUNTS = ["loans", "defaults"]
# Fewer than this hardly show how default rates vary.
_ENOUGH_COHORTS = 8


@dataclass(frozen=True)
class Cohorts:
    """Cohorts by rating or by sector. The estimates go by `periods` and `names`."""

    # period, name, source, loans, defaults
    rows: pd.DataFrame
    periods: list[int]
    names: list[str]
    estimates: CohortEstimates


def load_cohorts(context: Context) -> tuple[Calendar, Cohorts | None, Cohorts | None]:
    """The calendar, the cohorts by rating, and those by which factor weights go."""
    settings, history = context.section(CreditSettings), _history(context)
    snapshots = status_snapshots(context.data)
    if history.empty:
        calendar = register_calendar(snapshots, settings.cohort_months)
    else:
        calendar = history_calendar(set(history["date"]), settings.cohort_months)
        if history["date"].nunique() == 1 and not settings.cohort_months:
            context.note(PERIOD_ASSUMED.note("default_history"))
    history = history.assign(period=history["date"].map(calendar.period), source="default_history")
    covered, by_sector = set(history["period"]), settings.weights_by == "sector"
    counted = [
        count_cohort(context.data, windows, settings).assign(period=period, source="loans")
        for period, windows in calendar.windows(snapshots).items()
        if by_sector or period not in covered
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
    return calendar, ratings, sectors if by_sector else ratings


def _history(context: Context) -> pd.DataFrame:
    settings, rows = context.section(CreditSettings), context.data.frame("default_history")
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
