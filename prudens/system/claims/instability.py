"""The instability index of a network, under the project's settings."""

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.contagion import Instability, Network, Shocks, instability
from prudens.schemas.errors import PrudensError
from prudens.system.banks.roster import Roster
from prudens.system.claims import notes as reasons
from prudens.system.claims.settings import NetworkSettings

_OWN_PD_RANGE = (1e-9, 1 - 1e-9)


def shocks_of(context: Context, banks: Roster) -> Shocks:
    """Return the settings' probabilities, with each bank's own where it has them."""
    settings, own = context.section(NetworkSettings), {}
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
    if not usable_pds(by_bank):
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
    settings = context.section(NetworkSettings)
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


def usable_pds(pds: Floats) -> bool:
    return bool(_OWN_PD_RANGE[0] <= pds.min() and pds.max() <= _OWN_PD_RANGE[1])
