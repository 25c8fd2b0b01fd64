"""The risk factors that the settings and `macro_factors` offer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.creditrisk import FactorScale, scale_factor
from prudens.models.creditrisk.cohorts import LEAST_PERIODS
from prudens.models.creditrisk.factors import comovement, derive_series, is_flat
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import listing
from prudens.system.cycle.calendar import Calendar
from prudens.system.cycle.cohorts import Cohorts
from prudens.system.cycle.notes import FACTOR_UNUSABLE
from prudens.system.cycle.settings import IDIOSYNCRATIC, CycleSettings


@dataclass(frozen=True)
class Factor:
    """A factor of mean 1. One that the settings know only by its variance has no history."""

    variance: float
    scale: FactorScale | None
    # Transformed values by period number.
    history: "pd.Series[float]"

    def at(self, periods: list[int]) -> Floats:
        """Return its values in these periods, with NaN where it has none."""
        return np.asarray(self.history.reindex(periods), float)


def load_factors(
    context: Context, calendar: Calendar, cohorts: Cohorts | None
) -> dict[str, Factor]:
    """The factors that the given weights name or, with none given, the candidates."""
    settings, table = context.section(CycleSettings), _by_period(context, calendar)
    _check_names(settings, list(table.columns))
    named = sorted(set().union(*settings.weights.values()))
    offered = sorted(settings.factors or {*table.columns, *settings.series} - {IDIOSYNCRATIC})
    wanted = named if settings.weights else offered
    factors = {
        name: factor for name in wanted if (factor := _from_series(name, table, cohorts, settings))
    }
    # Factors with no series are calibrated only if there is no other, since they cannot be tracked.
    bare = named if settings.weights else [] if factors else sorted(settings.variances)
    for name in bare:
        if name not in factors:
            factors[name] = _from_variance(name, list(table.columns), settings)
    if unusable := [name for name in wanted if name not in factors]:
        context.note(FACTOR_UNUSABLE.note("credit", names=listing(unusable), least=LEAST_PERIODS))
    return dict(sorted(factors.items()))


def _from_variance(name: str, series: list[str], settings: CycleSettings) -> Factor:
    if name not in settings.variances:
        known = {*series, *settings.variances}
        hint = suggestion(name, known) if known and name not in known else ""
        raise PrudensError(
            f"credit.weights uses the factor '{name}', which has no variance. Give one in "
            f"credit.variances, or give its direction in credit.factors and {LEAST_PERIODS} or "
            f"more periods of it in macro_factors. {hint}".strip()
        )
    return Factor(settings.variances[name], None, pd.Series(dtype=float))


def _by_period(context: Context, calendar: Calendar) -> pd.DataFrame:
    """Each series' mean in each period that has ended, with a row for every period."""
    rows = context.data.frame("macro_factors")
    rows = rows.assign(period=rows["date"].dt.date.map(calendar.period))
    last = calendar.period(context.as_of)
    last -= calendar.end(last) > context.as_of
    table = rows.pivot_table(index="period", columns="factor", values="value")
    return table.reindex(range(min(table.index, default=last), last + 1))


def _check_names(settings: CycleSettings, series: list[str]) -> None:
    """A misspelt name would otherwise leave a lag unapplied, in silence."""
    known = {*series, *settings.factors, *settings.series}.union(*settings.weights.values())
    sections = {"lags": settings.lags, "log_differences": settings.log_differences}
    for section, names in sections.items():
        for name in sorted(set(names) - known) if series else ():
            raise PrudensError(
                f"credit.{section} names '{name}', which is no factor. {suggestion(name, known)}"
            )


def _from_series(
    name: str, table: pd.DataFrame, cohorts: Cohorts | None, settings: CycleSettings
) -> Factor | None:
    source = settings.series.get(name, name)
    if source not in table:
        return None
    try:
        values = derive_series(
            table[source], settings.lags.get(name, 0), settings.log_differences.get(name, 0)
        )
    except ValueError:
        raise PrudensError(
            f"The series {source} is not always above 0, so it has no logarithm. "
            f"Remove '{name}' from credit.log_differences."
        ) from None
    raw = pd.Series(values, table.index).dropna()
    if len(raw) < LEAST_PERIODS or is_flat(np.asarray(raw, float)):
        return None
    direction, moves = settings.factors.get(name), np.nan
    if cohorts:
        moves = comovement(np.asarray(raw.reindex(cohorts.periods), float), cohorts.estimates)
    if np.isnan(moves) and (direction is None or (cohorts and not settings.weights)):
        return None
    scale = scale_factor(raw, direction or ("up" if moves >= 0 else "down"))
    history = pd.Series(scale.transform(raw), raw.index)
    return Factor(settings.variances.get(name, scale.variance), scale, history)
