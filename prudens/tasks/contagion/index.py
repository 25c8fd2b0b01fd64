"""The sensitivity of the instability index to each of its settings."""

from dataclasses import replace

import numpy as np

from prudens.engine.context import Context
from prudens.models.contagion import Instability, Network
from prudens.system.claims.instability import instability_of, usable_pds
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.tasks.contagion.tables import CONTAGION_SENSITIVITY

# The many sensitivities are sampled more coarsely than the index itself.
_SENSITIVITY_ERROR = 4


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
        if np.ndim(changed) and not usable_pds(changed):
            return None
    subject = f"{parameter} × {multiple:g}"
    again = instability_of(context, network, shocks, subject=subject, coarser=_SENSITIVITY_ERROR)
    return again.value, again.value_se
