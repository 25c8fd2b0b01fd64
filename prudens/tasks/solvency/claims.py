"""What the banks lose on each other, and on outsiders that fail."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from prudens.engine.context import Context, Skipped
from prudens.models._arrays import Floats
from prudens.system.banks.products import ROSTER
from prudens.system.banks.roster import failed_entities
from prudens.system.claims.network import interbank_network
from prudens.system.claims.table import claims_in
from prudens.tasks.contagion.settings import ContagionSettings


def interbank_losses(context: Context) -> Any:
    """Return what each bank (a row) loses if another fails, or None if no claim is known."""
    roster, placed = context.use(ROSTER), claims_in(context.data, "placements")
    holders, debtors = (
        pd.Index(roster.names).get_indexer(pd.Index(placed[end])) for end in ("holder", "debtor")
    )
    inside = (holders >= 0) & (debtors >= 0) & (holders != debtors)
    amounts, shape = placed["amount"].to_numpy(float)[inside], (len(roster.names),) * 2
    claims = sparse.csr_array((amounts, (holders[inside], debtors[inside])), shape)
    with suppress(Skipped):
        claims += interbank_network(context, roster).exposures
    return context.section(ContagionSettings).lgd * claims if claims.nnz else None


def lost_already(context: Context, names: list[str]) -> Floats:
    """Return the losses on entities that are gone, which must not make their creditors safer."""
    claims = all_claims(context)
    return lost_on(context, claims[claims["debtor"].isin(gone_already(context))], names)


def gone_already(context: Context) -> set[str]:
    """Return the entities that have failed, and the insolvent banks that are not projected."""
    roster = context.use(ROSTER)
    return failed_entities(context.data) | (roster.insolvent.keys() - set(roster.names))


def all_claims(context: Context) -> pd.DataFrame:
    """Return the interbank claims and the placements, by `holder`, `debtor` and `amount`."""
    return pd.concat(
        claims_in(context.data, name) for name in ("interbank_exposures", "placements")
    )


def lost_on(context: Context, claims: pd.DataFrame, names: list[str]) -> Floats:
    """Return what each bank loses on some claims, given by `holder` and `amount`."""
    held = claims.groupby("holder")["amount"].sum().reindex(names, fill_value=0)
    return np.asarray(context.section(ContagionSettings).lgd * held.to_numpy(float))
