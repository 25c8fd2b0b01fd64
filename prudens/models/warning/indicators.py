"""The ratios that a bank is judged on, and the points that each earns before any fit."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.models._arrays import Floats

_NEEDS = {
    "leverage_ratio": ("leverage_capital",),
    "regulatory_ratio": ("regulatory_capital", "rwa"),
    "tier1_ratio": ("tier1", "rwa"),
    "return_on_assets": ("net_income",),
    "pre_provision_return": ("pre_provision_income",),
    "npl_share": ("npl",),
    "allowance_share": ("allowance",),
    "wholesale_share": ("deposits",),
    "interbank_share": ("interbank_liabilities",),
    "liquid_share": ("liquid_assets",),
    "securities_share": ("securities",),
}
_AMOUNTS = sorted({"total_assets", "capital"}.union(*_NEEDS.values()))
_YEAR, _LEEWAY = pd.Timedelta(days=365), pd.Timedelta(days=185)


@dataclass(frozen=True)
class Indicator:
    """A ratio's scale of points, which runs straight from knot to knot and is flat beyond them.

    A point is one unit of the log odds of failure.
    """

    name: str
    area: str
    # Values of the ratio, from the safest to the worst.
    knots: tuple[float, ...]
    # The points added between each knot and the next.
    steps: tuple[float, ...]
    # A better indicator of the same thing. This one is used only where that one is not.
    stands_in_for: str = ""
    # Whether it needs an earlier sheet, which a new bank cannot have.
    looks_back: bool = False

    @property
    def needs(self) -> tuple[str, ...]:
        """The amounts of the current sheet that it needs, besides assets and capital."""
        return _NEEDS.get(self.name, ())

    def points(self, values: Floats) -> Floats:
        found: Floats = (self.progress(values) * self.steps).sum(axis=1)
        return found

    def progress(self, values: Floats) -> Floats:
        """Return, for each value and step, the share of the step that the value has gone."""
        knots = np.array(self.knots)
        gone: Floats = np.clip((values[:, None] - knots[:-1]) / np.diff(knots), 0, 1)
        return gone


_CAPITAL_KNOTS = (1, 0.3, 0.15, 0.1, 0.08, 0.06, 0.04, 0.02, 0, -0.1)
_CAPITAL_STEPS = (0.25, 0.5, 0.75, 0.75, 1.25, 1.5, 1.5, 1.25, 0.5)
INDICATORS = (
    Indicator("capital_ratio", "capital", _CAPITAL_KNOTS, _CAPITAL_STEPS, "leverage_ratio"),
    Indicator("regulatory_ratio", "capital", (0.16, 0.1, 0.08, 0), (0.5, 0.5, 1)),
    Indicator("tier1_ratio", "capital", (0.14, 0.08, 0.06, 0), (0.5, 0.5, 1), "regulatory_ratio"),
    Indicator("capital_change", "capital", (0, -0.25, -0.75), (0.4, 0.4), looks_back=True),
    Indicator("return_on_assets", "earnings", (0.02, 0, -0.02, -0.05, -0.2), (0.75, 1, 0.5, 0.5)),
    Indicator("earlier_return", "earnings", (0.01, -0.01, -0.05), (0.4, 0.4), looks_back=True),
    Indicator("npl_share", "asset_quality", (0, 0.02, 0.05, 0.1, 0.3), (0.5, 1, 1, 0.5)),
    Indicator(
        "allowance_share", "asset_quality", (0.005, 0.02, 0.05, 0.2), (0.5, 0.5, 0.5), "npl_share"
    ),
    Indicator("growth", "growth", (0.2, 0.5, 1), (0.5, 0.25), looks_back=True),
    Indicator("shrinkage", "growth", (0, 0.1, 0.3), (0.25, 0.25), looks_back=True),
    Indicator("wholesale_share", "funding", (0.05, 0.3, 0.7), (0.4, 0.4)),
    Indicator("interbank_share", "funding", (0.05, 0.3, 0.7), (0.4, 0.4), "wholesale_share"),
    Indicator("liquid_share", "funding", (0.3, 0.1, 0), (0.4, 0.4)),
    Indicator("securities_share", "funding", (0.3, 0.1, 0), (0.25, 0.25), "liquid_share"),
    Indicator("pre_provision_return", "earnings", (0.01, 0, -0.02, -0.05), (0.5, 0.75, 0.5)),
    Indicator("leverage_ratio", "capital", _CAPITAL_KNOTS, _CAPITAL_STEPS),
)


def ratios(sheets: pd.DataFrame) -> pd.DataFrame:
    """The ratios of each balance sheet that has assets and capital, by entity and date.

    `sheets` has `entity`, `date`, and any of the amounts of the dataset `balance_sheets`. A ratio
    is NaN where it lacks an amount, or the earlier sheet that it needs, whose date is `earlier`.
    A further amount, `leverage_capital`, gives a ratio that replaces book capital over assets.

    >>> sheets = pd.DataFrame({"entity": "A", "date": ["2009-12-31", "2010-12-31"],
    ...     "total_assets": [100, 125], "capital": [10, 10]})
    >>> ratios(sheets)[["capital_ratio", "capital_change", "growth"]].round(2).values.tolist()
    [[0.1, nan, nan], [0.08, -0.2, 0.25]]
    """
    if lacking := {"entity", "date", "total_assets", "capital"} - set(sheets.columns):
        raise ValueError(f"sheets lacks the columns {sorted(lacking)}; add them.")
    now = sheets.reindex(columns=_AMOUNTS).astype(float)
    now = now.assign(entity=sheets["entity"], date=pd.to_datetime(sheets["date"]).dt.as_unit("us"))
    now = now[(now["total_assets"] > 0) & now["capital"].notna()]
    now = now.sort_values(["date", "entity"], ignore_index=True)
    past = year_before(now, now[["entity", "date", "total_assets", "capital", "net_income"]])
    assets, rwa = now["total_assets"], now["rwa"].where(now["rwa"] > 0)
    years = (now["date"] - past["date"]).dt.days / _YEAR.days
    capital, before = now["capital"] / assets, past["capital"] / past["total_assets"]
    growth = (assets / past["total_assets"]).clip(upper=1e6) ** (1 / years) - 1
    found = {
        "capital_ratio": capital,
        "regulatory_ratio": now["regulatory_capital"] / rwa,
        "tier1_ratio": now["tier1"] / rwa,
        # A bank that had no capital has lost all of it, so that less of it never scores better.
        "capital_change": (capital / before - 1).mask(before <= 0, -1.0),
        "return_on_assets": now["net_income"] / assets,
        "earlier_return": past["net_income"] / past["total_assets"],
        "npl_share": now["npl"] / assets,
        "allowance_share": now["allowance"] / assets,
        "growth": growth,
        "shrinkage": -growth,
        "wholesale_share": 1 - capital - now["deposits"] / assets,
        "interbank_share": now["interbank_liabilities"] / assets,
        "liquid_share": now["liquid_assets"] / assets,
        "securities_share": now["securities"] / assets,
        "pre_provision_return": now["pre_provision_income"] / assets,
        "leverage_ratio": now["leverage_capital"] / assets,
    }
    keys = now[["entity", "date"]].assign(earlier=past["date"])
    return keys.join(pd.DataFrame(found).clip(-1e6, 1e6))


def year_before(sheets: pd.DataFrame, history: pd.DataFrame) -> pd.DataFrame:
    """Return, for each sheet, its entity's in `history` that is nearest a year before it.

    The row is NaN unless there is one from 6 to 18 months old. Both are in order of `date`.
    """
    return pd.merge_asof(
        sheets[["entity"]].assign(wanted=sheets["date"] - _YEAR),
        history,
        left_on="wanted",
        right_on="date",
        by="entity",
        direction="nearest",
        tolerance=_LEEWAY,
    )


def usable_indicators(banks: pd.DataFrame) -> tuple[Indicator, ...]:
    """The indicators that at least half of these banks' ratios give, less needless stand-ins.

    >>> sheets = pd.DataFrame({"entity": ["A"], "date": "2010-12-31", "total_assets": 100,
    ...     "capital": 10, "npl": 2, "allowance": 1})
    >>> [each.name for each in usable_indicators(ratios(sheets))]
    ['capital_ratio', 'npl_share']
    """
    known = banks.reindex(columns=names_of(INDICATORS)).notna().mean()
    given = set(known.index[known >= 0.5])
    return tuple(i for i in INDICATORS if i.name in given and i.stands_in_for not in given)


def names_of(indicators: Iterable[Indicator]) -> list[str]:
    return [each.name for each in indicators]
