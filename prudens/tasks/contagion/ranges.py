"""The range of the index, and of each bank's chance of falling, where claims are estimated."""

from typing import Any

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.contagion import Shocks, instability_range
from prudens.models.contagion.ranges import FEWEST_NETWORKS
from prudens.system.banks.roster import Roster
from prudens.system.claims.network import known_pairs, network_of
from prudens.tasks.contagion import notes as reasons
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.tasks.contagion.tables import CONTAGION, CONTAGION_BANK_RANGES, CONTAGION_RANGE

_HIGHEST_R_HAT, _FEWEST_EFFECTIVE = 1.1, 100


def write_ranges(
    context: Context, banks: Roster, observed: Any, remainder: tuple[Floats, Floats], shocks: Shocks
) -> None:
    settings = context.section(ContagionSettings)
    if not settings.range_networks:
        return
    if len(banks.names) > settings.max_range_banks:
        context.note(reasons.NO_RANGE.note("contagion", banks=len(banks.names)))
        return
    given = observed.toarray()
    found = instability_range(
        *remainder,
        lambda sampled: network_of(context, banks, sampled + given),
        shocks,
        links_per_bank=(min(settings.range_links_per_bank), max(settings.range_links_per_bank)),
        networks=max(settings.range_networks, FEWEST_NETWORKS),
        known=known_pairs(observed),
        seed=context.seed("contagion/range"),
    )
    index = _median_and_range("instability", found.values)
    sampling = {
        "networks": len(found.values),
        "network_error": np.median(found.errors),
        "effective_networks": found.effective_networks,
        "r_hat": found.r_hat,
    }
    context.write(CONTAGION_RANGE, [index | sampling])
    context.write(
        CONTAGION_BANK_RANGES,
        {"bank": banks.names, "mean_fall_probability": found.fall_probability.mean(axis=0)}
        | _median_and_range("fall_probability", found.fall_probability),
    )
    if found.r_hat > _HIGHEST_R_HAT or found.effective_networks < _FEWEST_EFFECTIVE:
        effective = found.effective_networks
        context.note(
            reasons.RANGE_NOT_MIXED.note("contagion", r_hat=found.r_hat, effective=effective)
        )
    chosen = context.read(CONTAGION).iloc[0]
    # The margin is for a network that the totals leave no freedom, where the two are equal.
    if chosen["instability"] + 2 * chosen["instability_se"] < 0.999 * index["instability_low"]:
        value = chosen["instability"]
        context.note(reasons.ESTIMATE_BELOW_RANGE.note(chosen["estimate"], value=value))


def _median_and_range(name: str, by_network: Floats) -> dict[str, Any]:
    median, low, high = np.quantile(by_network, [0.5, 0.05, 0.95], axis=0)
    return {name: median, f"{name}_low": low, f"{name}_high": high}
