"""Failing chosen banks in the network of a stored run."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from prudens.models.contagion import Network
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import Note
from prudens.schemas.records import Run
from prudens.schemas.settings.load import parse_settings
from prudens.tasks.contagion.banks import system_banks
from prudens.tasks.contagion.exposures import interbank_network
from prudens.tasks.contagion.scenario import Scenario
from prudens.tasks.context import Context
from prudens.warehouse.batches import stored_files
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.sealed import intact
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
    """From the run's own inputs and settings, but for `changes` to `capital_share` or `lgd`."""
    settings = parse_settings(run.settings, "the run's record")
    files = stored_files(warehouse, run.inputs)
    for file in files:
        if file.batch.dataset in ("balance_sheets", "interbank_exposures"):
            intact(file.rows, file.batch.sha256[file.rows.name])
    with (
        warehouse.create().stage() as scratch,
        closing(Inputs(files, run.as_of, settings, scratch / "spill")) as data,
    ):
        context = Context("contagion", settings, data, scratch)
        banks = system_banks(context)
        shocked = [data.spellings.entity(spelling) for spelling in spellings]
        for name in shocked:
            if name not in banks.names:
                raise PrudensError(
                    f"'{name}' is not one of the system's banks on {run.as_of}. "
                    f"{suggestion(name, banks.names)}"
                )
        network = replace(interbank_network(context, banks), **changes)
    scenario = Scenario.of(network, list(map(banks.names.index, shocked)), settings.contagion)
    return WhatIf(banks.names, network, scenario, settings.currency, context.output.notes)
