"""The market model's one step: each listed entity's weekly figures, and the alerts on them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context, Steps
from prudens.models._arrays import Floats
from prudens.models.market import lrmes, market_leverage, srisk
from prudens.models.merton.days import Days, latest, pick, pick_days
from prudens.models.merton.debt import unit_mismatches
from prudens.models.merton.quotes import Quotes
from prudens.schemas.notes import listing
from prudens.tasks.market import notes as reasons
from prudens.tasks.market.alerts import write_alerts
from prudens.tasks.market.betas import Fit, fit_entities
from prudens.tasks.market.settings import MarketSettings
from prudens.tasks.market.tables import MARKET_HISTORY, MARKET_RISK
from prudens.tasks.merton.records import Records
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.shared.series import as_floats, years_before


@dataclass(frozen=True)
class _Values:
    """An entity's equity and debt on each day of the history; NaN where there is none current."""

    equity: Floats
    debt: Floats
    price_date: Days
    balance_date: Days


def _start(context: Context) -> None:
    today = np.datetime64(context.as_of, "D")
    first = years_before(context.as_of, context.section(MarketSettings).history_years)
    earlier = np.arange(first, today)
    days = np.append(earlier[np.is_busday(earlier, weekmask="Fri")], today)
    records, prices = Records(context, days), context.data.frame("equity_prices")
    quotes = {str(entity): records.quotes(rows) for entity, rows in prices.groupby("entity")}
    values = _values(context, records, quotes, days)
    current = [name for name, one in values.items() if one.equity[-1] > 0 and one.debt[-1] > 0]
    _note_values(context, values)
    fits = fit_entities(context, quotes, current)
    pieces = [_history(context, name, days, values[name], fits.get(name)) for name in values]
    rows = pd.DataFrame({name: np.concatenate([p[name] for p in pieces]) for name in pieces[0]})
    rows = rows[rows["leverage"].notna()]
    context.write(MARKET_HISTORY, rows[MARKET_HISTORY.names])
    context.write(MARKET_RISK, rows.loc[rows["date"] == today, MARKET_RISK.names])
    write_alerts(context, rows[rows["entity"].isin(current)])


def _values(
    context: Context, records: Records, quotes: dict[str, Quotes], days: Days
) -> dict[str, _Values]:
    max_age_days = context.section(MertonSettings).max_quote_age_days
    assets, capital, short, long = (
        as_floats(records.sheets[name])
        for name in ("total_assets", "capital", "short_term_debt", "long_term_debt")
    )
    debts = np.where(assets - capital > 0, assets - capital, short + long)
    found = {}
    for entity, own in quotes.items():
        valued = ~np.isnan(own.market_value)
        quote = latest(own.days[valued], days, max_age_days)
        still = days - pick_days(own.moved_on, latest(own.days, days))
        quote[still > np.timedelta64(max_age_days, "D")] = -1
        sheet = records.sheet_on(entity, days, ~np.isnan(debts))
        debt = pick(debts, sheet)
        found[entity] = _Values(
            pick(own.market_value[valued], quote),
            np.where(debt > 0, debt, np.nan),
            pick_days(own.days[valued], quote),
            pick_days(records.dated, sheet),
        )
    return found


def _note_values(context: Context, values: dict[str, _Values]) -> None:
    unvalued = [name for name, one in values.items() if np.isnan(one.equity[-1])]
    if unvalued:
        context.note(reasons.NOT_VALUED.note("equity_prices", names=listing(unvalued, 20)))
    if names := [n for n, one in values.items() if np.isnan(one.debt[-1]) and n not in unvalued]:
        months = context.settings.max_snapshot_age_months
        context.note(
            reasons.NO_DEBT.note("balance_sheets", names=listing(names, 20), months=months)
        )
    for entity, one in values.items():
        if unit_mismatches(ratio := one.equity / one.debt)[-1]:
            context.note(reasons.UNITS_DIFFER.note(entity, leverage=1 + 1 / ratio[-1]))


def _history(
    context: Context, entity: str, days: Days, values: _Values, fit: Fit | None
) -> dict[str, np.ndarray]:
    settings = context.section(MarketSettings)
    max_age_days = context.section(MertonSettings).max_quote_age_days
    beta, mes, covar = fit.measures(days, max_age_days) if fit else np.full((3, len(days)), np.nan)
    lost = lrmes(beta, settings.crash)
    left = (1 - lost) * values.equity
    return vars(values) | {
        "entity": np.full(len(days), entity, object),
        "date": days,
        "leverage": market_leverage(values.debt, values.equity),
        "beta": beta,
        "lrmes": lost,
        "srisk": srisk(values.debt, values.equity, lost, settings.capital_ratio),
        "crash_ratio": left / (values.debt + left),
        "mes": mes,
        "delta_covar": covar,
    }


STEPS = Steps(_start)
