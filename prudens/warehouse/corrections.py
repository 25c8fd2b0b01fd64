"""The notes on which file wins where two give the same rows, and on what that changes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from prudens.schemas.datasets import Dataset
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons import data as reasons
from prudens.schemas.sql import exact_sum, identifier
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import Layer, Snapshot, dataset_sql, rows_of, stacked_sql

# A correction that leaves less than this share of a book's rows or amount may be only a part.
_LEAST_LEFT = 0.5


class _Size(NamedTuple):
    rows: int = 0
    amount: float = 0.0


def correction_notes(data: Inputs) -> Iterator[Note]:
    for name, layers in data.layers.items():
        dataset = data.datasets[name]
        if dataset.additive:
            for place in range(len(layers)):
                yield from _corrected_snapshots(data, layers[:place], layers[place])
        elif dataset.key and any(_shared_figures(*pair) for pair in combinations(layers, 2)):
            yield from _repeated_keys(data, dataset, layers)


def _corrected_snapshots(data: Inputs, before: list[Layer], layer: Layer) -> Iterator[Note]:
    dataset = layer.dataset
    earlier = [other for other in before if other.snapshots & layer.snapshots]
    whole = data.overlap.get(dataset.name) == "correction" and not layer.file.patch
    if not earlier or not (whole or dataset.key):
        return
    shared = layer.snapshots & set().union(*(other.snapshots for other in earlier))
    old, new = (_sizes(data, each, shared) for each in (earlier, [*earlier, layer]))
    told = {
        "earlier": listing([other.file.name for other in earlier]),
        "later": layer.file.name,
        "column": dataset.amounts[0],
    }
    totals = _compared(old, new, shared)
    if whole:
        yield reasons.SNAPSHOT_CORRECTED.note(dataset.name, count=len(shared), **told, **totals)
        current = data.reporters(dataset.name).usable
        for each in sorted(shared):
            if any(now < _LEAST_LEFT * was for was, now in zip(old[each], new[each], strict=True)):
                reason = reasons.MOST_REMOVED if each in current else reasons.MOST_REMOVED_BEFORE
                yield reason.note(each[0], day=each[1], **told, **_compared(old, new, {each}))
        return
    added = sum(new[each].rows - old[each].rows for each in shared)
    replaced = sum(size.rows for size in _sizes(data, [layer], shared).values()) - added
    if replaced or layer.file.patch:
        yield reasons.LOANS_PATCHED.note(
            dataset.name, count=replaced, added=added, **told, **totals
        )


def _sizes(data: Inputs, layers: list[Layer], snapshots: set[Snapshot]) -> dict[Snapshot, _Size]:
    """Return each snapshot's count of rows and total amount, once these layers are combined."""
    dataset = layers[0].dataset
    rows = rows_of(
        dataset, f"({dataset_sql(dataset, layers, data.overlap.get(dataset.name))})", snapshots
    )
    sql = (
        f"SELECT {dataset.reporter}, date, count(*), coalesce({exact_sum(dataset.amounts[0])}, 0) "
        f"FROM ({rows}) GROUP BY ALL"
    )
    # The query's own text would tie the cache to the date of the run.
    label = f"sizes from {[layer.identity(snapshots) for layer in layers]}"
    found = data.query_once(sql, {}, dataset.name, snapshots, label).to_pydict().values()
    sizes = {(name, day): _Size(*size) for name, day, *size in zip(*found, strict=True)}
    return defaultdict(_Size, sizes)


def _compared(
    old: dict[Snapshot, _Size], new: dict[Snapshot, _Size], snapshots: set[Snapshot]
) -> dict[str, float]:
    return {
        f"{field}_{when}": sum(getattr(sizes[each], field) for each in sorted(snapshots))
        for when, sizes in (("before", old), ("after", new))
        for field in _Size._fields
    }


def _shared_figures(earlier: Layer, later: Layer) -> list[str]:
    """Return the columns outside the key that both files give."""
    given = (set(layer.file.batch.reading.columns) for layer in (earlier, later))
    both = set.intersection(*given) - {*earlier.dataset.key, "available_from"}
    return [name for name in earlier.dataset.names if name in both]


def _repeated_keys(data: Inputs, dataset: Dataset, layers: list[Layer]) -> Iterator[Note]:
    """Yield a note for each pair of files in which the later overrides rows of the earlier."""
    key = ", ".join(map(identifier, dataset.key))
    repeats = data.query(
        f"SELECT DISTINCT lag(place) OVER (PARTITION BY {key} ORDER BY place) AS first, place "
        f"FROM ({stacked_sql(layers)}) QUALIFY first < place ORDER BY ALL"
    )
    for earlier, later in ([layers[place] for place in pair] for pair in repeats.fetchall()):
        if not (columns := _shared_figures(earlier, later)):
            continue
        same_key = " AND ".join(f"a.{n} IS NOT DISTINCT FROM b.{n}" for n in dataset.key)
        differs = " OR ".join(f"a.{n} IS DISTINCT FROM b.{n}" for n in map(identifier, columns))
        amounts = [name for name in columns if name in dataset.amounts]
        sums = [exact_sum(f"if({differs}, {side}.{name}, 0)") for name in amounts for side in "ab"]
        [(count, changed, *totals)] = data.query(
            f"SELECT {', '.join(['count(*)', f'count(*) FILTER ({differs})', *sums])} "
            f"FROM ({earlier.sql}) AS a JOIN ({later.sql}) AS b ON {same_key}"
        ).fetchall()
        moved = [
            {"column": name, "amount_before": old or 0, "amount_after": new or 0}
            for name, old, new in zip(amounts, totals[::2], totals[1::2], strict=True)
            if old != new
        ]
        yield (reasons.AMOUNTS_OVERRIDDEN if moved else reasons.ROWS_OVERRIDDEN).note(
            dataset.name,
            earlier=earlier.file.name,
            later=later.file.name,
            count=count,
            changed=changed,
            **(moved[0] if moved else {}),
        )
