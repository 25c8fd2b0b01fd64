"""The balance sheets as every model reads them: after mergers, with one meaning for each blank."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.datasets import BALANCE_SHEETS
from prudens.warehouse.endings import absorbed_by
from prudens.warehouse.inputs import Inputs

# A blank takes the bank's own figure from this many months before, at most.
CARRIED_MONTHS = 24
_CAPITALS = ("regulatory_capital", "tier1")
_CARRIED = [
    *(name for name in BALANCE_SHEETS.amounts if name not in ("total_assets", "capital")),
    "securities_duration",
]
_KEY = ["entity", "date"]


@dataclass(frozen=True, kw_only=True)
class BalanceSheets:
    """The sheets of banks and counterparties, with the columns of `balance_sheets`.

    A zero that only stands for a return that was not filed is blank, and a blank is NaN.
    """

    # Every sheet that has positive assets, in order of entity and date. Those of a bank that has
    # absorbed others are the sum of all. `tier1_or_less` is as the property of that name.
    history: pd.DataFrame
    # Indexed by entity: each current sheet as it is stated, and with its blanks carried forward.
    stated: pd.DataFrame
    carried: pd.DataFrame

    @property
    def regulatory_capital(self) -> "pd.Series[float]":
        """Capital as the regulator counts it, or book capital where none is filed."""
        return self.carried["regulatory_capital"].fillna(self.carried["capital"])

    @property
    def tier1_or_less(self) -> "pd.Series[float]":
        """Tier 1 capital or, where none is filed, the lower of book and regulatory capital."""
        return _tier1_or_less(self.carried)

    def eligible_capital(self, banks: Collection[str]) -> dict[str, tuple[str, float]]:
        """Return what each bank's large exposures are held against, as its name and its amount."""
        known = self.tier1_or_less.reindex(list(banks)).dropna()
        filed = self.carried["tier1"].notna().to_dict()
        return {str(n): ("tier1" if filed[n] else "capital", x) for n, x in known.items()}


def read_sheets(context: Context) -> BalanceSheets:
    current, past = context.data.snapshot("balance_sheets"), _with_absorbed(context.data)
    latest = current.set_index("entity")["date"].reindex(past["entity"]).to_numpy()
    rows = pd.concat([past[~(past["date"] >= latest)], current], keys=[False, True])
    rows = rows.reset_index(0, names="is_current").sort_values(_KEY, ignore_index=True)
    _blank_unfiled_zeros(rows)
    carried = rows.assign(**{name: _carried(rows, name) for name in _CARRIED})
    is_current = rows.pop("is_current")
    return BalanceSheets(
        history=rows.assign(tier1_or_less=_tier1_or_less(carried))[rows["total_assets"] > 0],
        stated=rows[is_current].set_index("entity"),
        carried=carried[is_current].set_index("entity")[rows.columns.drop("entity")],
    )


def book_capital(data: Inputs) -> dict[str, float]:
    """Return the capital on each current sheet that gives one. It is never carried forward."""
    sheets = data.snapshot("balance_sheets").dropna(subset="capital")
    return dict(zip(sheets["entity"], sheets["capital"], strict=True))


def months_apart(days: "pd.Series[pd.Timedelta]") -> "pd.Series[float]":
    return (days.dt.days * 12 / 365.25).round()


def _tier1_or_less(sheets: pd.DataFrame) -> "pd.Series[float]":
    return sheets["tier1"].fillna(sheets[["capital", "regulatory_capital"]].min(axis=1))


def _with_absorbed(data: Inputs) -> pd.DataFrame:
    """Return every sheet, with each absorbed bank's added to its successor's of the same date.

    Otherwise a merger would pass for growth, and the absorbed bank's losses would be forgotten.
    """
    rows, successors = data.frame("balance_sheets"), absorbed_by(data.ended)
    if not successors:
        return rows
    ends = pd.to_datetime(pd.Series({name: data.ended[name].day for name in successors}))
    parts = rows[rows["date"] < ends.reindex(rows["entity"]).to_numpy()]
    amounts, rows = list(BALANCE_SHEETS.amounts), rows.set_index(_KEY)
    added = parts.assign(entity=parts["entity"].map(successors)).groupby(_KEY)[amounts]
    rows[amounts] += added.sum(skipna=False).reindex(rows.index, fill_value=0.0)
    return rows.reset_index()


def _blank_unfiled_zeros(rows: pd.DataFrame) -> None:
    """Blank the zeros of a bank that has book capital, and has not lately filed that return."""
    # No bank has risk-weighted assets of 0.
    rows["rwa"] = rows["rwa"].where(rows["rwa"] > 0)
    for name in _CAPITALS:
        if (zero := (rows[name] == 0) & (rows["capital"] > 0)).any():
            rows[name] = rows[name].mask(zero & ~_files_lately(rows, name))


def _files_lately(rows: pd.DataFrame, capital: str) -> "pd.Series[bool]":
    return _is_recent(rows, (rows[capital].fillna(0) != 0) | rows["rwa"].notna())


def _carried(rows: pd.DataFrame, name: str) -> "pd.Series[float]":
    """Return a column in which a blank is the entity's last figure, scaled by its assets.

    A capital keeps its distance from book capital instead, so that it falls when that does.
    """
    stated = rows[name]
    if stated.count() in (0, len(stated)):
        return stated
    assets = rows["total_assets"].where(rows["total_assets"] > 0)
    scale = np.sign(assets) if name == "securities_duration" else assets
    base = rows["capital"] if name in _CAPITALS else 0.0
    share = (stated - base) / scale
    last = share.groupby(rows["entity"]).ffill().where(_is_recent(rows, share.notna()))
    if name in _CAPITALS:
        # The zeros of a bank that has since stopped filing must not live on as its capital.
        last = last.where(_files_lately(rows, name))
    return stated.fillna(base + last * scale)


def _is_recent(rows: pd.DataFrame, flags: "pd.Series[bool]") -> "pd.Series[bool]":
    """Tell, for each sheet, whether it or a recent one of its entity is flagged."""
    since = rows["date"].where(flags).groupby(rows["entity"]).ffill()
    return months_apart(rows["date"] - since) <= CARRIED_MONTHS
