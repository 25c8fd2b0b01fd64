"""The historical simulation and the named scenarios: today's loans at conditional PDs."""

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models.creditrisk import Portfolio, pd_multipliers
from prudens.models.creditrisk.adequacy import cycle_statistics
from prudens.schemas.settings.scenario import overlaid
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.settings import credit_scenarios
from prudens.system.scenarios.factors import LOAN_SHOCKS, Conditions, conditions_of
from prudens.system.scenarios.named import note_unapplied
from prudens.tasks.credit import tables
from prudens.tasks.credit.figures import Cover, distribution, loss_rows, summed_rows
from prudens.tasks.credit.settings import CreditSettings


def named_conditions(context: Context, calibration: Calibration) -> list[Conditions]:
    """Return the named scenarios, but none whose shocks all miss loans: it would look mild."""
    found, months = [], calibration.horizon_months
    for name, given in overlaid(
        context.settings.scenarios, credit_scenarios(context.settings)
    ).items():
        note_unapplied(context, name, given, LOAN_SHOCKS)
        if not given.shocks or given.shocks.keys() & LOAN_SHOCKS:
            found.append(conditions_of(context, calibration, name, given, months))
    return list(filter(None, found))


def write_conditions(
    context: Context, calibration: Calibration, scenarios: list[Conditions]
) -> None:
    months = calibration.horizon_months
    by_rating = context.section(CreditSettings).weights_by == "rating"
    pds = calibration.rating_pds(months) if by_rating else {}
    factors, conditions = [], []
    for scenario in scenarios:
        labels = {"scenario": scenario.name, "date": scenario.day}
        factors += [
            labels | {"factor": name, "value": value}
            for name, value in zip(calibration.factors, scenario.factors, strict=True)
        ]
        multipliers = (
            pd_multipliers(calibration.weights, scenario.factors)[:-1] * scenario.pd_multiple
        )
        conditions += [
            labels
            | {"weight_class": name, "multiplier": multiplier, "horizon_months": months}
            | {"pd": min(1.0, pds[name] * multiplier) if name in pds else None}
            for name, multiplier in zip(calibration.classes, multipliers, strict=True)
        ]
    context.write(tables.SCENARIO_FACTORS, factors)
    context.write(tables.CONDITIONAL_PDS, conditions)


def write_scenario_losses(
    context: Context,
    bank: str,
    book: Portfolio,
    cover: Cover,
    scenarios: list[Conditions],
    months: float,
) -> None:
    settings, rows = context.section(CreditSettings), []
    for scenario in scenarios:
        given = book.given(scenario.factors)
        if scenario.pd_multiple != 1:
            given = Portfolio(given.exposure, np.minimum(given.pd * scenario.pd_multiple, 1))
        losses = distribution(given, settings.levels, settings)
        rows += loss_rows(
            losses, cover, months, bank=bank, scenario=scenario.name, date=scenario.day
        )
    context.write(tables.CREDIT_SCENARIOS, rows)


def write_cycle(context: Context, months: float) -> None:
    """Write the system's row in each scenario, then the statistics of the past periods."""
    banks = context.read(tables.CREDIT_SCENARIOS)
    system = pd.DataFrame(summed_rows(banks, months, ["scenario", "date", "level"]))
    context.write(tables.CREDIT_SCENARIOS, system)
    past = pd.concat([banks, system]).dropna(subset=["date", "surplus_share"])
    days, var, surplus = (past[name].to_numpy() for name in ("date", "var_share", "surplus_share"))
    rows = []
    for at in past.fillna({"bank": ""}).groupby(["bank", "level"]).indices.values():
        first, cycle = past.iloc[at[0]], cycle_statistics(surplus[at])
        rows.append(
            {
                "bank": first["bank"],
                "level": first["level"],
                "periods": len(at),
                "deficits": cycle.deficits,
                "mean_var": np.mean(var[at]),
                "cover": (first["provisions"] + first["required_capital"] - first["provision_gap"])
                / first["exposure"],
                "mean_surplus": cycle.mean,
                "surplus_deviation": cycle.deviation,
                "variation": cycle.variation,
                "max_surplus": surplus[at[cycle.best]],
                "best_period": days[at[cycle.best]],
                "min_surplus": surplus[at[cycle.worst]],
                "worst_period": days[at[cycle.worst]],
                "horizon_months": months,
            }
        )
    context.write(tables.CREDIT_CYCLE, rows)
