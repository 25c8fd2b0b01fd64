"""Why a capital ratio moved: its capital, its assets, or what the stress takes from it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from prudens.models._arrays import Floats
from prudens.report.causes import Split, Splitters, differ, members_split
from prudens.report.results import Results
from prudens.schemas.translations import translatable
from prudens.tasks.shared.causes import CAPITAL
from prudens.tasks.solvency.headlines import tested_scenario

_ASSETS = translatable("assets")
_STRESS = translatable("income and losses under stress")
# The other flows, such as dividends and runs, follow from these and from the ratio.
_FIRST_ROUND = (
    *("income", "provisions", "interest_margin", "bond_prices"),
    *("exchange_rate", "counterparties"),
)


@dataclass(frozen=True)
class _Path:
    """The two sides of a bank's ratio in each quarter, and the flows that strike it."""

    capital: Floats
    assets: Floats
    first_round: Floats

    def terms(self, quarter: int) -> dict[str, float]:
        start, then = self.capital[0], self.capital[quarter]
        return {CAPITAL: start, _STRESS: then - start, _ASSETS: self.assets[quarter]}

    def moved(self, later: "_Path") -> set[str]:
        pairs = {
            CAPITAL: (self.capital[0], later.capital[0]),
            _ASSETS: (self.assets, later.assets),
            _STRESS: (self.first_round, later.first_round),
        }
        return {cause for cause, pair in pairs.items() if differ(*pair)}


def _paths(results: Results, bank: str) -> dict[str, _Path]:
    """Return one bank's path, or those of all the banks that are in the system's ratio."""
    scenario = tested_scenario(results)
    if bank:
        rows = results.rows("solvency", scenario=scenario, bank=bank)
        weighted = rows[0].basis == "capital_ratio"
    else:
        weighted = results.rows("solvency_system", scenario=scenario)[0].basis == "capital_ratio"
        rows = results.rows("solvency", scenario=scenario)
    above, below = ("capital", "rwa") if weighted else ("tier1", "total_assets")
    found = {
        row.bank: results.arrays("capital_paths", scenario=scenario, bank=row.bank)
        for row in rows
        if row.basis == "capital_ratio" or not weighted
    }
    return {
        name: _Path(path[above], path[below], np.array([path[flow] for flow in _FIRST_ROUND]))
        for name, path in found.items()
    }


def _ratio(rows: list[dict[str, Any]]) -> float:
    capital, change, assets = (
        math.fsum(row[cause] for row in rows) for cause in (CAPITAL, _STRESS, _ASSETS)
    )
    return (capital + change) / assets


def _at_lowest(paths: dict[str, _Path]) -> dict[str, dict[str, float]]:
    together = sum(p.capital for p in paths.values()) / sum(p.assets for p in paths.values())
    return {bank: path.terms(int(np.argmin(together))) for bank, path in paths.items()}


def splitters(before: Results, after: Results) -> Splitters:
    def today(bank: str) -> Split:
        old, new = (
            {name: path.terms(0) for name, path in _paths(side, bank).items()}
            for side in (before, after)
        )
        return members_split(old, new, _ratio)

    def lowest(bank: str) -> Split:
        old, new = _paths(before, bank), _paths(after, bank)
        if old.keys() == new.keys():
            moved = set().union(*(old[name].moved(new[name]) for name in old))
            if len(moved) == 1:
                return Split(sole_cause=moved.pop())
        return members_split(_at_lowest(old), _at_lowest(new), _ratio)

    return {
        "capital_ratio": today,
        "bank_capital_ratio": today,
        "stressed_ratio": lowest,
        "bank_stressed_ratio": lowest,
    }
