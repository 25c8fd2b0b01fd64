"""The banks' balance sheets as a projection takes them, with a stated stand-in for each blank."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats
from prudens.models.solvency import Sheets
from prudens.tasks.solvency.settings import SolvencySettings

# A blank takes the bank's own figure from this many months before, at most.
_CARRIED_MONTHS = 24
_INCOMES = ("pre_provision_income", "net_income")
_CAPITALS = ("regulatory_capital", "tier1")
# A blank that takes its peers' figure takes one that this share of them is under.
_PEER_QUANTILE = 0.9
_LEAST_SHEETS = 3
_MOST_GROWTH = 0.5


@dataclass
class Assumptions:
    """The rows of `solvency_assumptions`, as they are found."""

    banks: list[str]
    found: list[pd.DataFrame] = field(default_factory=list)

    def add(
        self,
        which: Flags,
        figure: str,
        assumption: str,
        values: Any = np.nan,
        flatters: bool = False,
    ) -> None:
        columns = {"bank": self.banks, "figure": figure, "assumption": assumption, "value": values}
        self.found.append(pd.DataFrame(columns | {"flatters": flatters})[which])

    def rows(self) -> pd.DataFrame:
        return pd.concat(self.found).drop_duplicates(["bank", "figure"], keep="last")


class Reported:
    """What the banks report now, and what they reported before. Arrays go by bank."""

    def __init__(self, context: Context, banks: list[str]) -> None:
        self.settings, self.assumed = context.section(SolvencySettings), Assumptions(banks)
        self._banks = banks
        self._now = context.data.snapshot("balance_sheets").set_index("entity").loc[banks]
        rows = context.data.frame("balance_sheets")
        rows = rows[rows["entity"].isin(banks) & (rows["total_assets"] > 0)]
        latest = self._now["date"].reindex(rows["entity"]).to_numpy()
        # The latest sheet of a merged bank is the sum of several.
        rows = pd.concat([rows[rows["date"] < latest], self._now.reset_index()], ignore_index=True)
        days = self._now["date"].reindex(rows["entity"]).to_numpy() - rows["date"].to_numpy()
        self.history = rows.assign(age=(days / np.timedelta64(1, "D") * 12 / 365.25).round())
        self.assets, self.book_capital = self._stated("total_assets"), self._stated("capital")
        for name in _CAPITALS:
            self._blank_unfilled(name)

    def _blank_unfilled(self, name: str) -> None:
        """Take a capital of 0 as blank at a bank that has never filled in that return."""
        recent = self._within(_CARRIED_MONTHS)
        filled = recent["entity"][(recent[name].fillna(0) != 0) | (recent["rwa"] > 0)]
        unfilled = self._now.index[(self.book_capital > 0) & ~self._now.index.isin(filled)]
        self._now.loc[unfilled, name] = np.nan
        self.history.loc[self.history["entity"].isin(unfilled), name] = np.nan

    def column(self, name: str) -> Floats:
        """Return a figure. A blank takes the bank's last, scaled by its assets, or is NaN."""
        stated, recent = self._stated(name), self._within(_CARRIED_MONTHS)
        if name == "securities_duration":
            earlier = self._by_bank(recent[name], "last")
        elif name in _CAPITALS:
            apart = (recent[name] - recent["capital"]) / recent["total_assets"]
            earlier = self.book_capital + self._by_bank(apart, "last") * self.assets
        else:
            earlier = self._by_bank(_share(recent, name), "last") * self.assets
        self.assumed.add(np.isnan(stated) & ~np.isnan(earlier), name, "earlier", earlier)
        return np.where(np.isnan(stated), earlier, stated)

    def filled(
        self, name: str, assumption: str, stand_in: Any, matters: Any = True, flatters: bool = False
    ) -> Floats:
        """Return a figure with its blanks filled. One that `flatters` does so if others give it."""
        values = self.column(name)
        blank = np.isnan(values)
        self.assumed.add(blank & matters, name, assumption, stand_in, flatters and not blank.all())
        return np.where(blank, stand_in, values)

    def loans(self, listed: Flags) -> Floats:
        """Return the gross loans. They are 0 for a bank in the register that gives no total."""
        shares = self._stated("loans_total") / self.assets
        if np.isnan(shares).all():
            found = self.column("loans_total")
            self.assumed.add(np.isnan(found) & ~listed, "loans_total", "none", 0.0, flatters=True)
            return np.nan_to_num(found)
        high = min(1.0, float(np.nanquantile(shares, _PEER_QUANTILE, method="higher")))
        return self.filled("loans_total", "peers", high * self.assets * ~listed, ~listed)

    def income(self) -> tuple[Floats, Flags]:
        """Return the yearly income before tax, and whether provisions have been taken from it."""
        before, net = map(self._last_years_mean, _INCOMES)
        # An older figure is carried only if the last year has neither, or it could hide a loss.
        silent = np.isnan(before) & np.isnan(net)
        old_before, old_net = map(self.column, _INCOMES)
        before, net = np.where(silent, old_before, before), np.where(silent, old_net, net)
        gross = np.where(net > 0, net / (1 - self.settings.tax_rate), net)
        from_net, neither = np.isnan(before) & ~np.isnan(net), np.isnan(before) & np.isnan(net)
        self.assumed.add(from_net, "pre_provision_income", "net_income", gross)
        # A bank that gives no income may be making a loss.
        self.assumed.add(neither, "pre_provision_income", "none", 0.0, not neither.all())
        return np.nan_to_num(np.where(from_net, gross, before)), from_net

    def income_spread(self) -> Floats:
        """Return how much each bank's yearly income has varied; else the median bank's; else 0."""
        recent, spread = self._within(36), np.full(len(self._banks), np.nan)
        for name in ("net_income", "pre_provision_income"):
            shares = _share(recent, name)
            enough = self._by_bank(shares, "count") >= _LEAST_SHEETS
            spread = np.where(enough, self._by_bank(shares, "std"), spread)
        usual = 0.0 if np.isnan(spread).all() else np.nanmedian(spread)
        return np.asarray(np.nan_to_num(spread, nan=usual) * self.assets)

    def growth(self) -> float:
        """Return the yearly growth that is set, or else the median bank's; never under 0."""
        if self.settings.growth is not None:
            return self.settings.growth
        past = self._within(13).query("age >= 6").drop_duplicates("entity").set_index("entity")
        if past.empty:
            return 0.0
        grown = self._now["total_assets"].reindex(past.index) / past["total_assets"]
        rate = float(np.clip((grown ** (12 / past["age"])).median() - 1, 0, _MOST_GROWTH))
        self.assumed.add(np.full(len(self._banks), rate > 0), "growth", "history", rate)
        return rate

    def sheets(self, gap: Floats, income: Floats, foreign_share: Floats) -> Sheets:
        capital = self.filled(
            "regulatory_capital", "book_capital", self.book_capital, flatters=True
        )
        at_most = np.minimum(capital, self.book_capital)
        tier1 = self.filled("tier1", "book_capital", at_most, flatters=True)
        securities = self.filled("securities", "none", 0.0, flatters=True)
        stated = self._stated("securities_duration")
        longest = np.nanmax(np.append(stated, self.settings.duration))
        source = "peers" if longest > self.settings.duration else "setting"
        deposits = self.column("deposits")
        if np.isnan(deposits).all():
            deposits = self.filled("deposits", "none", 0.0)
        else:
            deposits = self.filled("deposits", "liabilities", (self.assets - capital).clip(0))
        return Sheets(
            capital - gap,
            self.assets,
            self.filled("rwa", "leverage", np.nan, flatters=True),
            tier1 - gap,
            income,
            securities,
            self.filled("securities_duration", source, longest, securities > 0),
            self.filled("rate_gap", "none", 0.0, flatters=True),
            self.filled("fx_position", "none", 0.0, flatters=True),
            foreign_share,
            deposits,
            self.filled("liquid_assets", "none", 0.0, deposits > 0),
        )

    def _stated(self, name: str) -> Floats:
        values: Floats = self._now[name].to_numpy(float, na_value=np.nan)
        return np.where(values == 0, np.nan, values) if name == "rwa" else values

    def _last_years_mean(self, name: str) -> Floats:
        """Return the mean of the last year's sheets, since one quarter's income is noisy."""
        return self._by_bank(_share(self._within(11), name), "mean") * self.assets

    def _within(self, months: int) -> pd.DataFrame:
        return self.history[self.history["age"] <= months]

    def _by_bank(self, values: "pd.Series[float]", how: str) -> Floats:
        found = values.groupby(self.history["entity"]).agg(how).reindex(self._banks)
        return np.asarray(found.to_numpy(float, na_value=np.nan))


def _share(rows: pd.DataFrame, name: str) -> "pd.Series[float]":
    shares = rows[name] / rows["total_assets"]
    # No bank has risk-weighted assets of 0: it is how some returns write a blank.
    return shares.where(shares > 0) if name == "rwa" else shares
