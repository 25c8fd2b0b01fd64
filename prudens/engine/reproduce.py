"""Computing a stored run again from its own batches and settings, and comparing."""

from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from prudens.engine.compare import Change, shared_tables, table_changes
from prudens.engine.gather import gather
from prudens.engine.stage import staged
from prudens.engine.steps import compute_in_order
from prudens.schemas.datasets import DATASETS
from prudens.schemas.notes import Rule
from prudens.schemas.records import Plan, Run
from prudens.schemas.registry import AbsentModel
from prudens.schemas.results import DATA, ResultTable
from prudens.schemas.results.common import BREACHES, HEADLINES, NOTES, WORDING
from prudens.schemas.spec import Correction
from prudens.warehouse.batches import stored_files, verified
from prudens.warehouse.runs import read_as_stored
from prudens.warehouse.store import Warehouse

# Another processor or library build may move the last digits, and no more than that.
ROUNDING = 1e-9
# A run has thousands of simulated figures, so some of a new sample's are four errors away.
STANDARD_ERRORS = 5


@dataclass(frozen=True)
class Reproduction:
    """How a run's recomputed figures differ from the stored ones. Wording is not compared."""

    changes: dict[str, list[Change]]
    # The corrections made since the run, each with its tables that differ by more than rounding.
    corrections: list[Correction]
    # The run's models that are not installed, and so were not recomputed.
    absent: list[AbsentModel]
    # The models that now draw another sample.
    resampled_models: list[str]

    @property
    def agrees(self) -> bool:
        """Whether each figure is within rounding or, if it is sampled anew, within its error."""
        resampled = {
            table.name
            for each in self.corrections
            if each.resamples
            for table in (*each.tables, HEADLINES)
        }
        # A breach has no error, but its value is a figure that is judged in its own table.
        owners = tuple(f"{model} / " for model in self.resampled_models)
        return all(
            change.relative_size <= ROUNDING
            or (table in resampled and _within_error(change))
            or (table == BREACHES.name and _is_value_of(owners, change))
            for table, changes in self.changes.items()
            for change in changes
        )


def reproduce(warehouse: Warehouse, run: Run) -> Reproduction:
    """Recompute a run. This reads nothing from `data/` or `prudens.toml`, and stores nothing."""
    for file in stored_files(warehouse, run.inputs):
        verified(file)
    with staged(warehouse, _as_it_ran(run), afresh=True) as stage:
        compute_in_order(stage)
        statuses, tables = gather(stage)
        specs, warehouse = list(map(stage.models.spec, (*run.models, DATA))), stage.warehouse
        rules = [each for each in stage.models.reasons if isinstance(each, Rule)]
    if BREACHES.name in tables:
        untested = pa.array([each.code for each in rules if run.predates(each.since)], pa.string())
        tables[BREACHES.name] = tables[BREACHES.name].filter(~pc.field("rule").isin(untested))
    absent = [s for s in specs if isinstance(s, AbsentModel) and run.statuses[s.name] != "failed"]
    left_out = [spec.name for spec in absent]
    changes = {
        "model": [
            Change("model", model, run.statuses.get(model), statuses.get(model))
            for model in {**run.statuses, **statuses}
            if model not in left_out and run.statuses.get(model) != statuses.get(model)
        ]
    }
    for table in shared_tables(warehouse, run):
        if table != NOTES:
            stored = _without(left_out, table, read_as_stored(warehouse, run, table.name))
            again = tables.get(table.name, table.arrow_schema.empty_table())
            changes[table.name] = table_changes(table, stored, again, ignoring=WORDING)

    def moved(table: ResultTable, model: str) -> bool:
        # Where a table's rows are marked with their model, its name begins each change's item.
        owner = f"{model} / " if table.owner_column == "model" else ""
        found = changes.get(table.name, [])
        return any(c.relative_size > ROUNDING and c.item.startswith(owner) for c in found)

    made = [
        (spec.name, replace(each, tables=affected))
        for spec in specs
        for each in spec.corrections
        if run.predates(each.release)
        and (affected := [t for t in each.tables if moved(t, spec.name)])
    ]
    return Reproduction(
        {name: found for name, found in changes.items() if found},
        [correction for _, correction in made],
        absent,
        [model for model, correction in made if correction.resamples],
    )


def _as_it_ran(run: Run) -> Plan:
    """Return a run's plan. Before there were lags, every row was seen from its own date."""
    no_lags = {"publication_lag_days": dict.fromkeys(DATASETS, 0)}
    intake = no_lags | run.settings.get("intake", {})
    return run.plan.model_copy(update={"settings": run.settings | {"intake": intake}})


def _without(models: list[str], table: ResultTable, rows: pa.Table) -> pa.Table:
    """Drop some models' rows from a table that several write."""
    if not (owned := [value for model in models for value in table.owned_by(model)]):
        return rows
    return rows.filter(~pc.field(table.owner_column).isin(owned))


def _is_value_of(owners: tuple[str, ...], change: Change) -> bool:
    return change.item.startswith(owners) and change.item.endswith(": value")


def _within_error(change: Change) -> bool:
    before, after = change.before, change.after
    if not (isinstance(before, float) and isinstance(after, float)):
        return False
    return abs(after - before) <= STANDARD_ERRORS * change.error
