"""Why a capital ratio or a shortfall moved: capital, assets, or what the stress takes."""

import math
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import numpy as np

from prudens.models._arrays import Floats
from prudens.report.causes import MEMBERS, Members, Split, Splitters, differ, members_split
from prudens.report.results import Results
from prudens.report.shared_causes import CAPITAL
from prudens.schemas.translations import translatable
from prudens.tasks.solvency.headlines import tested_scenario
from prudens.tasks.solvency.settings import SolvencySettings

_ASSETS = translatable("assets")
_STRESS = translatable("income and losses under stress")
# The other flows, such as dividends and runs, follow from these and from the ratio.
_EARNINGS = ("income", "interest_margin")
_LOSSES = ("provisions", "bond_prices", "exchange_rate", "counterparties")
# As in the projection, a bank that lacks less than this share of its assets lacks nothing.
_ROUNDING = 1e-12


class _Paths:
    """One run's projections in the scenario that banks are held to, as banks by quarters."""

    def __init__(self, results: Results) -> None:
        scenario = tested_scenario(results)
        self.settings = results.section(SolvencySettings)
        # Both tables are in the order of the banks' names.
        self.banks = results.rows("solvency", scenario=scenario)
        self.places = {row.bank: place for place, row in enumerate(self.banks)}
        stored = results.arrays("capital_paths", scenario=scenario)
        self.columns: dict[str, Floats] = {
            name: np.nan_to_num(values).reshape(len(self.banks), -1)
            for name, values in stored.items()
            if values.dtype == float
        }
        self.basis = results.rows("solvency_system", scenario=scenario)[0].basis

    def ratio_terms(self, bank: str, *, lowest: bool) -> Members:
        """Return the terms of one bank's ratio, or of each bank that is in the system's."""
        rows = [self.banks[self.places[bank]]] if bank else self.banks
        weighted = (rows[0].basis if bank else self.basis) == "capital_ratio"
        names = [row.bank for row in rows if row.basis == "capital_ratio" or not weighted]
        capital, assets = (
            self.columns[side][[self.places[name] for name in names]]
            for side in (("capital", "rwa") if weighted else ("tier1", "total_assets"))
        )
        at = np.argmin(capital.sum(axis=0) / assets.sum(axis=0)) if lowest else 0
        return {
            name: {CAPITAL: own[0], _STRESS: own[at] - own[0], _ASSETS: below[at]}
            for name, own, below in zip(names, capital, assets, strict=True)
        }

    def shortfall_terms(self, banks: Iterable[str]) -> Members:
        """Return what each bank has and must have, for each of its two minimums."""
        found, least = {}, self.settings
        for bank in filter(self.places.__contains__, banks):
            capital, tier1, rwa, assets = (
                self.columns[name][self.places[bank]]
                for name in ("capital", "tier1", "rwa", "total_assets")
            )
            for_ratio = least.minimum_ratio * rwa if rwa.any() else rwa - math.inf
            required = np.array([for_ratio, least.minimum_leverage * assets]) - _ROUNDING * assets
            start = np.array([capital[:1], tier1[:1]])
            found[bank] = {CAPITAL: start, _STRESS: capital - capital[0], _ASSETS: required}
        return found


def _sole_cause(old: _Paths, new: _Paths) -> str:
    """Name the cause, if only one differs. Deposit runs and fire sales count as its effects."""
    common = [bank for bank in old.places if bank in new.places]
    was, now = ([side.places[bank] for bank in common] for side in (old, new))

    def moved(names: Iterable[str], where: Any = slice(None)) -> bool:
        return any(differ(old.columns[n][was][where], new.columns[n][now][where]) for n in names)

    # A bank earns nothing once it has failed, and that date depends on its capital.
    failures = [
        (old.banks[a].failure_quarter, new.banks[b].failure_quarter)
        for a, b in zip(was, now, strict=True)
    ]
    first_failure = np.fmin.reduce(np.array(failures, float).reshape(-1, 2), axis=1)
    standing = ~(np.arange(old.columns["capital"].shape[1]) > first_failure[:, None])
    causes = {
        MEMBERS: old.places != new.places,
        CAPITAL: moved(("capital", "tier1"), np.s_[:, 0]),
        _ASSETS: moved(("rwa", "total_assets")),
        _STRESS: moved(_LOSSES) or moved(_EARNINGS, standing),
    }
    found = [cause for cause, has_moved in causes.items() if has_moved]
    return found[0] if len(found) == 1 else ""


def _ratio(rows: list[dict[str, Any]]) -> float:
    capital, change, assets = (
        math.fsum(row[cause] for row in rows) for cause in (CAPITAL, _STRESS, _ASSETS)
    )
    return (capital + change) / assets


def _shortfalls(rows: list[dict[str, Any]]) -> list[float]:
    return [max(0.0, (row[_ASSETS] - row[CAPITAL] - row[_STRESS]).max()) for row in rows]


def splitters(before: Results, after: Results) -> Splitters:
    sides = _Paths(before), _Paths(after)
    sole_cause = cache(partial(_sole_cause, *sides))

    def today(bank: str) -> Split:
        old, new = (side.ratio_terms(bank, lowest=False) for side in sides)
        return members_split(old, new, _ratio)

    def lowest(bank: str) -> Split:
        if cause := sole_cause():
            return Split(sole_cause=cause)
        old, new = (side.ratio_terms(bank, lowest=True) for side in sides)
        return members_split(old, new, _ratio)

    def lacking(total: Callable[[list[float]], float], _system: str) -> Split:
        if cause := sole_cause():
            return Split(sole_cause=cause)
        short = sorted({row.bank for side in sides for row in side.banks if row.shortfall})
        old, new = (side.shortfall_terms(short) for side in sides)
        return members_split(old, new, lambda rows: total(_shortfalls(rows)))

    return {
        "capital_ratio": today,
        "bank_capital_ratio": today,
        "stressed_ratio": lowest,
        "bank_stressed_ratio": lowest,
        "capital_shortfall": partial(lacking, math.fsum),
        "banks_below": partial(lacking, lambda amounts: sum(map(bool, amounts))),
    }
