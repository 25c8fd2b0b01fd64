"""What differs between two runs: inputs, settings and figures."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from prudens.schemas.records import Run
from prudens.schemas.results import RESULT_TABLES
from prudens.schemas.table import Table

Tables = Callable[[str], pa.Table]


@dataclass(frozen=True)
class Change:
    """One thing that differs. `before` or `after` is None where it is absent."""

    # input, setting, software, model, or the name of a result table.
    kind: str
    item: str
    before: object
    after: object

    @property
    def relative_size(self) -> float:
        """From 0 for equal numbers; infinite for anything that is not a pair of numbers."""
        if isinstance(self.before, float) and isinstance(self.after, float):
            return abs(self.after - self.before) / max(abs(self.before), abs(self.after))
        return float("inf")


def lineage_changes(before: Run, after: Run) -> Iterator[Change]:
    def facets(run: Run) -> dict[str, Mapping[str, object]]:
        return {
            "date": {"as_of": run.as_of},
            "input": {each.name: f"batch {each.batch_id[:8]}" for each in run.inputs},
            "setting": dict(_flattened(run.settings)),
            "software": run.libraries,
            "model": run.statuses,
        }

    for (kind, old), new in zip(facets(before).items(), facets(after).values(), strict=True):
        for item in sorted({*old, *new}):
            if old.get(item) != new.get(item):
                yield Change(kind, item, old.get(item), new.get(item))


def figure_changes(before: Tables, after: Tables) -> dict[str, list[Change]]:
    """By table, every row added or removed and every cell changed."""
    changes = {
        name: list(_table_changes(table, before(name), after(name)))
        for name, table in RESULT_TABLES.items()
    }
    return {name: found for name, found in changes.items() if found}


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _table_changes(table: Table, before: pa.Table, after: pa.Table) -> Iterator[Change]:
    before, after = before.select(table.names), after.select(table.names)
    if before.equals(after):
        return
    old, new = _by_key(table, before), _by_key(table, after)
    for key in {**old, **new}:
        label = " / ".join(str(part) for part in key if part is not None)
        if key not in old or key not in new:
            yield Change(table.name, label, *(("row", None) if key in old else (None, "row")))
            continue
        for column in table.names:
            if old[key][column] != new[key][column]:
                item = f"{label}: {column}" if label else column
                yield Change(table.name, item, old[key][column], new[key][column])


def _by_key(table: Table, rows: pa.Table) -> dict[tuple[object, ...], dict[str, object]]:
    return {
        tuple(row[column] for column in table.key) or (f"row {number + 1}",): row
        for number, row in enumerate(rows.to_pylist())
    }
