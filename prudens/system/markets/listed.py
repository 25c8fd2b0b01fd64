"""Each listed entity's Merton history from the run's data, with notes on what stood in the way."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.merton.days import Days, latest, pick, pick_days
from prudens.models.merton.debt import default_points, unit_mismatches
from prudens.models.merton.history import Conventions, Status, merton_history
from prudens.models.merton.quotes import Quotes
from prudens.schemas.notes import Note, listing
from prudens.system.markets import notes as reasons
from prudens.system.markets.pds import (
    AGE_SETTING,
    MertonEstimate,
    PdSeries,
    PdSources,
    as_days,
    as_floats,
    years_before,
)
from prudens.system.markets.products import QUOTED_PDS
from prudens.system.markets.records import Records
from prudens.system.markets.settings import PdSettings

_OLD_RATE_DAYS = 100
_PERCENT_LIKE_RATE = 0.5
_MOST_SPLITS_NOTED = 3


def listed_entities(context: Context) -> dict[str, MertonEstimate]:
    prices = context.data.frame("equity_prices")
    if prices.empty:
        return {}
    estimator = _Estimator(context)
    listed = {
        str(name): estimator.estimate(str(name), rows) for name, rows in prices.groupby("entity")
    }
    unsplit = [name for name, one in listed.items() if one.solved[-1] and not one.debt_is_split]
    if unsplit:
        context.note(reasons.NO_DEBT_SPLIT.note("balance_sheets", names=listing(unsplit)))
    context.note(*estimator.rate_notes())
    return listed


class _Estimator:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._settings = settings = context.section(PdSettings)
        self._today = as_days([context.as_of])
        years = max(settings.history_years, settings.correlation_years)
        lookback = np.timedelta64(settings.alert_change_days + settings.max_quote_age_days, "D")
        self._start = years_before(context.as_of, years) - lookback
        self._rules = Conventions(
            window=settings.window,
            min_returns=min(settings.min_returns, settings.window),
            days_per_year=settings.days_per_year,
            max_age_days=settings.max_quote_age_days,
            iterative=settings.method == "iterative",
            count_balance_changes=settings.iterative_returns == "total",
        )
        rates = context.data.frame("rates")
        self._rate_days, self._rates = as_days(rates["date"]), as_floats(rates["rate"])

        self._records = Records(context)
        short, long, assets, capital = (
            as_floats(self._records.sheets[name])
            for name in ("short_term_debt", "long_term_debt", "total_assets", "capital")
        )
        weight = settings.long_term_debt_weight
        self._debts, self._split = default_points(short, long, assets, capital, weight)

    def estimate(self, entity: str, rows: pd.DataFrame) -> MertonEstimate:
        quotes = self._records.quotes(rows)
        days = np.union1d(quotes.days, self._today)
        sheet = self._records.sheet_on(entity, days, ~np.isnan(self._debts))
        debt = pick(self._debts, sheet)

        first = int(np.searchsorted(days, self._start))
        listed = MertonEstimate(
            merton_history(quotes, days, debt, self._rates_on(days), first, self._rules),
            balance_day=pick_days(self._records.dated, sheet)[-1],
            debt_is_split=bool(sheet[-1] >= 0 and self._split[sheet[-1]]),
            price_moved_on=pick_days(quotes.moved_on, latest(quotes.days, self._today))[0].item(),
            returns=(quotes.returns / np.sqrt(quotes.steps))[~np.isnan(quotes.returns)],
        )
        self._context.note(*self._obstacles(entity, listed))
        if listed.solved.any():
            self._context.note(*self._oddities(entity, quotes, debt[: len(quotes.days)]))
        return listed

    def _rates_on(self, days: Days) -> Floats:
        rates = pick(self._rates, latest(self._rate_days, days))
        return (
            rates if self._settings.rate is None else np.nan_to_num(rates, nan=self._settings.rate)
        )

    def rate_notes(self) -> Iterator[Note]:
        if not len(self._rates):
            if self._settings.rate is None:
                yield reasons.NO_RATE.note("rates", day=self._context.as_of)
            return
        last_day = self._rate_days[-1].item()
        if (self._context.as_of - last_day).days > _OLD_RATE_DAYS:
            yield reasons.OLD_RATE.note("rates", rate=self._rates[-1], day=last_day)
        odd = abs(self._rates) > _PERCENT_LIKE_RATE
        odd[:-1] &= self._rate_days[1:] > self._start
        for i in np.flatnonzero(odd)[-1:]:
            day = self._rate_days[i].item()
            yield reasons.RATE_LOOKS_LIKE_PERCENT.note("rates", rate=self._rates[i], day=day)

    def _obstacles(self, entity: str, listed: MertonEstimate) -> Iterator[Note]:
        history = listed.history
        if unsolved := np.count_nonzero(history.status[:-1] == Status.NOT_SOLVED):
            yield reasons.UNSOLVED_DAYS.note(entity, days=unsolved)
        match Status(history.status[-1]):
            case Status.STALE if day := listed.price_moved_on:
                yield reasons.STALE_PRICE.note(
                    entity, day=day, age=(self._context.as_of - day).days
                )
            case Status.STALE | Status.NO_MARKET_VALUE:
                yield reasons.NO_MARKET_VALUE.note(entity)
            case Status.NO_DEFAULT_POINT:
                months = self._context.settings.max_snapshot_age_months
                yield reasons.NO_DEFAULT_POINT.note(entity, months=months)
            case Status.SHORT:
                yield reasons.SHORT_PRICE_HISTORY.note(
                    entity, returns=history.returns[-1], needed=self._rules.min_returns
                )
            case Status.NOT_DAILY:
                yield reasons.PRICES_NOT_DAILY.note(entity)
            case Status.NOT_SOLVED:
                yield reasons.NOT_SOLVED.note(
                    entity,
                    equity=history.equity[-1],
                    volatility=history.equity_vol[-1],
                    default_point=history.default_point[-1],
                )

    def _oddities(self, entity: str, quotes: Quotes, debt: Floats) -> Iterator[Note]:
        """Note splits and mixed units, on the days that bear on the history."""
        since = int(np.searchsorted(quotes.days, self._start)) - self._rules.window
        splits = [split for split in quotes.splits if split.position >= since]
        for split in splits[-_MOST_SPLITS_NOTED:]:
            reason = reasons.SPLIT_ADJUSTED if split.adjusted else reasons.POSSIBLE_SPLIT
            yield reason.note(
                entity, ratio=split.price_ratio, day=quotes.days[split.position].item()
            )
        ratio = quotes.market_value / np.where(debt > 0, debt, np.nan)
        for i in np.flatnonzero(unit_mismatches(ratio) & (quotes.days >= self._start))[-1:]:
            yield reasons.UNITS_DIFFER.note(entity, ratio=ratio[i], day=quotes.days[i].item())


def current_pds(context: Context) -> PdSources:
    settings, quoted = context.section(PdSettings), context.use(QUOTED_PDS)
    listed = listed_entities(context)
    from_shares = {
        entity: PdSeries(
            "merton",
            one.history.days[one.solved],
            one.history.solution.pd[one.solved],
            -one.history.solution.distance_to_default[one.solved],
        )
        for entity, one in listed.items()
        if one.solved.any()
    }
    series = {"merton": from_shares, "cds": quoted.cds, "supplied": quoted.supplied}
    ages = {source: getattr(settings, setting) for source, setting in AGE_SETTING.items()}
    return PdSources(context.as_of, listed, series, ages | {"merton": settings.max_quote_age_days})
