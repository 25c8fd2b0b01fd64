"""The banks' balance sheets as a projection takes them, with a stated stand-in for each blank."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats
from prudens.models.solvency import Sheets
from prudens.models.warning.indicators import year_before
from prudens.system.banks.products import SHEETS
from prudens.system.banks.sheets import months_apart
from prudens.tasks.solvency.settings import SolvencySettings

_INCOMES = ("pre_provision_income", "net_income")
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
        prevents_pass: bool = False,
    ) -> None:
        columns = {"bank": self.banks, "figure": figure, "assumption": assumption, "value": values}
        self.found.append(pd.DataFrame(columns | {"flatters": prevents_pass})[which])

    def rows(self) -> pd.DataFrame:
        return pd.concat(self.found).drop_duplicates(["bank", "figure"], keep="last")


class Reported:
    """What the banks report now, and what they reported before. Arrays go by bank."""

    def __init__(self, context: Context, banks: list[str]) -> None:
        self.settings, self.assumed = context.section(SolvencySettings), Assumptions(banks)
        self._banks, self._sheets = banks, context.use(SHEETS)
        self._now, self._carried = self._sheets.stated.loc[banks], self._sheets.carried.loc[banks]
        rows = self._sheets.history[self._sheets.history["entity"].isin(banks)]
        latest = self._now["date"].reindex(rows["entity"]).set_axis(rows.index)
        self.history = rows.assign(age=months_apart(latest - rows["date"]))
        self.assets = self._stated("total_assets")

    def column(self, name: str) -> Floats:
        """Return a figure, and record where it is carried forward. A blank is NaN."""
        values: Floats = self._carried[name].to_numpy(float, na_value=np.nan)
        self.assumed.add(np.isnan(self._stated(name)) & ~np.isnan(values), name, "earlier", values)
        return values

    def filled(
        self,
        name: str,
        assumption: str,
        stand_in: Any,
        matters: Any = True,
        prevents_pass: bool = False,
    ) -> Floats:
        """Return a figure with its blanks filled. One prevents a pass only if others give it."""
        values = self.column(name)
        blank = np.isnan(values)
        self.assumed.add(
            blank & matters, name, assumption, stand_in, prevents_pass and not blank.all()
        )
        return np.where(blank, stand_in, values)

    def loans(self, listed: Flags) -> Floats:
        """Return the gross loans. They are 0 for a bank in the register that gives no total."""
        shares = self._stated("loans_total") / self.assets
        if np.isnan(shares).all():
            found = self.column("loans_total")
            self.assumed.add(
                np.isnan(found) & ~listed, "loans_total", "none", 0.0, prevents_pass=True
            )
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
        now = self._now.reset_index().sort_values("date", ignore_index=True)
        past = year_before(
            now, self.history[["entity", "date", "total_assets"]].sort_values("date")
        )
        grown, months = (
            now["total_assets"] / past["total_assets"],
            months_apart(now["date"] - past["date"]),
        )
        if grown.isna().all():
            return 0.0
        rate = float(np.clip((grown ** (12 / months)).median() - 1, 0, _MOST_GROWTH))
        self.assumed.add(np.full(len(self._banks), rate > 0), "growth", "history", rate)
        return rate

    def sheets(self, gap: Floats, income: Floats, foreign_share: Floats) -> Sheets:
        regulatory, tier1 = self._sheets.regulatory_capital, self._sheets.tier1_or_less
        capital = self.filled(
            "regulatory_capital", "book_capital", self._of_banks(regulatory), prevents_pass=True
        )
        core = self.filled("tier1", "book_capital", self._of_banks(tier1), prevents_pass=True)
        securities = self.filled("securities", "none", 0.0, prevents_pass=True)
        stated = self._stated("securities_duration")
        longest = np.nanmax(np.append(stated, self.settings.duration))
        source = "peers" if longest > self.settings.duration else "setting"
        deposits = self.column("deposits")
        if np.isnan(deposits).all():
            deposits = self.filled("deposits", "none", 0.0)
        else:
            deposits = self.filled("deposits", "liabilities", (self.assets - capital).clip(0))
        return Sheets(
            capital=capital - gap,
            total_assets=self.assets,
            rwa=self.filled("rwa", "leverage", np.nan, prevents_pass=True),
            tier1=core - gap,
            income=income,
            securities=securities,
            duration=self.filled("securities_duration", source, longest, securities > 0),
            rate_gap=self.filled("rate_gap", "none", 0.0, prevents_pass=True),
            fx_position=self.filled("fx_position", "none", 0.0, prevents_pass=True),
            foreign_share=foreign_share,
            deposits=deposits,
            liquid_assets=self.filled("liquid_assets", "none", 0.0, deposits > 0),
        )

    def _stated(self, name: str) -> Floats:
        return self._of_banks(self._now[name])

    def _of_banks(self, values: "pd.Series[float]") -> Floats:
        return np.asarray(values.reindex(self._banks).to_numpy(float, na_value=np.nan))

    def _last_years_mean(self, name: str) -> Floats:
        """Return the mean of the last year's sheets, since one quarter's income is noisy."""
        return self._by_bank(_share(self._within(11), name), "mean") * self.assets

    def _within(self, months: int) -> pd.DataFrame:
        return self.history[self.history["age"] <= months]

    def _by_bank(self, values: "pd.Series[float]", how: str) -> Floats:
        return self._of_banks(values.groupby(self.history["entity"]).agg(how))


def _share(rows: pd.DataFrame, name: str) -> "pd.Series[float]":
    return rows[name] / rows["total_assets"]
