"""The interbank network: observed claims, and an estimate of the rest."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats
from prudens.models.contagion import ExposureEstimate, Network, build_network, estimate_exposures
from prudens.schemas.notes import listing
from prudens.system.banks.inclusion import note_each
from prudens.system.banks.products import ROSTER
from prudens.system.banks.roster import Roster
from prudens.system.claims import notes as reasons
from prudens.system.claims.interbank import KnownClaims, known_claims
from prudens.system.claims.settings import Estimator, NetworkSettings


@dataclass(frozen=True)
class Exposures:
    """A network, and how it was come by."""

    network: Network
    known: KnownClaims
    # The sum of the claims before netting.
    gross: float
    estimator: Estimator | None = None
    estimated_share: float = 0.0
    # Lenders by borrowers: where the gross claim is an estimate.
    estimated: Flags | None = None


def find_network(context: Context) -> Exposures:
    """Return the network that the settings choose. Raises `Skipped` where the data give none."""
    banks, method = context.use(ROSTER), context.section(NetworkSettings).estimate
    known = known_claims(context, banks)
    if known.remainder is None or method == "none":
        found = Exposures(network_of(context, banks, known.observed), known, known.observed.sum())
    else:
        found = estimated_exposures(context, banks, known, method)
    network = found.network
    if not network.exposures.nnz:
        context.note(reasons.EMPTY_NETWORK.note("contagion"))
    if names := banks.named(network.claims + network.set_off > banks.total_assets * (1 + 1e-9)):
        context.note(reasons.CLAIMS_ABOVE_ASSETS.note("balance_sheets", names=listing(names)))
    return found


def network_of(context: Context, banks: Roster, gross: Any = None) -> Network:
    """Join these banks by a matrix of claims, dense or sparse, or else by none."""
    settings = context.section(NetworkSettings)
    return build_network(
        sparse.csc_array((len(banks.names),) * 2) if gross is None else gross,
        banks.total_assets,
        banks.capital,
        capital_share=settings.capital_share,
        lgd=settings.lgd,
        netting=settings.netting,
    )


def estimated_exposures(
    context: Context, banks: Roster, known: KnownClaims, method: Estimator
) -> Exposures:
    """Spread the totals that the observed claims leave unexplained, of which there must be some."""
    observed, remainder = known.observed, known.remainder
    assert remainder
    estimate = estimate_exposures(
        *remainder, method, known=known_pairs(observed), seed=context.seed(f"contagion/{method}")
    )
    chosen = method == context.section(NetworkSettings).estimate
    if chosen:
        _note_totals(context, banks, remainder, estimate)
    if not estimate.converged:
        context.note(reasons.ESTIMATE_NOT_CONVERGED.note(method))
    gross = estimate.exposures
    estimated, added = gross > 0, gross.sum()
    gross[observed.coords] = observed.data
    network, total = network_of(context, banks, gross), added + observed.sum()
    if not added:
        return Exposures(network, known, total)
    if chosen:
        context.note(
            reasons.EXPOSURES_ESTIMATED.note("contagion", share=added / total, estimate=method)
        )
    surviving = network.claims.sum() - network.exposures[observed.coords].sum()
    if (cancelled := 1 - surviving / added) > 0.5:
        context.note(reasons.NETTING_CANCELS.note(method, share=cancelled))
    return Exposures(network, known, total, method, added / total, estimated)


def known_pairs(observed: Any) -> Flags:
    """Return the flags of the pairs that are observed, those reported as 0 among them."""
    known = np.zeros(observed.shape, dtype=bool)
    known[observed.coords] = True
    return known


def _note_totals(
    context: Context, banks: Roster, remainder: tuple[Floats, Floats], estimate: ExposureEstimate
) -> None:
    assets, liabilities = (side.sum() for side in remainder)
    if abs(assets - liabilities) > context.section(NetworkSettings).totals_tolerance * assets:
        context.note(
            reasons.UNBALANCED_TOTALS.note("balance_sheets", assets=assets, liabilities=liabilities)
        )
    unplaced = zip(
        banks.names, estimate.unplaced_assets, estimate.unplaced_liabilities, strict=True
    )
    note_each(
        context,
        [
            reasons.INFEASIBLE_TOTALS.note(name, assets=lent, liabilities=owed)
            for name, lent, owed in unplaced
            if lent or owed
        ],
    )
