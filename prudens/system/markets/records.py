"""A listed entity's quotes and balance sheets, as they were known on each day."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Ints
from prudens.models.merton.days import Days, latest, latest_published, pick, pick_days
from prudens.models.merton.quotes import Quotes, clean_quotes
from prudens.schemas.periods import months_before
from prudens.system.markets.pds import as_days, as_floats
from prudens.system.markets.settings import PdSettings


class Records:
    """The one reading of `equity_prices` and `balance_sheets`, for the models of share prices."""

    def __init__(self, context: Context, other_days: Days | None = None) -> None:
        """`other_days` are those that will be asked about, besides the quotes' and the run's."""
        settings = context.section(PdSettings)
        self._max_age_days = settings.max_quote_age_days
        # Each in its own currency, which is that of its market values.
        self.sheets = context.data.stated_sheets()
        self.dated, available = as_days(self.sheets["date"]), as_days(self.sheets["available_from"])
        lag = max(settings.publication_lag_days, context.data.stated_lags.get("balance_sheets", 0))
        lagged = self.dated + np.timedelta64(lag, "D")
        self._published = np.where(np.isnat(available), lagged, available)
        self._sheets_of = self.sheets.groupby("entity").indices
        self._calendar = np.union1d(
            as_days(context.data.frame("equity_prices")["date"].drop_duplicates()),
            as_days([context.as_of]) if other_days is None else other_days,
        )
        months = context.settings.max_snapshot_age_months
        self._oldest = as_days([months_before(day, months) for day in self._calendar.tolist()])

    def quotes(self, rows: pd.DataFrame) -> Quotes:
        """Return the usable quotes among one entity's rows of `equity_prices`."""
        price, given = as_floats(rows["price"]), as_floats(rows["market_cap"])
        quoted, shares = as_days(rows["date"]), as_floats(rows["shares"])
        # A count of shares stands until the next report, for as long as a balance sheet does.
        counted = shares > 0
        reported = latest(quoted[counted], quoted)
        reported[self._too_old(pick_days(quoted[counted], reported), quoted)] = -1
        value = np.where(
            given > 0, given, price * np.where(shares == 0, 0, pick(shares[counted], reported))
        )
        return clean_quotes(quoted, value, price, self._max_age_days)

    def sheet_on(self, entity: str, days: Days, usable: Flags) -> Ints:
        """Return the place in `sheets` of the `usable` one that is current on each day, or -1."""
        own = np.asarray(self._sheets_of.get(entity, []), np.int64)
        own = own[usable[own]]
        sheet = np.append(own, -1)[latest_published(self.dated[own], self._published[own], days)]
        sheet[self._too_old(pick_days(self.dated, sheet), days)] = -1
        return sheet

    def _too_old(self, dated: Days, on: Days) -> Flags:
        return dated < self._oldest[latest(self._calendar, on)]
