"""Each listed entity's market value and debt, week by week."""

from dataclasses import dataclass, replace

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.merton.days import Days, latest, pick, pick_days
from prudens.models.merton.debt import unit_mismatches
from prudens.models.merton.quotes import Quotes
from prudens.schemas.notes import listing
from prudens.system.markets.pds import as_floats
from prudens.system.markets.records import Records
from prudens.tasks.market import notes as reasons
from prudens.tasks.merton.settings import MertonSettings
from prudens.warehouse.endings import UNSUPERVISED


@dataclass(frozen=True)
class Values:
    """An entity's figures on each day of the history; NaN where there is none current."""

    quotes: Quotes
    # Both in the currency of its balance sheet.
    equity: Floats
    debt: Floats
    # The project's currency for one unit of that.
    rate: Floats
    price_date: Days
    balance_date: Days

    @property
    def is_current(self) -> bool:
        return bool(self.equity[-1] > 0 and self.debt[-1] > 0)

    @property
    def weighed_quotes(self) -> Quotes:
        """Its quotes with market values in the project's currency, at the last known rate."""
        rate = np.append(np.nan, self.rate[~np.isnan(self.rate)])[-1]
        return replace(self.quotes, market_value=self.quotes.market_value * rate)


def read_values(context: Context, days: Days) -> dict[str, Values]:
    """Return each listed entity's values, and note those that have none on the last day."""
    records = Records(context, days)
    max_age_days = context.section(MertonSettings).max_quote_age_days
    assets, capital, short, long = (
        as_floats(records.sheets[name])
        for name in ("total_assets", "capital", "short_term_debt", "long_term_debt")
    )
    debts = np.where(assets - capital > 0, assets - capital, short + long)
    codes = np.append(records.sheets["currency"].fillna("").to_numpy(object), "")
    ended = {name: end.day for name, end in context.data.ended.items() if end.event != UNSUPERVISED}
    found = {}
    for entity, rows in context.data.frame("equity_prices").groupby("entity"):
        own = records.quotes(rows)
        valued = ~np.isnan(own.market_value)
        quote = latest(own.days[valued], days, max_age_days)
        still = days - pick_days(own.moved_on, latest(own.days, days))
        quote[still > np.timedelta64(max_age_days, "D")] = -1
        if entity in ended:
            quote[days >= np.datetime64(ended[str(entity)])] = -1
        sheet = records.sheet_on(str(entity), days, ~np.isnan(debts))
        debt = pick(debts, sheet)
        # With no current sheet, its currency is that of its last.
        last = np.append(-1, np.flatnonzero(records.sheets["entity"] == entity))[-1]
        found[str(entity)] = Values(
            own,
            pick(own.market_value[valued], quote),
            np.where(debt > 0, debt, np.nan),
            _rates(context, codes[np.where(sheet < 0, last, sheet)].tolist(), days),
            pick_days(own.days[valued], quote),
            pick_days(records.dated, sheet),
        )
        if found[str(entity)].is_current:
            owed = pick(debts, records.sheet_on(str(entity), own.days, debts > 0))
            _note_units(context, str(entity), own.market_value / owed)
    _note_gaps(context, {name: one for name, one in found.items() if name not in ended})
    if names := sorted(found.keys() & ended.keys()):
        context.note(reasons.ENDED.note("events", names=listing(names, 20)))
    return found


def _rates(context: Context, codes: list[str], days: Days) -> Floats:
    if not context.data.converts("balance_sheets"):
        return np.ones(len(days))
    quotes = map(context.data.currencies.quote, codes, days.tolist())
    return np.array([quote[1] if quote else np.nan for quote in quotes])


def _note_units(context: Context, entity: str, ratios: Floats) -> None:
    """Note if market value and debt seem to be in different units.

    `ratios` has their ratio on every quoted day, since a firm may have lost its value before the
    weekly history starts.
    """
    ratios = ratios[ratios > 0]
    if unit_mismatches(ratios)[-1:].any():
        context.note(reasons.UNITS_DIFFER.note(entity, leverage=1 + 1 / ratios[-1]))


def _note_gaps(context: Context, values: dict[str, Values]) -> None:
    valued = {name: one for name, one in values.items() if one.equity[-1] > 0}
    current = {name: one for name, one in valued.items() if one.is_current}
    months = context.settings.max_snapshot_age_months
    for reason, subject, names in (
        (reasons.NOT_VALUED, "equity_prices", values.keys() - valued.keys()),
        (reasons.NO_DEBT, "balance_sheets", valued.keys() - current.keys()),
        (reasons.NO_RATE, "exchange_rates", {n for n in current if np.isnan(current[n].rate[-1])}),
    ):
        if names:
            context.note(reason.note(subject, names=listing(sorted(names), 20), months=months))
