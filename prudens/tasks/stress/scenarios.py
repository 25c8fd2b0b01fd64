"""The scenarios to run: the baseline, the past periods, and those that the settings name."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from prudens.engine.context import Context
from prudens.models import stress
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import listing
from prudens.schemas.periods import parse_date
from prudens.schemas.settings.scenario import BASELINE, Scenario
from prudens.schemas.settings.section import names_a_period
from prudens.system.claims.products import CLAIMS
from prudens.system.scenarios.factors import LOAN_SHOCKS, conditions_of, past_conditions
from prudens.system.scenarios.named import named_entity, note_unapplied
from prudens.system.scenarios.notes import PERIOD_UNKNOWN
from prudens.tasks.stress import notes as reasons
from prudens.tasks.stress.channels import Stressed, claim_datasets, over_horizon
from prudens.tasks.stress.settings import StressSettings, own_scenarios

_REMOTE_PD = 1e-6


@dataclass(frozen=True)
class Case:
    name: str
    kind: Literal["baseline", "past", "named"]
    scenario: stress.Scenario
    day: date | None = None


def list_scenarios(context: Context, stressed: Stressed) -> list[Case]:
    calibration, named = stressed.calibration, own_scenarios(context.settings)
    cases = [Case(BASELINE, "baseline", stress.Scenario())]
    if calibration:
        past = past_conditions(context, calibration)
        cases += [Case(one.name, "past", stress.Scenario(one.factors), one.day) for one in past]
    for name, given in named.items():
        if scenario := _named(context, stressed, name, given):
            cases.append(Case(name, "named", scenario))
    known = {case.name for case in cases}
    for name in names_to_reverse(context) or ():
        if names_a_period(name) and name not in known:
            context.note(PERIOD_UNKNOWN.note(name, day=name))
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
        if name not in own_scenarios(context.settings):
            with suppress(PrudensError):
                return str(parse_date(name))
        return name

    return settings.reverse and list(map(stored_name, settings.reverse))


def _named(
    context: Context, stressed: Stressed, name: str, given: Scenario
) -> stress.Scenario | None:
    banks, abroad = stressed.banks.names, stressed.counterparties.names
    scales = _by_entity(context, name, "pd_scales", given.pd_scales)
    fixed = _by_entity(context, name, "pds", given.pds)
    failed = {named_entity(context, name, spelling) for spelling in given.fail}
    claims = context.use(CLAIMS)
    if idle := sorted(
        failed.difference(banks, claims.outsiders).union(scales, fixed).difference(abroad)
    ):
        context.note(reasons.NAME_WITHOUT_EFFECT.note(name, names=listing(idle)))

    if given.pd_scale != 1 and not abroad:
        context.note(reasons.PD_SCALE_WITHOUT_EFFECT.note(name))
    conditions, applied = None, ["pd_scale", "pd_scales", "pds", "fail", *LOAN_SHOCKS]
    if stressed.calibration:
        months = context.section(StressSettings).horizon_months
        if not (conditions := conditions_of(context, stressed.calibration, name, given, months)):
            return None
    else:
        applied.remove("pd_multiple")
        if given.factors or given.period:
            context.note(reasons.FACTORS_WITHOUT_EFFECT.note(name))
    note_unapplied(context, name, given, applied)

    yearly = {
        entity: fixed.get(entity, min(1.0, pd * scales.get(entity, given.pd_scale)))
        for entity, pd in zip(abroad, stressed.counterparties.yearly_pds, strict=True)
    }
    if remote := sorted(entity for entity in failed if 0 < yearly.get(entity, 1) < _REMOTE_PD):
        context.note(reasons.REMOTE_FAILURE.note(name, names=listing(remote)))
    # Placements are lost with their counterparty, and claims on the system's banks in the cascade.
    lent = set(claim_datasets(context)) - {"placements"}
    return stress.Scenario(
        factors=conditions.factors if conditions else None,
        pd=over_horizon(context, np.array(list(yearly.values()), float)),
        failed_counterparties=[place for place, entity in enumerate(abroad) if entity in failed],
        failed_banks=[place for place, bank in enumerate(banks) if bank in failed],
        pd_multiple=conditions.pd_multiple if conditions else 1.0,
        counterparty_losses=claims.losses_on(failed - {*claims.gone, *banks}, lent),
    )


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
