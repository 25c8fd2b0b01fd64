"""The joint simulation and its tables."""

import math

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models.stress import CHANNELS, Estimate, JointLosses, LossFigures, simulate
from prudens.schemas.notes import listing
from prudens.system.claims.instability import shocks_of
from prudens.tasks.stress import notes as reasons
from prudens.tasks.stress import tables
from prudens.tasks.stress.channels import Stressed
from prudens.tasks.stress.settings import StressSettings

_FEWEST_TAIL_DRAWS = 50
# The stored distribution runs to the loss that this many draws pass.
_POINTS, _LAST_DRAWS = 101, 20


def write_simulation(context: Context, stressed: Stressed) -> None:
    settings = context.section(StressSettings)
    if set(stressed.channels) <= {"interbank"} and not (
        settings.random_failures or stressed.system.seeds(stressed.system.already_lost).any()
    ):
        context.note(reasons.NOT_SIMULATED.note("simulation"))
        return
    found = simulate(
        stressed.system,
        draws=settings.draws,
        levels=sorted(set(settings.levels)),
        target_probability=settings.target_probability,
        dependence=settings.dependence,
        poisson=settings.loan_defaults == "poisson",
        shocks=shocks_of(context, stressed.banks) if settings.random_failures else None,
        seed=context.seed("stress/simulation"),
    )
    if found.dependence != settings.dependence:
        context.note(reasons.DEPENDENCE_WITHOUT_EFFECT.note("simulation"))
    rarest = min(1 - max(settings.levels), settings.target_probability)
    if settings.draws < (needed := math.ceil(round(_FEWEST_TAIL_DRAWS / rarest, 3))):
        tail = settings.draws * rarest
        context.note(reasons.FEW_TAIL_DRAWS.note("simulation", tail=tail, needed=needed))
    _write_banks(context, stressed, found)
    _write_losses(context, stressed, found)
    _write_distributions(context, found)


def _columns(**figures: Estimate) -> dict[str, np.ndarray]:
    return {
        column: values
        for name, figure in figures.items()
        for column, values in ((name, figure.value), (f"{name}_se", figure.se))
    }


def _write_banks(context: Context, stressed: Stressed, found: JointLosses) -> None:
    settings = context.section(StressSettings)
    network = stressed.system.network
    banks = stressed.banks
    target, months = settings.target_probability, settings.horizon_months
    unreachable = np.isinf(found.capital_needed.se)
    if unreachable.any():
        names = listing(banks.named(unreachable))
        context.note(reasons.NO_CAPITAL_SUFFICES.note("simulation", names=names))
    needed = Estimate(*np.where(unreachable, np.nan, list(vars(found.capital_needed).values())))
    lacking = needed.value - network.capital
    figures = _columns(
        failure_probability=found.failure,
        direct_probability=found.direct,
        contagion_probability=found.contagion,
        together_probability=found.together,
        capital_needed=needed,
        shortfall=Estimate(lacking.clip(0), needed.se * (lacking > -2 * needed.se)),
    )
    given = {"bank": banks.names, "capital": network.capital, "threshold": network.thresholds}
    common = {"target_probability": target, "draws": settings.draws, "horizon_months": months}
    rows = pd.DataFrame(given | figures | common)
    rows["provision_gap"] = stressed.provision_gap
    # With loans or PDs unknown, a bank may be in breach but cannot be said to pass.
    known = ~rows["bank"].isin(stressed.unassessed) | (found.failure.value > target)
    context.write(tables.STRESS_BANKS, rows[known])
    for bank, chance, error in zip(banks.names, found.failure.value, found.failure.se, strict=True):
        if chance > target:
            rule = reasons.FAILURE_PROBABILITY
            context.breach(
                rule.breach(
                    bank, chance, target, months=months, error=error, share=network.capital_share
                )
            )


def _write_losses(context: Context, stressed: Stressed, found: JointLosses) -> None:
    settings, banks = context.section(StressSettings), stressed.banks

    def rows(figures: LossFigures, **axes: list[str]) -> pd.DataFrame:
        labels = {"level": found.levels.tolist(), **axes}
        index = pd.MultiIndex.from_product(list(labels.values()), names=list(labels))
        columns = {
            name: np.broadcast_to(values, figures.var.value.shape).ravel()
            for name, values in _columns(**vars(figures)).items()
        }
        frame = pd.DataFrame(columns, index).reset_index()
        if "channel" in axes:
            frame = frame[frame["channel"].isin(stressed.channels_with_losses)]
        return frame.assign(horizon_months=settings.horizon_months)

    system = rows(found.total).assign(capital=banks.capital.sum(), draws=settings.draws)
    channel, bank = list(CHANNELS), banks.names
    context.write(tables.STRESS_SYSTEM, system)
    context.write(tables.STRESS_BY_CHANNEL, rows(found.by_channel, channel=channel))
    context.write(tables.STRESS_BY_BANK, rows(found.by_bank, bank=bank))
    both = rows(found.by_channel_and_bank, channel=channel, bank=bank)
    context.write(tables.STRESS_CONTRIBUTIONS, both)


def _write_distributions(context: Context, found: JointLosses) -> None:
    horizon = {"horizon_months": context.section(StressSettings).horizon_months}
    numbers = pd.DataFrame(_columns(probability=found.at_least) | horizon)
    numbers["failures"] = numbers.index + 1
    most = max(1, int(np.count_nonzero(found.at_least.value)))
    context.write(tables.STRESS_FAILURES, numbers.head(most))
    last = np.partition(found.totals, -_LAST_DRAWS)[-_LAST_DRAWS]
    losses = np.unique(np.linspace(0, last, _POINTS))
    tail = _columns(probability=found.exceedance(losses))
    context.write(tables.STRESS_DISTRIBUTION, {"loss": losses} | tail | horizon)
