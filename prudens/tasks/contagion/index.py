"""The instability index under the project's settings, and its sensitivity to them."""

from dataclasses import replace

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.contagion import Instability, Network, Shocks, instability
from prudens.schemas.errors import PrudensError
from prudens.tasks.contagion import notes as reasons
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.tasks.contagion.tables import CONTAGION_SENSITIVITY
from prudens.tasks.shared.roster import Banks

# The many sensitivities are sampled more coarsely than the index itself.
_SENSITIVITY_ERROR = 4
_OWN_PD_RANGE = (1e-9, 1 - 1e-9)


def shocks_of(context: Context, banks: Banks) -> Shocks:
    """Return the settings' probabilities, with each bank's own where it has them."""
    settings, own = context.section(ContagionSettings), {}
    for spelling, pds in settings.bank_pds.items():
        name = context.data.spellings.entity(spelling)
        if name in own:
            raise PrudensError(f"contagion.bank_pds names '{name}' twice. Keep one entry.")
        if name in banks.names:
            own[name] = (pds.stress, pds.normal)
        else:
            context.note(reasons.UNKNOWN_BANK_PDS.note(spelling))
    common = (settings.pd_stress, settings.pd_normal)
    if not own:
        return Shocks(settings.stress_probability, *common)
    by_bank = np.array([own.get(name, common) for name in banks.names])
    if not _usable(by_bank):
        raise PrudensError(
            "With contagion.bank_pds, pd_stress and pd_normal must lie between 1e-9 and "
            f"0.999999999; they are {common[0]} and {common[1]}. Change them, or list every bank."
        )
    return Shocks(settings.stress_probability, *by_bank.T)


def instability_of(
    context: Context,
    network: Network,
    shocks: Shocks,
    prior_losses: Floats | None = None,
    *,
    subject: str = "contagion",
    coarser: float = 1,
) -> Instability:
    """Return the index, to `coarser` times the target error; a miss is noted under `subject`."""
    settings = context.section(ContagionSettings)
    target = settings.target_error * coarser
    index = instability(
        network,
        shocks,
        prior_losses=prior_losses,
        exact_banks=settings.exact_banks,
        relative_error=target,
        max_steps=settings.max_steps / coarser**2,
        seed=context.seed("contagion/index"),
    )
    if not index.converged:
        context.note(
            reasons.TARGET_ERROR_MISSED.note(
                subject, value=index.value, error=index.value_se, target=target
            )
        )
    return index


def write_sensitivity(context: Context, network: Network, index: Instability) -> None:
    settings, rows = context.section(ContagionSettings), []
    for parameter in CONTAGION_SENSITIVITY.column("parameter").choices:
        for multiple in sorted({1.0, *settings.sensitivity}):
            value = getattr(settings, parameter) * multiple
            if value <= 1 and (found := _changed(context, network, index, parameter, multiple)):
                rows.append((parameter, multiple, value, *found))
    names = CONTAGION_SENSITIVITY.names
    context.write(CONTAGION_SENSITIVITY, [dict(zip(names, row, strict=True)) for row in rows])


def _changed(
    context: Context, network: Network, index: Instability, parameter: str, multiple: float
) -> tuple[float, float] | None:
    if multiple == 1:
        return index.value, index.value_se
    shocks = index.shocks
    if hasattr(network, parameter):
        network = replace(network, **{parameter: getattr(network, parameter) * multiple})
    else:
        changed = getattr(shocks, parameter) * multiple
        shocks = replace(shocks, **{parameter: changed})
        if shocks.alike:
            return index.under(shocks)
        if np.ndim(changed) and not _usable(changed):
            return None
    subject = f"{parameter} × {multiple:g}"
    again = instability_of(context, network, shocks, subject=subject, coarser=_SENSITIVITY_ERROR)
    return again.value, again.value_se


def _usable(pds: Floats) -> bool:
    return bool(_OWN_PD_RANGE[0] <= pds.min() and pds.max() <= _OWN_PD_RANGE[1])
