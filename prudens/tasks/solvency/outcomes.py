"""From projections to the rows of the solvency model's tables."""

from typing import Any

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.solvency import Accounts, Projection
from prudens.models.solvency.projection import first_quarter
from prudens.models.solvency.scenario import ShockPaths, levels
from prudens.models.solvency.system import Draws, Outcome, joint_terms
from prudens.tasks.solvency import tables
from prudens.tasks.solvency.banks import Projected

_BASES = np.array(["leverage_ratio", "capital_ratio"])


def _quarters(found: Ints) -> Any:
    return pd.Series(found, dtype="Int64").mask(found < 0)


def write_paths(context: Context, name: str, banks: list[str], outcome: Outcome) -> None:
    found = outcome.projection
    flows = {**found.accounts.flows, "write_offs": outcome.write_offs}
    columns = {
        "capital": found.capital,
        "rwa": found.rwa,
        "capital_ratio": found.capital / found.rwa,
        "leverage_ratio": found.tier1 / found.total_assets,
        "tier1": found.tier1,
        "total_assets": found.total_assets,
        **{cause: np.insert(flow, 0, 0, axis=0) + 0.0 for cause, flow in flows.items()},
    }
    ends = len(found.capital)
    keys = {"bank": np.repeat(banks, ends), "quarter": np.tile(np.arange(ends), len(banks))}
    cells = {column: values[:, 0].T.ravel() for column, values in columns.items()}
    context.write(tables.CAPITAL_PATHS, pd.DataFrame({"scenario": name} | keys | cells))


def verdicts(name: str, banks: Projected, found: Projection, incomplete: Flags) -> pd.DataFrame:
    """Return a scenario's rows of `solvency`, but for the reverse test."""
    ratio, breach = found.ratio[:, 0], found.first_breach[0]
    buffer, failure = (first_quarter(each[:, 0]) for each in (found.buffer_room < 0, found.failed))
    worst_first = [failure >= 0, breach >= 0, buffer >= 0, incomplete]
    return pd.DataFrame(
        {
            "scenario": name,
            "bank": banks.names,
            "verdict": np.select(worst_first, tables.VERDICTS[:0:-1], tables.VERDICTS[0]),
            "start_ratio": ratio[0],
            "lowest_ratio": ratio.min(axis=0),
            "breach_quarter": _quarters(breach),
            "shortfall": found.shortfall[0],
            "lowest_quarter": ratio.argmin(axis=0),
            "buffer_quarter": _quarters(buffer),
            "failure_quarter": _quarters(failure),
            "lowest_leverage": (found.tier1 / found.total_assets)[:, 0].min(axis=0),
            "basis": _BASES[found.weighted.astype(int)],
            "provision_gap": banks.provision_gap,
        }
    )


def write_system(
    context: Context, name: str, scenario: ShockPaths, found: Projection, joint: Flags
) -> None:
    capital, assets = (each[:, 0] for each in joint_terms(found, joint))
    lacking = np.maximum.accumulate((-found.headroom[:, 0]).clip(0), axis=0)
    quarters = len(capital) - 1

    def path(values: Any, start: float = 0.0) -> Floats:
        return np.insert(levels(values, quarters), 0, start) + 0.0

    shocks = ("collateral_haircut", "rate_shift", "depreciation", "income_cut")
    rows = {
        "scenario": name,
        "quarter": range(quarters + 1),
        "ratio": capital / assets,
        "banks_below": (lacking > 0).sum(axis=1),
        "shortfall": lacking.sum(axis=1) + 0.0,
        "pd_multiple": path(scenario.cycle, 1) * path(scenario.pd_multiple, 1),
        **{shock: path(getattr(scenario, shock)) for shock in shocks},
        "basis": _BASES[int(found.weighted[joint].all())],
        "capital": capital,
        "assets": assets,
    }
    context.write(tables.SOLVENCY_SYSTEM, pd.DataFrame(rows))


def write_bridges(
    context: Context, name: str, banks: list[str], found: Projection, joint: Flags
) -> None:
    def with_system(own: Any, together: Floats) -> Floats:
        return np.column_stack([own[:, 0], together[:, 0]])

    capital, assets = map(with_system, found.terms, joint_terms(found, joint))
    flows = {
        cause: with_system(flow, np.asarray(flow)[..., joint].sum(axis=2))
        for cause, flow in found.accounts.flows.items()
    }
    lines = pd.DataFrame(Accounts(capital[0], flows).bridge(assets)).assign(
        bank=pd.Series([*banks, None])
    )
    rows = lines.melt("bank", var_name="cause", value_name="change").assign(scenario=name)
    context.write(tables.CAPITAL_BRIDGE, rows[rows["change"] != 0])


def write_draws(context: Context, banks: list[str], draws: Draws, assessed: Flags) -> None:
    """Write the chances and the fan. A bank whose loans are not `assessed` has no chance given."""
    first, paths = draws.first_breach, len(draws.first_breach)
    rows: dict[str, Any] = {"bank": banks, "paths": paths}
    for column, breached in (
        ("probability", first >= 0),
        ("first_year", (first >= 0) & (first <= 4)),
    ):
        # That no path breached does not make a breach impossible.
        shrunk = (breached.sum(axis=0) + 1) / (paths + 2)
        error = np.where(first[0] == 0, 0, np.sqrt(shrunk * (1 - shrunk) / paths))
        rows |= {column: breached.mean(axis=0), f"{column}_se": error}
    context.write(tables.BREACH_PROBABILITIES, pd.DataFrame(rows)[assessed])

    places = np.round(np.array(list(tables.FAN_LEVELS.values())) * (paths - 1)).astype(int)
    for quarter, (own, joint) in enumerate(zip(draws.ratio, draws.joint_ratio, strict=True)):
        ordered = np.sort(np.vstack([own.T, joint]), axis=1)[:, places]
        fan = pd.DataFrame(ordered, columns=list(tables.FAN_LEVELS))
        context.write(
            tables.CAPITAL_FAN, fan.assign(bank=pd.Series([*banks, None]), quarter=quarter)
        )
