"""The scenarios to run: the baseline, the past periods, and those that the settings name."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.stress import Scenario
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import listing
from prudens.schemas.periods import parse_date
from prudens.schemas.settings.section import names_a_period
from prudens.system.cycle.calibration import Calibration
from prudens.system.scenarios.factors import named_scenario, past_scenarios
from prudens.system.scenarios.named import named_entity
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.stress import notes as reasons
from prudens.tasks.stress.channels import Stressed, over_horizon
from prudens.tasks.stress.settings import BASELINE, StressScenario, StressSettings

_REMOTE_PD = 1e-6


@dataclass(frozen=True)
class Case:
    name: str
    kind: Literal["baseline", "past", "named"]
    scenario: Scenario
    day: date | None = None


def list_scenarios(context: Context, stressed: Stressed) -> list[Case]:
    settings, calibration = context.section(StressSettings), stressed.calibration
    cases = [Case(BASELINE, "baseline", Scenario())]
    if calibration:
        past = past_scenarios(context, calibration)
        cases += [Case(one.name, "past", Scenario(one.factors), one.day) for one in past]
    named = {
        f"{name} (credit)" if name == BASELINE else name: StressScenario(factors=raw)
        for name, raw in context.section(CreditSettings).scenarios.items()
    }
    named |= settings.scenarios
    for name, given in sorted(named.items()):
        if scenario := _named(context, stressed, name, given):
            cases.append(Case(name, "named", scenario))
    known = {case.name for case in cases}
    for name in names_to_reverse(context) or ():
        if names_a_period(name) and name not in known:
            context.note(reasons.PERIOD_UNKNOWN.note(name, day=name))
        elif name not in known and name not in named:
            raise PrudensError(
                f"stress.reverse names '{name}', which is no scenario. "
                f"{suggestion(name, known.union(named))}"
            )
    return cases


def names_to_reverse(context: Context) -> list[str] | None:
    """Return `stress.reverse`, with each past period under its last day, as results name it."""
    settings = context.section(StressSettings)

    def stored_name(name: str) -> str:
        if name not in settings.scenarios and name not in context.section(CreditSettings).scenarios:
            with suppress(PrudensError):
                return str(parse_date(name))
        return name

    return settings.reverse and list(map(stored_name, settings.reverse))


def _named(
    context: Context, stressed: Stressed, name: str, given: StressScenario
) -> Scenario | None:
    banks, abroad = stressed.banks.names, stressed.counterparties.names
    scales = _by_entity(context, name, "pd_scales", given.pd_scales)
    fixed = _by_entity(context, name, "pds", given.pds)
    failed = {named_entity(context, name, spelling) for spelling in given.fail}
    if idle := sorted(failed.difference(banks).union(scales, fixed).difference(abroad)):
        context.note(reasons.NAME_WITHOUT_EFFECT.note(name, names=listing(idle)))

    if given.pd_scale != 1 and not abroad:
        context.note(reasons.PD_SCALE_WITHOUT_EFFECT.note(name))
    factors = None
    if stressed.calibration:
        factors = _factors(context, stressed.calibration, name, given)
        if factors is None:
            return None
    elif given.factors or given.period:
        context.note(reasons.FACTORS_WITHOUT_EFFECT.note(name))

    yearly = {
        entity: fixed.get(entity, min(1.0, pd * scales.get(entity, given.pd_scale)))
        for entity, pd in zip(abroad, stressed.counterparties.yearly_pds, strict=True)
    }
    if remote := sorted(entity for entity in failed if 0 < yearly.get(entity, 1) < _REMOTE_PD):
        context.note(reasons.REMOTE_FAILURE.note(name, names=listing(remote)))
    return Scenario(
        factors,
        over_horizon(context, np.array(list(yearly.values()), float)),
        [place for place, entity in enumerate(abroad) if entity in failed],
        [place for place, bank in enumerate(banks) if bank in failed],
    )


def _factors(
    context: Context, calibration: Calibration, name: str, given: StressScenario
) -> Floats | None:
    """Lay the factors that are set over a past period's or the means. None is no such period."""
    factors = named_scenario(context, calibration, name, given.factors).factors
    if given.period is None:
        return factors
    history = calibration.history
    if given.period not in history.index:
        context.note(reasons.PERIOD_UNKNOWN.note(name, day=given.period))
        return None
    past = history.to_numpy()[list(history.index).index(given.period)]
    return np.where([factor in given.factors for factor in calibration.factors], factors, past)


def _by_entity(
    context: Context, scenario: str, setting: str, values: Mapping[str, float]
) -> dict[str, float]:
    found = {}
    for spelling, value in values.items():
        if (entity := named_entity(context, scenario, spelling)) in found:
            raise PrudensError(
                f"The scenario '{scenario}' names '{entity}' twice in {setting}. Keep one entry."
            )
        found[entity] = value
    return found
