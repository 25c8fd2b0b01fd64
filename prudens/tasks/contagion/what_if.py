"""Failing chosen banks in the network of a stored run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from prudens.engine.stage import Output, Step, staged
from prudens.engine.steps import open_context
from prudens.models.contagion import Network
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import Note
from prudens.schemas.records import Run
from prudens.tasks.contagion.exposures import interbank_network
from prudens.tasks.contagion.scenario import Scenario
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.tasks.data.compute import note_roster
from prudens.tasks.shared.products import ROSTER
from prudens.warehouse.batches import stored_files, verified
from prudens.warehouse.store import Warehouse


@dataclass(frozen=True)
class WhatIf:
    names: list[str]
    network: Network
    scenario: Scenario
    currency: str
    # How the network was come by.
    notes: list[Note]

    def rows(self) -> pa.Table:
        """Each bank that fails or loses under any method: by round, then survivors by loss."""
        end, cleared, rank = self.scenario.cascade, self.scenario.clearing, self.scenario.debtrank
        outcomes = np.select([end.by_contagion, end.failed], ["fails", "shocked"], "survives")
        unsettled = np.full(len(self.names), not cleared.converged)
        table = pa.table(
            {
                "bank": self.names,
                "outcome": outcomes,
                "round": pa.array(end.rounds, mask=~end.failed),
                "total_assets": self.network.total_assets,
                "loss": end.losses,
                "threshold": self.network.thresholds,
                "clearing_loss": pa.array(cleared.losses, mask=unsettled),
                "clearing_default": pa.array(cleared.defaulted, mask=unsettled),
                "debtrank_distress": rank.distress if rank.converged else pa.nulls(len(outcomes)),
            }
        )
        order = np.lexsort((-end.losses, end.rounds, ~end.failed))
        touched = end.failed | (end.losses + cleared.losses + rank.distress > 0)
        return table.take(order[touched[order]])


def fail_banks(
    warehouse: Warehouse, run: Run, spellings: Sequence[str], changes: Mapping[str, Any]
) -> WhatIf:
    """Fail banks on a run's inputs and settings, but for `changes` to `capital_share` or `lgd`."""
    for file in stored_files(warehouse, run.inputs):
        if file.batch.dataset in ("balance_sheets", "interbank_exposures"):
            verified(file)
    with staged(warehouse, run.plan) as stage:
        context = open_context(stage, Step("contagion"), Output())
        banks, settings = context.use(ROSTER), context.section(ContagionSettings)
        note_roster(context, banks)
        shocked = [context.data.spellings.entity(spelling) for spelling in spellings]
        for name in shocked:
            if name not in banks.names:
                raise PrudensError(
                    f"'{name}' is not one of the system's banks on {run.as_of}. "
                    f"{suggestion(name, banks.names)}"
                )
        network = replace(interbank_network(context, banks), **changes)
    scenario = Scenario.of(network, list(map(banks.names.index, shocked)), settings)
    return WhatIf(banks.names, network, scenario, context.settings.currency, context.output.notes)
