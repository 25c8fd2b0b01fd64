"""The tables by bank and by link."""

import numpy as np

from prudens.engine.context import Context
from prudens.models.contagion import Instability, Network, SingleFailures, cascade
from prudens.schemas.notes import listing
from prudens.system.banks.roster import Roster
from prudens.system.claims.network import Exposures
from prudens.tasks.contagion import notes as reasons
from prudens.tasks.contagion import tables
from prudens.tasks.contagion.propagation import Propagation
from prudens.tasks.contagion.settings import ContagionSettings

# Bounds links × banks compared, so that a dense system of thousands takes seconds.
_MOST_COMPARED_LINKS = 5e6
_FEWEST_COMPARED = 10


def write_banks(
    context: Context, banks: Roster, network: Network, alone: SingleFailures, index: Instability
) -> None:
    assets = network.total_assets
    from_index = ("fall_probability", "contribution", "trigger_contribution")
    context.write(
        tables.CONTAGION_BANKS,
        {
            "bank": banks.names,
            "total_assets": assets,
            "capital": network.capital,
            "threshold": network.thresholds,
            "claims": network.claims,
            "debts": network.debts,
            "immune": network.immune,
            "failures_caused": alone.failures,
            "rounds": alone.rounds,
            "assets_lost": alone.assets_lost,
            "assets_lost_share": np.minimum(alone.assets_lost / (assets.sum() - assets), 1),
            "felled_by": alone.felled_by,
            **{name + se: getattr(index, name + se) for name in from_index for se in ("", "_se")},
        },
    )


def write_cascades(
    context: Context, banks: Roster, network: Network, alone: SingleFailures
) -> None:
    """Write whole cascades, the costliest first, while they fit. The first is always kept."""
    order = np.argsort(-alone.assets_lost, kind="stable")[: np.count_nonzero(alone.failures)]
    fitting = np.cumsum(alone.failures[order]) <= context.section(ContagionSettings).max_stored_rows
    triggers = order[: max(1, fitting.sum())]
    rows = []
    for trigger in triggers:
        end = cascade(network, [trigger])
        rows += [
            {
                "trigger": banks.names[trigger],
                "round": end.rounds[bank],
                "bank": banks.names[bank],
                "total_assets": network.total_assets[bank],
                "loss": end.losses[bank],
            }
            for bank in np.flatnonzero(end.by_contagion)
        ]
    context.write(tables.CONTAGION_CASCADES, rows)
    _note_cut(context, tables.CONTAGION_CASCADES.name, len(rows), alone.failures.sum())


def write_comparison(context: Context, banks: Roster, network: Network) -> None:
    settings = context.section(ContagionSettings)
    affordable = max(_FEWEST_COMPARED, int(_MOST_COMPARED_LINKS / max(network.exposures.nnz, 1)))
    debtors = np.argsort(-network.debts, kind="stable")[:affordable][: settings.max_compared_banks]
    found = {
        banks.names[bank]: Propagation.of(network, [bank], settings).comparison()
        for bank in debtors
    }
    context.write(tables.CONTAGION_COMPARISON, [{"bank": name, **found[name]} for name in found])
    if len(found) < network.banks:
        context.note(reasons.COMPARISON_CUT.note("contagion", kept=len(found), banks=network.banks))
    if unsettled := [name for name, row in found.items() if None in row.values()]:
        context.note(reasons.COMPARISON_NOT_CONVERGED.note("contagion", names=listing(unsettled)))


def write_links(context: Context, banks: Roster, exposures: Exposures) -> None:
    """Write the claims that are largest against their lenders' capital."""
    network, settings = exposures.network, context.section(ContagionSettings)
    matrix = network.exposures
    kept = np.arange(min(matrix.nnz, settings.max_stored_rows))
    if len(kept) < matrix.nnz:
        cover = np.maximum(network.capital, 0)[matrix.indices]
        cover /= matrix.data
        candidates = np.flatnonzero(cover <= np.partition(cover, len(kept))[len(kept)])
        kept = candidates[np.argsort(cover[candidates], kind="stable")[: len(kept)]]
    lenders, amounts = matrix.indices[kept], matrix.data[kept]
    borrowers = np.searchsorted(matrix.indptr, kept, side="right") - 1
    estimated = np.zeros(len(kept), dtype=bool)
    if exposures.estimated is not None:
        netted_with_estimate = exposures.estimated[borrowers, lenders] & settings.netting
        estimated = exposures.estimated[lenders, borrowers] | netted_with_estimate
    names, capital = np.array(banks.names, dtype=object), network.capital[lenders]
    context.write(
        tables.CONTAGION_LINKS,
        {
            "lender": names[lenders],
            "borrower": names[borrowers],
            "amount": amounts,
            "capital_ratio": amounts / np.where(capital > 0, capital, np.nan),
            "fatal": network.lgd * amounts > network.bearable_losses[lenders],
            "estimated": estimated,
        },
    )
    _note_cut(context, tables.CONTAGION_LINKS.name, len(kept), matrix.nnz)


def _note_cut(context: Context, table: str, kept: int, rows: int) -> None:
    if kept < rows:
        context.note(reasons.ROWS_CUT.note(table, kept=kept, rows=rows))
