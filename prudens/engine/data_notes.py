"""The notes on what is late, replaced or odd in a run's inputs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from prudens.engine.context import Context
from prudens.engine.plausibility import implausible_data
from prudens.engine.reporter_notes import reporter_notes
from prudens.schemas.datasets import DEFAULT_HISTORY
from prudens.schemas.names import fold
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons import data as reasons
from prudens.warehouse.corrections import correction_notes
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.summaries import institutions


def file_notes(data: Inputs) -> Iterator[Note]:
    """Yield the notes that hold whatever the reporting date."""
    for layers in data.layers.values():
        for file in (layer.file for layer in layers):
            yield from (replace(note, subject=file.name) for note in file.batch.reading.notes)
    yield from correction_notes(data)
    yield from _joined_spellings(data)
    layers = data.layers["balance_sheets"]
    sheets = [layer.file for layer in layers if layer.file.batch.reading.rows_stored]
    undated = [file.name for file in sheets if "available_from" not in file.batch.reading.columns]
    if 0 < len(undated) < len(sheets) and "balance_sheets" not in data.stated_lags:
        yield reasons.PUBLICATION_UNDATED.note("balance_sheets", names=listing(undated))
    yield from implausible_data(data)


def note_inputs(context: Context) -> None:
    data = context.data
    context.note(*file_notes(data), *_unresolved_cohorts(data))
    context.note(*reporter_notes(data, context.settings.max_snapshot_age_months))
    if context.in_backfill and context.data.has("entities"):
        rated = context.data.frame("entities").dropna(subset="rating")
        rated = rated[rated["entity"].isin(institutions(data))]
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


def _unresolved_cohorts(data: Inputs) -> Iterator[Note]:
    dataset, stated = DEFAULT_HISTORY, data.stated_lags
    if not (layers := data.layers[dataset.name]) or dataset.name in stated:
        return
    rows = " UNION ALL ".join(f"FROM {layer.file.sql()}" for layer in layers)
    [(day,)] = data.query(
        f"SELECT min(date) FROM ({rows}) WHERE available_from IS NULL "
        f"AND date BETWEEN $as_of - {dataset.usual_lag_days - 1} AND $as_of",
        {"as_of": data.as_of},
    ).fetchall()
    if day:
        reason = reasons.COHORTS_UNRESOLVED if layers[0].lag_days else reasons.ONLY_UNRESOLVED
        yield reason.note(dataset.name, days=dataset.usual_lag_days, day=day)
