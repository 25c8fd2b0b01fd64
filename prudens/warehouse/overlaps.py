"""What only shows when files are put side by side."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from prudens.schemas.datasets import DATASETS, EQUITY_PRICES, Dataset
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons import data as reasons
from prudens.schemas.sql import identifier
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import Layer, stacked_sql


def conflicts(data: Inputs) -> Iterator[str]:
    """Reasons to refuse a set of files, each of which reads well by itself."""
    for name, layers in data.layers.items():
        dataset = DATASETS[name]
        if dataset.additive and name not in data.overlap:
            yield from _unexplained_overlaps(dataset, layers)
        elif dataset.additive and data.overlap[name] == "parts":
            yield from _copies(layers)
        for layer in layers:
            yield from _clashing_spellings(data, layer)
    readings = [layer.file.batch.reading for layer in data.layers[EQUITY_PRICES.name]]
    supplied = {column for each in readings if each.rows_stored for column in each.columns}
    if supplied and "market_cap" not in supplied and not {"price", "shares"} <= supplied:
        files = listing([layer.file.name for layer in data.layers[EQUITY_PRICES.name]])
        yield f"{files}: no market value. Add a column market_cap, or both price and shares."


def override_notes(data: Inputs) -> Iterator[Note]:
    """Where a later file replaces an earlier one's rows."""
    for name, layers in data.layers.items():
        dataset = DATASETS[name]
        pairs = [pair for pair in combinations(layers, 2) if _may_override(*pair)]
        if dataset.additive and data.overlap.get(name) == "correction":
            for earlier, later in pairs:
                yield reasons.SNAPSHOT_CORRECTED.note(
                    name,
                    earlier=earlier.file.name,
                    later=later.file.name,
                    count=len(earlier.snapshots & later.snapshots),
                )
        elif pairs and dataset.key:
            yield from _repeated_keys(data, dataset, layers)


def _may_override(earlier: Layer, later: Layer) -> bool:
    if earlier.dataset.additive:
        return bool(earlier.snapshots & later.snapshots)
    both = set(earlier.file.batch.reading.columns) & set(later.file.batch.reading.columns)
    return bool(both - set(earlier.dataset.key))


def _repeated_keys(data: Inputs, dataset: Dataset, layers: list[Layer]) -> Iterator[Note]:
    found = data.query(
        f"SELECT places, count(*) FROM (SELECT list_sort(list(place)) AS places "
        f"FROM ({stacked_sql(layers)}) WHERE {_keyed_rows(dataset)} "
        f"GROUP BY {', '.join(dataset.key)} HAVING count(*) > 1) GROUP BY places"
    )
    counts: Counter[tuple[int, int]] = Counter()
    for places, rows in found.fetchall():
        counts.update(dict.fromkeys(combinations(sorted(set(places)), 2), rows))
    for (earlier, later), rows in sorted(counts.items()):
        if _may_override(layers[earlier], layers[later]):
            yield reasons.ROWS_OVERRIDDEN.note(
                dataset.name,
                earlier=layers[earlier].file.name,
                later=layers[later].file.name,
                count=rows,
            )


def _keyed_rows(dataset: Dataset) -> str:
    return f"{dataset.key[-1]} IS NOT NULL" if dataset.additive else "true"


def _copies(layers: list[Layer]) -> Iterator[str]:
    for earlier, later in combinations(layers, 2):
        if earlier.file.batch.batch_id == later.file.batch.batch_id and earlier.snapshots:
            yield (
                f"{earlier.file.name} and {later.file.name} are the same file, and as parts would "
                "count twice. Remove one."
            )


def _unexplained_overlaps(dataset: Dataset, layers: list[Layer]) -> Iterator[str]:
    for earlier, later in combinations(layers, 2):
        if both := earlier.snapshots & later.snapshots:
            reporter, day = min(both)
            more = f" (and {len(both) - 1} more)" if len(both) > 1 else ""
            yield (
                f"{earlier.file.name} and {later.file.name} both hold {dataset.reporter} "
                f"'{reporter}' on {day}{more}. Under [intake.overlap] in prudens.toml, set "
                f'{dataset.name} = "parts" if they add up, or "correction" if the later name '
                "replaces the earlier."
            )


def _clashing_spellings(data: Inputs, layer: Layer) -> Iterator[str]:
    """Two spellings of one entity, in one file, that give one key different values."""
    dataset, spelled = layer.dataset, layer.file.batch.first_seen
    if not dataset.key or len({data.spellings.entity(name) for name in spelled}) == len(spelled):
        return
    # Contracts are never merged, so there even equal rows would count twice.
    whole_row = ", ".join(map(identifier, dataset.names))
    repeats = "count(*)" if dataset.additive else f"count(DISTINCT ({whole_row}))"
    clash = data.query(
        f"SELECT {dataset.entity_columns[0]}, date FROM ({layer.sql}) WHERE {_keyed_rows(dataset)} "
        f"GROUP BY {', '.join(dataset.key)} HAVING {repeats} > 1 ORDER BY ALL LIMIT 1"
    ).fetchone()
    if clash:
        entity, day = clash
        names = " and ".join(f"'{n}'" for n in spelled if data.spellings.entity(n) == entity)
        yield (
            f"{layer.file.name}: {names} are one entity, with clashing rows"
            f"{f' on {day}' if day else ''}. Keep one row; or, if they are two entities, mend "
            "their names or the aliases in entities."
        )
