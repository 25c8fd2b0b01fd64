"""What differs between two runs: inputs, settings and figures."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from prudens.schemas.records import Run
from prudens.schemas.registry import Registry
from prudens.schemas.results import ResultTable
from prudens.schemas.table import Table
from prudens.warehouse.runs import read_as_stored
from prudens.warehouse.store import Warehouse


@dataclass(frozen=True)
class Change:
    """One thing that differs. `before` or `after` is None where it is absent."""

    # input, setting, software, model, or the name of a result table.
    kind: str
    item: str
    before: object
    after: object
    # The standard error of the difference, for a simulated figure. It is infinite for an error.
    error: float = 0.0
    # For a standard error, the size of its figure, since it may be nothing but that one's rounding.
    scale: float = 0.0

    @property
    def relative_size(self) -> float:
        """The difference over the larger number; infinite if these are not two numbers."""
        if isinstance(self.before, float) and isinstance(self.after, float):
            return abs(self.after - self.before) / max(
                abs(self.before), abs(self.after), self.scale
            )
        return float("inf")


def lineage_changes(models: Registry, before: Run, after: Run) -> Iterator[Change]:
    def facets(run: Run) -> dict[str, Mapping[str, object]]:
        return {
            "date": {"as_of": run.as_of},
            "input": {each.name: f"batch {each.batch_id[:8]}" for each in run.inputs},
            "setting": dict(flattened(models.settings_of(run).recorded())),
            "software": run.libraries,
            "model": run.statuses,
        }

    for (kind, old), new in zip(facets(before).items(), facets(after).values(), strict=True):
        for item in sorted({*old, *new}):
            if old.get(item) != new.get(item):
                yield Change(kind, item, old.get(item), new.get(item))


def figure_changes(warehouse: Warehouse, before: Run, after: Run) -> dict[str, list[Change]]:
    """Return, by table, every row added or removed and every cell changed."""
    changes = {
        table.name: table_changes(
            table,
            read_as_stored(warehouse, before, table.name),
            read_as_stored(warehouse, after, table.name),
            ignoring=("message_template", "message_values"),
        )
        for table in shared_tables(warehouse, before, after)
    }
    return {name: found for name, found in changes.items() if found}


def shared_tables(warehouse: Warehouse, *runs: Run) -> list[ResultTable]:
    """Return the tables that the releases behind all these runs had."""
    tables = warehouse.tables.values()
    return [table for table in tables if not any(run.predates(table.since) for run in runs)]


def table_changes(
    table: Table, before: pa.Table, after: pa.Table, ignoring: Collection[str]
) -> list[Change]:
    """Compare two versions of a table, in the columns that both have."""
    both = set(before.column_names).intersection(after.column_names).difference(ignoring)
    columns = [name for name in table.names if name in both]
    before, after = before.select(columns), after.select(columns)
    if before.equals(after):
        return []
    changes = []
    old, new = _by_key(table, before), _by_key(table, after)
    for key in {**old, **new}:
        label = " / ".join(str(part) for part in key if part is not None)
        if key not in old or key not in new:
            ends = ("row", None) if key in old else (None, "row")
            changes.append(Change(table.name, label, *ends))
            continue
        for column in columns:
            if (was := old[key][column]) != (now := new[key][column]):
                item = f"{label}: {column}" if label else column
                changes.append(
                    Change(
                        table.name, item, was, now, *_error_and_scale(column, old[key], new[key])
                    )
                )
    return changes


def flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    """Yield each setting of some nested tables, by its dotted name."""
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _error_and_scale(column: str, *rows: dict[str, Any]) -> tuple[float, float]:
    if column.endswith("_se"):
        return math.inf, abs(rows[0].get(column.removesuffix("_se")) or 0.0)
    return math.hypot(*(row.get(f"{column}_se") or 0.0 for row in rows)), 0.0


def _by_key(table: Table, rows: pa.Table) -> dict[tuple[object, ...], dict[str, Any]]:
    """Index rows by their key. Where what is left of it repeats, the rows are numbered too."""
    columns = [name for name in table.key if name in rows.column_names]
    if len(columns) < len(table.key):
        rows = rows.sort_by([(name, "ascending") for name in rows.column_names])
    seen: Counter[tuple[object, ...]] = Counter()
    found = {}
    for row in rows.to_pylist():
        key = tuple(row[name] for name in columns)
        seen[key] += 1
        found[key if key and seen[key] == 1 else (*key, f"row {seen[key]}")] = row
    return found
