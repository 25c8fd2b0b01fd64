"""Failing chosen banks, counterparties or borrowers in the network of a stored run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from prudens.engine.context import Context, Skipped
from prudens.engine.selection import nearest_names
from prudens.engine.stage import Output, Step, staged
from prudens.engine.steps import open_context
from prudens.models._arrays import Flags, Floats
from prudens.models.contagion import Network, cascade, clearing, debtrank
from prudens.schemas.errors import PrudensError
from prudens.schemas.notes import Note
from prudens.schemas.records import Run
from prudens.schemas.spec import Product
from prudens.system.banks.inclusion import note_roster
from prudens.system.banks.products import ROSTER
from prudens.system.banks.roster import Roster
from prudens.system.claims.network import network_of
from prudens.system.claims.products import CLAIMS, NETWORK
from prudens.system.claims.settings import CLAIM_DATASETS
from prudens.system.claims.table import Claims
from prudens.system.loans.products import REGISTER
from prudens.tasks.contagion.direct_losses import Default, borrower_default
from prudens.tasks.contagion.propagation import Propagation
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.warehouse.batches import stored_files, verified
from prudens.warehouse.store import Warehouse

_NETWORK_DATASETS = ("balance_sheets", *CLAIM_DATASETS)
# What the command may use. It has no step of its own in a run, so nothing computes it.
_WHAT_IF: Product[None] = Product(
    "what-if",
    f"{__name__}:fail_banks",
    uses=[ROSTER, CLAIMS, NETWORK, REGISTER],
    reads=["contagion", "credit"],
    datasets=[*_NETWORK_DATASETS, "loans", "entities"],
)
# What an identifier is tried as, in order. `group:ID` and `borrower:ID` say which is meant.
_BORROWERS = ("group", "borrower")


@dataclass(frozen=True)
class WhatIf:
    names: list[str]
    network: Network
    scenario: Propagation
    currency: str
    # The notes on how the network was built.
    notes: list[Note]
    # The failures outside the system, and by bank what they cost before any interbank round.
    defaults: list[Default]
    direct_losses: Floats
    # The banks that were named.
    shocked: Flags

    def rows(self) -> pa.Table:
        """Each bank that fails or loses under any method: by round, then survivors by loss."""
        end, cleared, rank = self.scenario.cascade, self.scenario.clearing, self.scenario.debtrank
        outcomes = np.select([self.shocked, end.failed], ["shocked", "fails"], "survives")
        unsettled = np.full(len(self.names), not cleared.converged)
        table = pa.table(
            {
                "bank": self.names,
                "outcome": outcomes,
                "round": pa.array(end.rounds, mask=~end.failed),
                "total_assets": self.network.total_assets,
                **({"direct_loss": self.direct_losses} if self.defaults else {}),
                "loss": end.losses,
                "threshold": self.network.thresholds,
                "clearing_loss": pa.array(cleared.losses, mask=unsettled),
                "clearing_default": pa.array(cleared.defaulted, mask=unsettled),
                "debtrank_distress": rank.distress if rank.converged else pa.nulls(len(outcomes)),
            }
        )
        order = np.lexsort((-end.losses - self.direct_losses, end.rounds, ~end.failed))
        touched = end.failed | (
            self.direct_losses + end.losses + cleared.losses + rank.distress > 0
        )
        return table.take(order[touched[order]])


def fail_banks(
    warehouse: Warehouse,
    run: Run,
    spellings: Sequence[str],
    changes: Mapping[str, Mapping[str, Any]],
) -> WhatIf:
    """Fail whoever is named, on a run's inputs and settings. `changes` replace some, by table."""
    files = stored_files(warehouse, run.inputs)
    for file in files:
        if file.batch.dataset in _NETWORK_DATASETS:
            verified(file)
    changed = {table: run.settings.get(table, {}) | dict(own) for table, own in changes.items()}
    with staged(
        warehouse, run.plan.model_copy(update={"settings": run.settings | changed})
    ) as stage:
        context = open_context(stage, Step(_WHAT_IF.name, "product"), Output(), _WHAT_IF)
        banks, settings = context.use(ROSTER), context.section(ContagionSettings)
        note_roster(context, banks)
        named = {spelling: context.data.spellings.entity(spelling) for spelling in spellings}
        others = [spelling for spelling, name in named.items() if name not in banks.names]
        network, claims = _network(context, banks, run, needed=not others), context.use(CLAIMS)
        for file in files if others else []:
            verified(file)
        defaults = _defaults(context, banks, claims, others)
    shocked = np.isin(banks.names, list(named.values()))
    direct = np.zeros(len(banks.names))
    for each in defaults:
        direct += each.claims["loss"].reindex(banks.names, fill_value=0).to_numpy(float)
    cleared = clearing(
        network,
        shocked,
        direct,
        bankruptcy_cost=settings.bankruptcy_cost,
        outside_debt=settings.outside_debt,
    )
    end = cascade(claims.at_own_lgds(network), shocked, direct)
    scenario = Propagation(end, cleared, debtrank(network, shocked, direct))
    notes, currency = list(dict.fromkeys(context.output.notes)), context.settings.currency
    return WhatIf(banks.names, network, scenario, currency, notes, defaults, direct, shocked)


def _network(context: Context, banks: Roster, run: Run, needed: bool) -> Network:
    """Return the run's network. Direct losses can do with banks that owe each other nothing."""
    try:
        return context.use(NETWORK).network
    except Skipped as skipped:
        if needed or not banks.names:
            raise PrudensError(
                f"On {run.as_of} there is no network to pass a failure on. {skipped.note.message}"
            ) from None
        context.note(skipped.note)
        return network_of(context, banks)


def _defaults(
    context: Context, banks: Roster, claims: Claims, spellings: list[str]
) -> list[Default]:
    """Find each failure once, though it be named twice or through two members of a group."""
    abroad = {*claims.rows["debtor"]} - {*banks.names}
    found: dict[object, Default] = {}
    for spelling in spellings:
        if (name := context.data.spellings.entity(spelling)) in abroad:
            found[name] = Default(name, "counterparty", claims.on([name]))
            continue
        if name in banks.left_out:
            raise PrudensError(
                f"'{name}' is not one of the system's banks on {context.as_of}, and owes them "
                "nothing. `prudens show roster --bank NAME` says why it is out."
            )
        kind, _, identifier = spelling.partition(":")
        taken = frozenset[int]().union(*(each.keys for each in found.values()))
        if identifier and kind in _BORROWERS:
            default = borrower_default(context, identifier, [kind], taken)
        else:
            default = borrower_default(context, spelling, _BORROWERS, taken)
        if default is None:
            # It offers no borrower's identifier, and echoes only what was typed.
            raise PrudensError(
                f"'{spelling}' is not one of the system's banks on {context.as_of}, nor a "
                "counterparty, group or borrower that owes them. "
                f"{nearest_names(spelling, {*banks.names, *abroad})}"
            )
        if default.keys:
            found[default.keys] = default
    return list(found.values())
