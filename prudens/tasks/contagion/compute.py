"""The contagion model's one step."""

import numpy as np

from prudens.engine.context import Context, Steps
from prudens.models.contagion import Instability, Shocks, single_failures
from prudens.system.banks.inclusion import write_roster
from prudens.system.banks.products import ROSTER
from prudens.system.banks.roster import Roster
from prudens.system.claims.instability import instability_of, shocks_of
from prudens.system.claims.network import Exposures, estimated_exposures
from prudens.system.claims.products import NETWORK
from prudens.system.claims.settings import CLAIM_DATASETS, Estimator
from prudens.tasks.contagion import details
from prudens.tasks.contagion.index import write_sensitivity
from prudens.tasks.contagion.large_exposures import write_large_exposures
from prudens.tasks.contagion.notes import ASSUMED_PROBABILITIES
from prudens.tasks.contagion.ranges import write_ranges
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.tasks.contagion.tables import CONTAGION, CONTAGION_BY_SIZE, CONTAGION_ESTIMATES

_ALWAYS_COMPARED: tuple[Estimator, ...] = ("max_entropy", "min_density")


def _start(context: Context) -> None:
    exposures, banks = context.use(NETWORK), context.use(ROSTER)
    shocks, settings = shocks_of(context, banks), context.section(ContagionSettings)
    context.note(
        ASSUMED_PROBABILITIES.note(
            "contagion",
            stress=settings.stress_probability,
            pd_stress=settings.pd_stress,
            pd_normal=settings.pd_normal,
        )
    )
    write_roster(context, banks.names, banks.left_out, "no_balance_sheet", rests_on=CLAIM_DATASETS)
    _write_chosen(context, banks, exposures, shocks)
    write_large_exposures(context, banks)
    chosen, claims = exposures.estimator, exposures.known
    if chosen is None or claims.remainder is None:
        return
    for method in _ALWAYS_COMPARED:
        if method != chosen:
            other = estimated_exposures(context, banks, claims, method)
            index = instability_of(context, other.network, shocks, subject=method)
            context.write(CONTAGION_ESTIMATES, [{**_summary(other, index), "chosen": False}])
    write_ranges(context, banks, claims.observed, claims.remainder, shocks)


def _write_chosen(context: Context, banks: Roster, exposures: Exposures, shocks: Shocks) -> None:
    """Write all that rests on the chosen network."""
    network = exposures.network
    index, alone = instability_of(context, network, shocks), single_failures(network)
    summary = _summary(exposures, index)
    system = {
        "banks": network.banks,
        "estimated_share": exposures.estimated_share,
        "immune_banks": network.immune.sum(),
        "contagious_banks": np.count_nonzero(alone.failures),
        "samples": index.samples,
    }
    context.write(CONTAGION, [summary | system])
    if exposures.estimator:
        context.write(CONTAGION_ESTIMATES, [{**summary, "chosen": True}])
    context.write(
        CONTAGION_BY_SIZE,
        {
            "shock_size": np.arange(1, network.banks),
            "loss_share": index.loss_share,
            "probability": index.probability,
            "loss_share_se": index.loss_share_se,
            "method": np.where(index.exact_sizes, "exact", "sampled"),
        },
    )
    details.write_banks(context, banks, network, alone, index)
    details.write_cascades(context, banks, network, alone)
    details.write_comparison(context, banks, network)
    details.write_links(context, banks, exposures)
    write_sensitivity(context, network, index)


def _summary(exposures: Exposures, index: Instability) -> dict[str, object]:
    return {
        "estimate": exposures.estimator,
        "method": index.method,
        "instability": index.value,
        "instability_se": index.value_se,
        "links": exposures.network.exposures.nnz,
        "gross_exposure": exposures.gross,
        "net_exposure": exposures.network.claims.sum(),
    }


STEPS = Steps(_start)
