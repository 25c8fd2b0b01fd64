"""The cohorts, macroeconomic series and recorded losses, as the mathematics takes them."""

import re

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.outlook import (
    History,
    Mix,
    Resolved,
    cohort_history,
)
from prudens.models.outlook.macro import Series
from prudens.models.outlook.severity import cover_shares
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold, suggestion
from prudens.schemas.periods import months_between
from prudens.system.cycle import notes as reasons
from prudens.system.cycle.basis import Basis
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.lenders import open_register
from prudens.system.cycle.moves import Moves, count_moves
from prudens.system.cycle.products import CALIBRATION
from prudens.system.cycle.settings import HORIZON_MONTHS, CollateralSettings, CycleSettings
from prudens.system.loans.register import Register
from prudens.system.loans.treatments import COUNTED

# Matched against a name without its case, accents or spaces, the likeliest first.
_PROPERTY = (
    "collateral|garantia",
    "hous(e(?!hold)|ing)|home|hpi|residen|dwelling|vivienda|^ipv",
    "propert|real.?estate|^cre[^a-z]|inm(ueble|obiliari)|imo(ve|biliari)",
)
_PRICE = re.compile("price|preci|preco|hpi|ipv|ind(ex|ice)|val(ue|or)")
_NO_INDEX = re.compile("growth|change|yoy|return|infla|varia|crec|ratio|rent|income|start|sales")
_MOST_DEFAULTS_A_FALL = 1.5


def load_history(context: Context, calibration: Calibration, moves: Moves | None) -> History:
    """Return the cohorts of `credit`, and the register's latest, whose cures are not yet known."""
    calendar, cohorts = calibration.calendar, calibration.ratings
    if cohorts is None:
        context.note(reasons.NO_COHORTS.note("outlook"))
        return cohort_history(np.zeros((0, 0)), np.zeros((0, 0)), calendar.months)
    loans, defaults = (
        cohorts.rows.pivot(index="period", columns="name", values=column).fillna(0).astype(float)
        for column in ("loans", "defaults")
    )
    if moves and moves.calendar == calendar and (last := max(moves.counts)) > loans.index[-1]:
        counts = {
            p: each[list(map(moves.ratings.index, cohorts.names))]
            for p, each in moves.counts.items()
        }
        if (ratio := _defaults_a_fall((defaults / loans).fillna(0), counts)) is not None:
            loans.loc[last] = held = counts[last].sum(axis=1)
            defaults.loc[last] = np.minimum(ratio * counts[last][:, -2], held)
            context.note(reasons.LATEST_COHORT.note("outlook", day=calendar.end(last), ratio=ratio))
    days = [min(calendar.end(period), context.as_of) for period in loans.index]
    ends = [
        (day - context.as_of).days * 12 / 365.25
        if calendar.in_days
        else months_between(context.as_of, day)
        for day in days
    ]
    if -ends[-1] >= max(HORIZON_MONTHS, 2 * calendar.months):
        context.note(reasons.OLD_COHORTS.note("outlook", day=days[-1]))
    return cohort_history(loans, defaults, calendar.months, ends)


def _defaults_a_fall(rates: pd.DataFrame, counts: dict[int, Floats]) -> float | None:
    """Return the cohorts' defaults over the register's falls, in the periods that both have.

    Return None if there are none, or if the register does not show the cohorts' defaults, as when
    it holds only performing loans. Its last period would then pass for a very good one.
    """
    both = [period for period in counts if period in rates.index]
    confirmed = sum(rates.loc[p].to_numpy() @ counts[p].sum(axis=1) for p in both)
    fallen = sum(counts[p][:, -2].sum() for p in both)
    ratio = float((confirmed + 1) / (fallen + 1))
    return ratio if both and confirmed <= _MOST_DEFAULTS_A_FALL * fallen else None


def monthly_series(context: Context) -> pd.DataFrame:
    """Return each series' mean in each month up to today's, with NaN where it has none."""
    rows = context.data.frame("macro_factors")
    rows = rows.assign(month=[months_between(context.as_of, day) for day in rows["date"]])
    table = rows.pivot_table(index="month", columns="factor", values="value")
    return table.reindex(range(min(table.index, default=0), 1))


def factor_series(context: Context, series: pd.DataFrame, period_months: float) -> pd.DataFrame:
    """Return the candidates of `credit`, with its lags and differences turned into months."""
    settings, factors = context.section(CycleSettings), {}
    for name in sorted(settings.factors or {*series.columns, *settings.series}):
        if (source := settings.series.get(name, name)) not in series:
            continue
        values = series[source].interpolate(limit_area="inside")
        if periods := settings.log_differences.get(name):
            logs = pd.Series(np.log(values.where(values > 0)))
            values = logs.diff(max(1, round(periods * period_months)))
        factors[name] = values.shift(round(settings.lags.get(name, 0) * period_months))
    return pd.DataFrame(factors, series.index)


def property_prices(names: list[str]) -> list[str]:
    """Return the names that say they are an index of property prices, the likeliest first."""
    indexes = [n for n in names if _PRICE.search(fold(n)) and not _NO_INDEX.search(fold(n))]
    return [n for kind in _PROPERTY for n in indexes if re.search(kind, fold(n))]


def price_series(context: Context, series: pd.DataFrame) -> str | None:
    """Return the name of the series that mortgage collateral follows, if one can be used."""
    name, names = context.section(CollateralSettings).collateral_prices, list(series.columns)
    if name and name not in names:
        hint = suggestion(name, names) if names else ""
        raise PrudensError(
            f"outlook.collateral_prices names '{name}', which is not in macro_factors by "
            f"{context.as_of}. Add the series, or remove the setting. {hint}".strip()
        )
    for each in (offered := property_prices(names) if name is None else [name] if name else []):
        if series[each].min() > 0 and Series.of(series[each].to_numpy(float)).usable:
            context.note(reasons.PRICES_USED.note("outlook", name=each))
            return str(each)
    context.note(
        reasons.PRICES_UNUSABLE.note("outlook", name=offered[0])
        if offered
        else reasons.NO_PRICES.note("outlook")
    )
    return None


def load_resolved(context: Context, mix: Mix, mean_balance: float) -> Resolved | None:
    """Return the recorded losses of the sectors that count. A large row stands for many loans."""
    settings, rows = context.section(CycleSettings), context.data.frame("loan_losses")
    rows = rows[(rows["defaulted"] > 0) & rows["loss"].notna()]
    if settings.sectors:
        rows = rows[rows["sector"].isin(settings.sectors) | rows["sector"].isna()]
    if (odd := rows["loss"].abs() > 2 * rows["defaulted"]).any():
        context.note(reasons.LOSSES_ODD.note("loan_losses", rows=odd.sum()))
    if (rows := rows[~odd]).empty:
        context.note(reasons.NO_LOSSES.note("outlook"))
        return None
    defaulted, loss, collateral = (
        rows[column].to_numpy(float, na_value=np.nan)
        for column in ("defaulted", "loss", "collateral")
    )
    day, lgd = rows["date"].max(), loss.sum() / defaulted.sum()
    context.note(reasons.LOSSES_USED.note("outlook", rows=len(rows), day=day, lgd=lgd))
    # The register's collateral is net of `mortgage_share`, so this must be too.
    share = settings.mortgage_share
    counted = share / (mix.mortgages + share * (1 - mix.mortgages)) if mix.mortgages else 1.0
    cover: Floats = counted * collateral / defaulted
    if np.isclose(mix.covers[0], 1):
        # Today's loans show no collateral, so what it recovered must count as theirs.
        cover[:] = np.nan
    dates = rows["date"].dt
    months = 12 * (dates.year - context.as_of.year) + dates.month - context.as_of.month
    return Resolved(
        months.to_numpy(float), defaulted, loss, cover, np.maximum(1, defaulted / mean_balance)
    )


def load_mix(context: Context, register: Register) -> tuple[Mix, float]:
    """Return the mix of the performing loans, and their mean balance."""
    columns = {"owed": "balance + undrawn"} | {
        name: name for name in ("cell", "mortgages", "other", "lgd", "pd", "provisions")
    }
    sample = f"key % {register.one_in} = 0 AND balance + undrawn > 0"
    loans = register.files.read(context.data, register.files.banks, columns, sample)
    if not (counts := register.treatment[loans["cell"]] == COUNTED).any():
        return Mix(mortgages=0), np.inf
    owed, mortgages, other, lgd = (loans[c][counts] for c in ("owed", "mortgages", "other", "lgd"))
    shares, held = owed / owed.sum(), mortgages + other
    covers = tuple(cover_shares(held / owed, shares))
    return Mix(float(shares @ lgd), covers, mortgages.sum() / (held.sum() or 1)), owed.mean()


def gather_basis(context: Context) -> Basis:
    calibration = context.use(CALIBRATION)
    register = open_register(context, calibration)
    names = calibration.ratings.names if calibration.ratings else []
    moves = count_moves(context, calibration, register) if register else None
    series = monthly_series(context)
    factors = factor_series(context, series, calibration.calendar.months)
    stated = context.section(CycleSettings).factors
    # A cohort's rate is that of its rating at the start, so ratings move once a cohort's period.
    months = max(1, round(calibration.calendar.months))
    mix, resolved, prices = Mix(), None, None
    if register and register.banks:
        mix, mean_balance = load_mix(context, register)
        prices = price_series(context, series) if mix.mortgages else None
        resolved = load_resolved(context, mix, mean_balance)
    return Basis(
        register=register,
        ratings=names,
        history=load_history(context, calibration, moves),
        moves=moves,
        matrix=moves.of_survivors(names, months) if moves and names else None,
        months=months,
        series=series,
        factors=factors,
        directions=[{"up": 1, "down": -1}.get(stated.get(name, ""), 0) for name in factors.columns],
        mix=mix,
        resolved=resolved,
        prices=prices,
    )
