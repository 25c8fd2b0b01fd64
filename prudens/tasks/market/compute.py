"""The market model's one step: each listed entity's weekly figures, and the alerts on them."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context, Steps
from prudens.models.market import lrmes, market_leverage, srisk
from prudens.models.merton.days import Days
from prudens.schemas.results.common import WORDING
from prudens.system.markets.pds import years_before
from prudens.tasks.market import notes as reasons
from prudens.tasks.market.betas import Fit, fit_entities
from prudens.tasks.market.settings import MarketSettings
from prudens.tasks.market.tables import MARKET_ALERTS, MARKET_HISTORY, MARKET_RISK
from prudens.tasks.market.values import Values, read_values
from prudens.tasks.merton.settings import MertonSettings


def _start(context: Context) -> None:
    today = np.datetime64(context.as_of, "D")
    first = years_before(context.as_of, context.section(MarketSettings).history_years)
    earlier = np.arange(first, today)
    days = np.append(earlier[np.is_busday(earlier, weekmask="Fri")], today)
    values = read_values(context, days)
    current = [name for name, one in values.items() if one.is_current]
    quotes = {name: one.weighed_quotes for name, one in values.items()}
    fits = fit_entities(context, quotes, current)
    pieces = [_history(context, name, days, values[name], fits.get(name)) for name in values]
    rows = pd.DataFrame({name: np.concatenate([p[name] for p in pieces]) for name in pieces[0]})
    rows = rows[rows["leverage"].notna()]
    context.write(MARKET_HISTORY, rows[MARKET_HISTORY.names])
    context.write(MARKET_RISK, rows.loc[rows["date"] == today, MARKET_RISK.names])
    _write_alerts(context, rows[rows["entity"].isin(current)])


def _history(
    context: Context, entity: str, days: Days, values: Values, fit: Fit | None
) -> dict[str, np.ndarray]:
    settings = context.section(MarketSettings)
    max_age_days = context.section(MertonSettings).max_quote_age_days
    beta, mes, covar = fit.measures(days, max_age_days) if fit else np.full((3, len(days)), np.nan)
    lost = lrmes(beta, settings.crash)
    left = (1 - lost) * values.equity
    return {
        "entity": np.full(len(days), entity, object),
        "date": days,
        "equity": values.equity * values.rate,
        "debt": values.debt * values.rate,
        "leverage": market_leverage(values.debt, values.equity),
        "beta": beta,
        "lrmes": lost,
        "srisk": srisk(values.debt, values.equity, lost, settings.capital_ratio) * values.rate,
        "crash_ratio": left / (values.debt + left),
        "mes": mes,
        "delta_covar": covar,
        "price_date": values.price_date,
        "balance_date": values.balance_date,
    }


def _write_alerts(context: Context, history: pd.DataFrame) -> None:
    """Write the alerts that stand, from the weekly rows of the entities that have one today."""
    settings, alerts = context.section(MarketSettings), []
    leverage, ratio = history["leverage"].to_numpy(), history["crash_ratio"].to_numpy()
    highest, lowest = settings.alert_leverage, settings.alert_crash_ratio
    kinds = (
        ("leverage", reasons.LEVERAGE_ALERT, leverage, highest, leverage >= highest),
        ("crash", reasons.CRASH_ALERT, ratio, lowest, ratio < lowest),
    )
    for entity, weeks in history.groupby("entity").indices.items():
        for kind, reason, values, threshold, alerted in kinds:
            if not alerted[weeks[-1]]:
                continue
            spell = weeks[np.flatnonzero(np.append(True, ~alerted[weeks]))[-1] :]
            value, since = values[weeks[-1]], history["date"].iloc[spell[0]].date()
            note = reason.note(str(entity), value=value, threshold=threshold, crash=settings.crash)
            alerts.append(
                {"entity": entity, "kind": kind, "value": value, "since": since}
                | {column: getattr(note, column) for column in WORDING}
            )
    context.write(MARKET_ALERTS, alerts)


STEPS = Steps(_start)
