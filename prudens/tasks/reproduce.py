"""Computing a stored run again from its own batches and settings, and comparing."""

from dataclasses import dataclass
from functools import partial

import pyarrow as pa

from prudens.schemas.records import Plan, Run
from prudens.schemas.results import RESULT_TABLES
from prudens.schemas.results.common import NOTES
from prudens.tasks.compare import Change, figure_changes
from prudens.tasks.publish import gather
from prudens.tasks.steps import compute_in_order, staged
from prudens.warehouse.batches import stored_files, verified
from prudens.warehouse.runs import read_table
from prudens.warehouse.store import Warehouse

# Another processor or library build may move the last digits, and no more than that.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Reproduction:
    changes: dict[str, list[Change]]

    @property
    def agrees(self) -> bool:
        """Whether all figures match to within rounding. Notes are wording, not figures."""
        return all(
            change.relative_size <= ROUNDING
            for table, changes in self.changes.items()
            if table != NOTES.name
            for change in changes
        )


def reproduce(warehouse: Warehouse, run: Run) -> Reproduction:
    """Reads nothing from `data/` or `prudens.toml`, and stores nothing."""
    for file in stored_files(warehouse, run.inputs):
        verified(file)
    plan = Plan(**{name: getattr(run, name) for name in Plan.model_fields})
    with staged(warehouse, plan, afresh=True) as stage:
        compute_in_order(stage)
        statuses, tables = gather(stage)

    def recomputed(name: str) -> pa.Table:
        return tables.get(name, RESULT_TABLES[name].arrow_schema.empty_table())

    changes = figure_changes(partial(read_table, warehouse, run), recomputed)
    models = [
        Change("model", model, run.statuses.get(model), statuses.get(model))
        for model in {**run.statuses, **statuses}
        if run.statuses.get(model) != statuses.get(model)
    ]
    return Reproduction({"model": models, **changes} if models else changes)
