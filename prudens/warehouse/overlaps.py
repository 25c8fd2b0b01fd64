"""The faults that only show when files are put side by side."""

from collections.abc import Iterator
from datetime import date
from itertools import combinations

from prudens.schemas.datasets import EQUITY_PRICES, LOANS, Dataset
from prudens.schemas.notes import listing
from prudens.schemas.sql import identifier
from prudens.warehouse.currencies import currency_conflicts
from prudens.warehouse.endings import successions
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import Layer, rows_of


def conflicts(data: Inputs) -> Iterator[str]:
    """Yield the reasons to refuse a set of files, each of which is valid by itself."""
    yield from currency_conflicts(data.currencies)
    yield from _impossible_successions(data)
    for name, layers in data.layers.items():
        dataset = data.datasets[name]
        yield from _unusable_patches(data, layers)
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


def _impossible_successions(data: Inputs) -> Iterator[str]:
    for entity, ending in data.ended.items():
        next_ending = data.ended.get(ending.successor or "")
        circular = successions(data.ended, entity)[-1].successor == entity
        if next_ending and (circular or next_ending.day < ending.day):
            yield (
                f"'{entity}' passes to '{ending.successor}' on {ending.day}, which itself ends on "
                f"{next_ending.day}. Correct the successor or a date, in events or entities."
            )


def _unusable_patches(data: Inputs, layers: list[Layer]) -> Iterator[str]:
    """Yield the faults of patches that have no earlier file, or whose loans have no ids.

    The first would be taken for a whole book, and the second would count its loans twice.
    """
    for place, patch in enumerate(layers):
        if not patch.file.patch:
            continue
        name = patch.file.name
        earlier = [layer for layer in layers[:place] if layer.snapshots & patch.snapshots]
        if patch.dataset is not LOANS:
            yield f"{name} is in intake.patches, but only files of loans can be. Take it out."
        elif alone := patch.snapshots.difference(*(layer.snapshots for layer in earlier)):
            yield (
                "{} patches the loans of '{}' on {}, which no earlier file holds. ".format(
                    name, *min(alone)
                )
                + "Correct its bank or date, or put it last in intake.precedence."
            )
        else:
            for layer in (*earlier, patch):
                rows = rows_of(LOANS, f"({layer.sql})", patch.snapshots)
                if data.query(f"SELECT 1 FROM ({rows}) WHERE loan_id IS NULL LIMIT 1").fetchall():
                    yield (
                        f"{layer.file.name} has loans with no loan_id, so the patch {name} cannot "
                        "be matched. Fill that column, or resubmit the whole snapshot."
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
        if not later.file.patch and (both := earlier.snapshots & later.snapshots):
            reporter, day = min(both)
            more = f" (and {len(both) - 1} more)" if len(both) > 1 else ""
            yield (
                f"{earlier.file.name} and {later.file.name} both hold {dataset.reporter} "
                f"'{reporter}' on {day}{more}. Under [intake.overlap] in prudens.toml, set "
                f'{dataset.name} = "parts" if they add up, or "correction" if {later.file.name} '
                "replaces the other."
                + (
                    " If it changes only some loans, list it in intake.patches."
                    if dataset.key
                    else ""
                )
            )


def _clashing_spellings(data: Inputs, layer: Layer) -> Iterator[str]:
    """Yield a fault if two spellings of one entity give different values for one key."""
    dataset, spelled = layer.dataset, layer.file.batch.first_seen
    joined = len({data.spellings.entity(name) for name in spelled}) < len(spelled)
    if not dataset.key or not (joined or layer.takeovers):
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
        names = " and ".join(
            f"'{n}'" for n in spelled if data.spellings.entity_on(n, day or date.min) == entity
        )
        yield (
            f"{layer.file.name}: {names} are one entity, with clashing rows"
            f"{f' on {day}' if day else ''}. Keep one row; or, if they are two entities, mend "
            "their names, or give the alias in entities a later date."
        )
