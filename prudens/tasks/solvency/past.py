"""The project's own history: to replay, and to build the adverse and severe scenarios from."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.solvency.losses import LEAD
from prudens.models.solvency.scenario import ShockPaths, bad_path
from prudens.schemas.periods import month_end, months_between
from prudens.tasks.solvency import notes as reasons
from prudens.tasks.solvency.banks import Projected
from prudens.tasks.solvency.register import home_currency
from prudens.tasks.solvency.settings import ADVERSE, SEVERE, SolvencySettings

# The share of the outlook's paths that is worse than each scenario.
_CHANCES = {ADVERSE: 0.05, SEVERE: 0.01}
# Of past twelve-month moves in rates, the currency and income, each takes this quantile.
_QUANTILES = {ADVERSE: 0.95, SEVERE: 1.0}
_LEAST_DATES = 8
_EMPTY_SERIES = pd.Series(dtype=float)


@dataclass(frozen=True)
class Past:
    """Series by month, with today as 0. Any may be empty."""

    # The common hazard, on the scale of the baseline's.
    hazard: "pd.Series[float]"
    rate: "pd.Series[float]"
    # The price of foreign currency, and that of collateral.
    currency: "pd.Series[float]"
    collateral: "pd.Series[float]"
    # The system's income before provisions, over its assets.
    income: "pd.Series[float]"


def read_past(context: Context, banks: Projected) -> Past:
    rates, basis = context.data.frame("rates"), banks.basis
    return Past(
        _hazard(context, banks),
        _monthly(context, rates.set_index("date")["rate"]),
        _monthly(context, _currency(context, banks)),
        _filled(basis.series[basis.prices]) if basis and basis.prices else _EMPTY_SERIES,
        _over_assets(context, banks, "pre_provision_income"),
    )


def built_in(context: Context, banks: Projected, past: Past, name: str) -> ShockPaths:
    """Return the adverse or the severe scenario."""
    future, quarters = banks.system.future, banks.system.quarters
    cycle = bad_path(future.multiples, _CHANCES[ADVERSE]).clip(1)
    if name == SEVERE:
        paths = {None: bad_path(future.multiples, _CHANCES[SEVERE])}
        stretches = {int(m): _cycle_from(banks, past, m) for m in past.hazard.index if m % 3 == 0}
        start, worst = max((paths | stretches).items(), key=lambda each: each[1][:quarters].sum())
        cycle = np.maximum(cycle, worst)
        if start is not None:
            day = month_end(context.as_of.year, context.as_of.month + start)
            context.note(reasons.WORST_STRETCH.note(name, day=day))

    def bad_year(moves: "pd.Series[float]") -> float:
        return max(0.0, float(moves.quantile(_QUANTILES[name]))) if moves.count() else 0.0

    earlier = past.income.shift(12)
    return ShockPaths(
        cycle,
        rate_shift=bad_year(past.rate.diff(12)),
        depreciation=bad_year(past.currency / past.currency.shift(12) - 1),
        income_cut=min(1.0, bad_year(1 - past.income / earlier.where(earlier > 0))),
    )


def replayed(
    context: Context, banks: Projected, past: Past, name: str, day: date
) -> ShockPaths | None:
    """Return the stretch that begins with the quarter to `day`, or None if it is not known."""
    start = months_between(context.as_of, day)
    months = start + 3 * np.arange(-1, banks.system.quarters + LEAD)

    def moved(series: "pd.Series[float]") -> Floats | None:
        """Return a series just before the stretch and in each quarter; its last value lasts."""
        covered = len(series) and series.index[0] <= months[0] and start <= series.index[-1]
        return np.interp(months, series.index, series) if covered else None

    rate, currency, collateral = map(moved, (past.rate, past.currency, past.collateral))
    found = ShockPaths(_cycle_from(banks, past, start))
    if start not in past.hazard.index:
        if rate is None and currency is None and collateral is None:
            context.note(reasons.REPLAY_UNKNOWN.note(name, day=day))
            return None
        context.note(reasons.REPLAY_WITHOUT_LOSSES.note(name, day=day))
        found = ShockPaths()
    if rate is not None:
        found = replace(found, rate_shift=rate[1:] - rate[0])
    if currency is not None:
        found = replace(found, depreciation=currency[1:] / currency[0] - 1)
    if collateral is not None:
        found = replace(found, collateral_haircut=1 - collateral[1:] / collateral[0])
    if (income := moved(past.income)) is not None and income[0] > 0:
        found = replace(found, income_cut=(1 - income[1:] / income[0]).clip(0, 1))
    return found


def _cycle_from(banks: Projected, past: Past, start: int) -> Floats:
    """Return the past's hazards over the baseline's. Where the past ends, the baseline goes on."""
    base = banks.system.future.baseline.common[0]
    hazards = past.hazard.reindex(start + 3 * np.arange(len(base))).to_numpy(float)
    return np.asarray(np.nan_to_num(hazards / base, nan=1.0))


def _hazard(context: Context, banks: Projected) -> "pd.Series[float]":
    """Return the past hazards. With no cohorts, net income under its median stands for losses."""
    if (cycle := banks.cycle) is None:
        return _EMPTY_SERIES
    if len(cycle.estimate):
        months = np.arange(cycle.past.start[0] + 1, cycle.past.end[-1] + 1)
        # A month stands for the quarter that it ends.
        middles = (cycle.past.start + cycle.past.end) / 2
        return pd.Series(np.exp(np.interp(months - 1.5, middles, cycle.estimate)), months)
    earned, system = _over_assets(context, banks, "net_income"), banks.system
    usual = system.credit.loss_rate * banks.loans.sum() / system.sheets.total_assets.sum()
    if earned.empty or not usual:
        return _EMPTY_SERIES
    lost = (earned.median() - earned).clip(lower=0) / (
        1 - context.section(SolvencySettings).tax_rate
    )
    return pd.Series(system.future.baseline.common.mean() * (1 + lost / usual))


def _over_assets(context: Context, banks: Projected, column: str) -> "pd.Series[float]":
    """Return the system's income over its assets, as the mean of each twelve months."""
    rows = banks.reported.history.dropna(subset=column).groupby("date")
    sums = rows[[column, "total_assets"]].sum()[rows.size() * 2 >= rows.size().max()]
    if len(sums) < _LEAST_DATES:
        return _EMPTY_SERIES
    return _monthly(context, sums[column] / sums["total_assets"]).rolling(12).mean().dropna()


def _currency(context: Context, banks: Projected) -> "pd.Series[float]":
    """Return the price at home of the project's currency, or else of the one that is most lent."""
    rows, home = context.data.frame("exchange_rates").query("rate > 0"), home_currency(context)

    def quotes(code: str) -> "pd.Series[float]":
        return rows[rows["currency"] == code].set_index("date")["rate"]

    if home != context.data.currencies.base:
        return 1 / quotes(home)
    lent = pd.Series(0.0, sorted(set(rows["currency"]) - {home}))
    if register := banks.register:
        codes = register.segments["currency"].to_numpy()[register.books.rows.segment]
        owed = pd.Series(register.books.rows.parts[:, [-1]].toarray().ravel()).groupby(codes).sum()
        lent = owed.reindex(lent.index, fill_value=0.0)
    if lent.any() or "USD" not in lent:
        return quotes(str(lent.idxmax())) if len(lent) else _EMPTY_SERIES
    return quotes("USD")


def _monthly(context: Context, values: "pd.Series[float]") -> "pd.Series[float]":
    months = [months_between(context.as_of, day) for day in values.index]
    return _filled(values.groupby(np.array(months, int)).mean())


def _filled(values: "pd.Series[float]") -> "pd.Series[float]":
    if (known := values.dropna()).empty:
        return _EMPTY_SERIES
    return known.reindex(range(known.index[0], known.index[-1] + 1)).interpolate()
