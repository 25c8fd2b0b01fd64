"""The notes on what is late, replaced or odd in a run's inputs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from prudens.engine.context import Context
from prudens.engine.plausibility import implausible_data
from prudens.schemas.datasets import DATASETS
from prudens.schemas.names import fold
from prudens.schemas.notes import Note, listing
from prudens.schemas.periods import months_before
from prudens.schemas.reasons import data as reasons
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.overlaps import override_notes


def file_notes(data: Inputs) -> Iterator[Note]:
    """Yield the notes that hold whatever the reporting date."""
    for layers in data.layers.values():
        for file in (layer.file for layer in layers):
            yield from (replace(note, subject=file.name) for note in file.batch.reading.notes)
    yield from override_notes(data)
    yield from _joined_spellings(data)
    layers = data.layers["balance_sheets"]
    sheets = [layer.file for layer in layers if layer.file.batch.reading.rows_stored]
    undated = [file.name for file in sheets if "available_from" not in file.batch.reading.columns]
    if 0 < len(undated) < len(sheets):
        yield reasons.PUBLICATION_UNDATED.note("balance_sheets", names=listing(undated))
    yield from implausible_data(data)


def note_inputs(context: Context) -> None:
    context.note(*file_notes(context.data))
    for name, dataset in DATASETS.items():
        if dataset.reporter and context.data.layers[name]:
            context.note(*_snapshot_ages(context, name))
    if context.in_backfill and context.data.has("entities"):
        rated = context.data.frame("entities").dropna(subset="rating")
        if undated := sorted(set(rated["entity"]) - set(rated.dropna(subset="date")["entity"])):
            context.note(reasons.UNDATED_RATINGS.note("entities", names=listing(undated)))


def _joined_spellings(data: Inputs) -> Iterator[Note]:
    others = defaultdict(set)
    for layer in (layer for layers in data.layers.values() for layer in layers):
        for spelling, entity in layer.renamed.items():
            seen = layer.file.batch.first_seen[spelling] <= data.as_of
            if seen and fold(spelling) == fold(entity) and spelling not in data.spellings.aliases:
                others[entity].add(f"'{spelling}'")
    for entity, spellings in others.items():
        yield reasons.SPELLINGS_JOINED.note(entity, spellings=listing(sorted(spellings)))


def _snapshot_ages(context: Context, dataset: str) -> Iterator[Note]:
    """A reporter is late if others have a newer snapshot, unless it publishes with a known lag."""
    latest = context.data.latest_dates(dataset)
    newest = max(latest.values(), default=context.as_of)
    just_published = _published_this_quarter(context) if dataset == "balance_sheets" else set()
    on_time = defaultdict(list)
    for reporter, day in latest.items():
        if day < context.data.oldest_usable:
            months = context.settings.max_snapshot_age_months
            yield reasons.SNAPSHOT_TOO_OLD.note(reporter, dataset=dataset, day=day, months=months)
        elif day < newest and reporter not in just_published:
            days = (context.as_of - day).days
            yield reasons.SNAPSHOT_LATE.note(reporter, dataset=dataset, day=day, days=days)
        elif day < context.as_of:
            on_time[day].append(reporter)
    for day, names in on_time.items():
        days = (context.as_of - day).days
        yield reasons.SNAPSHOT_AGE.note(dataset, day=day, days=days, names=listing(names))


def _published_this_quarter(context: Context) -> set[str]:
    sheets = context.data.snapshot("balance_sheets")
    recent = sheets["available_from"] > pd.Timestamp(months_before(context.as_of, 3))
    return set(sheets["entity"][recent])
