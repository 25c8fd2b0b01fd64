"""The interbank network: observed claims, and an estimate of the rest."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats
from prudens.models.contagion import ExposureEstimate, Network, build_network, estimate_exposures
from prudens.schemas.notes import listing
from prudens.system.banks.inclusion import note_each
from prudens.system.banks.roster import Roster
from prudens.system.claims import notes as reasons
from prudens.system.claims.interbank import Claims, read_claims
from prudens.system.claims.settings import Estimator, NetworkSettings


@dataclass(frozen=True)
class Exposures:
    """A network, and how it was come by."""

    network: Network
    gross: float
    estimator: Estimator | None = None
    estimated_share: float = 0.0
    # Lenders by borrowers: where the gross claim is an estimate.
    estimated: Flags | None = None


def interbank_network(context: Context, banks: Roster) -> Network:
    """Return the network that the settings choose. Raises `Skipped` where the data give none."""
    return chosen_exposures(context, banks, read_claims(context, banks)).network


def network_of(context: Context, banks: Roster, gross: Any) -> Network:
    """Join these banks by a matrix of claims, dense or sparse, under the settings' rule."""
    settings = context.section(NetworkSettings)
    return build_network(
        gross,
        banks.total_assets,
        banks.capital,
        capital_share=settings.capital_share,
        lgd=settings.lgd,
        netting=settings.netting,
    )


def chosen_exposures(context: Context, banks: Roster, claims: Claims) -> Exposures:
    method = context.section(NetworkSettings).estimate
    if claims.remainder is None or method == "none":
        found = Exposures(network_of(context, banks, claims.observed), claims.observed.sum())
    else:
        found = estimated_exposures(context, banks, claims.observed, claims.remainder, method)
    network = found.network
    if not network.exposures.nnz:
        context.note(reasons.EMPTY_NETWORK.note("contagion"))
    if names := banks.named(network.claims + network.set_off > banks.total_assets * (1 + 1e-9)):
        context.note(reasons.CLAIMS_ABOVE_ASSETS.note("balance_sheets", names=listing(names)))
    return found


def estimated_exposures(
    context: Context,
    banks: Roster,
    observed: Any,
    remainder: tuple[Floats, Floats],
    method: Estimator,
) -> Exposures:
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
        return Exposures(network, total)
    if chosen:
        context.note(
            reasons.EXPOSURES_ESTIMATED.note("contagion", share=added / total, estimate=method)
        )
    surviving = network.claims.sum() - network.exposures[observed.coords].sum()
    if (cancelled := 1 - surviving / added) > 0.5:
        context.note(reasons.NETTING_CANCELS.note(method, share=cancelled))
    return Exposures(network, total, method, added / total, estimated)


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
