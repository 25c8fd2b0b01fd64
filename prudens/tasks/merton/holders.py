"""Each holder's credit VaR, its limits, and the what-if at equal weights."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.merton import CreditVar, credit_var
from prudens.schemas.notes import listing
from prudens.schemas.results.table import ResultTable
from prudens.system.claims.counterparties import Book
from prudens.tasks.merton import notes as reasons
from prudens.tasks.merton import tables
from prudens.tasks.merton.settings import MertonSettings

_SIMULATED = ("var", "var_se", "es", "es_se")


def write_book(context: Context, book: Book) -> None:
    context.write(tables.COUNTERPARTY_EXPOSURES, book.claims.drop(columns="counterparty"))
    names = np.array(book.counterparties, object)
    pairs = np.nonzero(~np.eye(len(names), dtype=bool))
    common = book.kendall.common[pairs]
    enough = common >= context.section(MertonSettings).min_common_days
    context.write(
        tables.COUNTERPARTY_CORRELATIONS,
        {
            "entity": names[pairs[0]],
            "other_entity": names[pairs[1]],
            "correlation": book.correlation[pairs],
            "kendall_tau": np.where(enough, book.kendall.tau[pairs], np.nan),
            "common_days": common,
        },
    )
    if unknown := sorted(set(book.holders) - set(_total_assets(context))):
        context.note(reasons.NO_HOLDER_ASSETS.note("placements", names=listing(unknown)))
    if book.holders and (unused := sorted(_non_banks(context) - set(book.claims["entity"]))):
        context.note(reasons.UNKNOWN_NON_BANK.note("placements", names=listing(unused)))


def _total_assets(context: Context) -> dict[str, float]:
    sheets = context.data.snapshot("balance_sheets")
    known = sheets[sheets["total_assets"] > 0]
    return dict(zip(known["entity"], known["total_assets"], strict=True))


def _non_banks(context: Context) -> set[str]:
    return {
        context.data.spellings.entity(name) for name in context.section(MertonSettings).non_banks
    }


def holder_var(context: Context, name: str) -> None:
    book: Book = context.kept("book")
    settings = context.section(MertonSettings)
    levels = np.unique([*settings.levels, settings.loss_limit_level])
    assets = _total_assets(context).get(name, np.nan)
    holder = _Holder(context, settings, book, name, levels, assets)
    claims = book.claims[book.claims["holder"] == name]
    has_pd, in_banks = claims["counterparty"] >= 0, ~claims["entity"].isin(_non_banks(context))
    risk = holder.simulate(claims[has_pd], contributions=True)
    share = claims["exposure"][in_banks].sum() / assets
    row = holder.losses(risk) | {
        "mean_lgd": _mean_lgd(claims),
        "exposure_without_pd": claims["exposure"][~has_pd].sum(),
        "total_assets": assets,
        "share_in_banks": share,
    }
    with_default = risk
    if not has_pd.all():
        with_default = holder.simulate(claims)
        for figure in ("var", "es"):
            row[f"{figure}_with_default"] = getattr(with_default, figure)
            row[f"{figure}_with_default_se"] = getattr(with_default, f"{figure}_se")
        holder.alert_without_pd(claims[~has_pd], risk, with_default)
    holder.write(tables.COUNTERPARTY_VAR, row)
    holder.write_contributions(claims[has_pd], risk)
    holder.check_limits(share, risk, with_default)
    if (has_pd & in_banks).any():
        holder.write_what_if(claims[has_pd & in_banks])


def _mean_lgd(claims: pd.DataFrame) -> float:
    return min(float(np.average(claims["lgd_mean"], weights=claims["exposure"])), 1.0)


@dataclass(frozen=True)
class _Holder:
    context: Context
    settings: MertonSettings
    book: Book
    name: str
    # Those of the settings, and that of the loss limit.
    levels: Floats
    # NaN where unknown, which leaves every share empty and every limit unchecked.
    assets: float

    def simulate(self, claims: pd.DataFrame, contributions: bool = False) -> CreditVar:
        """Simulate claims, with counterparties in name order and those with no PD in default."""
        names = claims.groupby("entity")[["counterparty", "pd"]].first()
        place = names["counterparty"].to_numpy()
        known = np.flatnonzero(place >= 0)
        correlation = np.eye(len(names))
        correlation[np.ix_(known, known)] = self.book.correlation[
            np.ix_(place[known], place[known])
        ]
        return credit_var(
            claims["exposure"],
            names["pd"].fillna(1.0),
            correlation,
            claims["lgd_mean"],
            claims["lgd_sd"],
            counterparty=names.index.get_indexer(pd.Index(claims["entity"])),
            levels=self.levels,
            degrees_of_freedom=self.book.degrees_of_freedom,
            draws=self.settings.paths,
            seed=self.context.seed(f"counterparty_var/{self.name}"),
            contributions=contributions,
        )

    def losses(self, risk: CreditVar, scale: float = 1.0) -> dict[str, Any]:
        row = {
            name: scale * getattr(risk, name) for name in ("exposure", "expected_loss", *_SIMULATED)
        }
        shares = {
            "var_share": row["var"] / self.assets,
            "var_share_se": row["var_se"] / self.assets,
        }
        return {"level": self.levels} | row | shares

    def write(self, table: ResultTable, columns: dict[str, Any]) -> None:
        rows = pd.DataFrame({"holder": self.name} | columns)
        self.context.write(table, rows[rows["level"].isin(self.settings.levels)])

    def write_contributions(self, claims: pd.DataFrame, risk: CreditVar) -> None:
        if (parts := risk.contributions) is None or claims.empty:
            return
        exposure, repeats = claims.groupby("entity")["exposure"].sum(), len(self.levels)
        columns = {
            "level": np.repeat(self.levels, len(exposure)),
            "entity": np.tile(exposure.index, repeats),
            "exposure": np.tile(exposure, repeats),
            "expected_loss": np.tile(parts.expected_loss, repeats),
        }
        simulated = {name: getattr(parts, name).ravel() for name in _SIMULATED}
        self.write(tables.COUNTERPARTY_CONTRIBUTIONS, columns | simulated)

    def write_what_if(self, claims: pd.DataFrame) -> None:
        """Write the loss at equal weights. It scales with the amount, so one simulation serves."""
        within = claims["exposure"] / claims.groupby("entity")["exposure"].transform("sum")
        per_unit = self.simulate(claims.assign(exposure=within / claims["entity"].nunique()))
        amounts = {"equal_weights": claims["exposure"].sum()}
        if self.assets > 0:
            shares = self.settings.what_if_shares
            amounts |= {f"share_{share:g}": share * self.assets for share in shares}
        for scenario, amount in amounts.items():
            about = {
                "scenario": scenario,
                "exposure": amount,
                "share_in_banks": amount / self.assets,
            }
            self.write(tables.COUNTERPARTY_WHAT_IF, self.losses(per_unit, amount) | about)

    def alert_without_pd(self, claims: pd.DataFrame, risk: CreditVar, failed: CreditVar) -> None:
        self.context.note(
            reasons.EXPOSURE_WITHOUT_PD.note(
                self.name,
                amount=claims["exposure"].sum(),
                names=listing(sorted(set(claims["entity"]))),
                percent=100 * self.settings.loss_limit_level,
                without=self._var_at_limit(risk),
                with_default=self._var_at_limit(failed),
                lgd=_mean_lgd(claims),
            )
        )

    def check_limits(self, share: float, risk: CreditVar, with_default: CreditVar) -> None:
        settings = self.settings
        if _exceeds(share, settings.share_limit):
            self.context.breach(reasons.SHARE_LIMIT.breach(self.name, share, settings.share_limit))
        limit, level = settings.loss_limit, settings.loss_limit_level
        for rule, one in (
            (reasons.LOSS_LIMIT, risk),
            (reasons.LOSS_LIMIT_WITH_DEFAULT, with_default),
        ):
            if _exceeds(loss := self._var_at_limit(one) / self.assets, limit):
                error = one.var_se[self.levels == level][0] / self.assets
                breach = rule.breach(self.name, loss, limit, percent=100 * level, error=error)
                self.context.breach(breach)
                break

    def _var_at_limit(self, risk: CreditVar) -> float:
        return float(risk.var[self.levels == self.settings.loss_limit_level][0])


def _exceeds(share: float, limit: float) -> bool:
    # A holder that sits exactly at its limit must not breach it by rounding.
    return share > limit * (1 + 1e-12)
