"""What differs between a draft and the official results of its date."""

from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from prudens.engine.compare import Change, lineage_changes
from prudens.engine.project import Project
from prudens.engine.results import load_period
from prudens.report.changes import compare
from prudens.report.moves import Move, moves
from prudens.report.results import Period, Results
from prudens.report.rows import Row
from prudens.schemas.language import ENGLISH
from prudens.schemas.results import DATA, ResultTable
from prudens.schemas.results.common import NOTES
from prudens.warehouse.versions import Versions


@dataclass(frozen=True)
class DraftChanges:
    official: Period
    # The models with results on both sides, and those that have them in the draft alone.
    compared: list[str]
    only_in_draft: list[str]
    moves: list[Move]
    new_breaches: list[Row]
    ended_breaches: list[Row]
    # In the official results, where the draft has no figures for the bank or the model.
    untested_breaches: list[Row]
    tables: list[str]
    # Those that matter, and that the official results lack.
    new_notes: list[Row]
    # The settings, files and software that differ.
    causes: list[Change]

    @property
    def runs(self) -> list[Results]:
        """The stored runs that the draft is held against."""
        return _runs(self.official, self.compared)


def draft_changes(project: Project, draft: Results) -> DraftChanges | None:
    """Compare each model of a draft with its official version. None if the date has no run."""
    versions, day = Versions(project.warehouse), draft.run.as_of
    if day not in versions.by_date:
        return None
    official = load_period(project, versions, day)
    done = list(filter(draft.done, (*draft.run.models, DATA)))
    compared = [model for model in done if model in official.by_model]
    breaches = compare(ENGLISH, draft, official, min_change=0)
    # A note that models share is kept under one of those that ran, so its model is no part of it.
    stored = (official.official, *official.by_model.values())
    known = {(row.subject, row.message) for run in stored for row in run.rows(NOTES.name)}
    return DraftChanges(
        official,
        compared,
        [model for model in done if model not in (*compared, DATA)],
        [
            move
            for model in compared
            for move in moves(ENGLISH, model, official.by_model[model], draft)
            if move.change or not move.comparable
        ],
        breaches.new_breaches,
        breaches.ended_breaches,
        breaches.untested_breaches,
        [t.name for t in draft.definitions.values() if _differs(t, official, draft, compared)],
        [
            row
            for row in draft.rows(NOTES.name)
            if row.severity != "info" and (row.subject, row.message) not in known
        ],
        _causes(_runs(official, compared), draft),
    )


def new_rows(table: ResultTable, draft: Results, changes: DraftChanges | None) -> pa.Table:
    """Return the draft's rows of a table that are not, cell for cell, among the official ones."""

    def records(rows: pa.Table) -> Iterator[tuple[object, ...]]:
        return zip(*(rows[name].to_pylist() for name in table.names), strict=True)

    official = changes.official.by_model if changes else {}
    known = {
        record
        for model in filter(table.is_written_by, official)
        for record in records(_rows_of(table, official[model], model))
    }
    rows = draft.table(table.name)
    return rows.filter(pa.array([record not in known for record in records(rows)], pa.bool_()))


def _runs(official: Period, models: list[str]) -> list[Results]:
    found = {official.by_model[m].run.run_id: official.by_model[m] for m in models if m != DATA}
    return list(found.values()) or [official.official]


def _rows_of(table: ResultTable, results: Results, model: str) -> pa.Table:
    rows, owned = results.table(table.name).select(table.names), table.owned_by(model)
    return rows.filter(pc.field(table.owner_column).isin(owned)) if owned else rows


def _differs(table: ResultTable, official: Period, draft: Results, models: list[str]) -> bool:
    return table != NOTES and any(
        not _rows_of(table, official.by_model[model], model).equals(_rows_of(table, draft, model))
        for model in filter(table.is_written_by, models)
        if not official.by_model[model].run.predates(table.since)
    )


def _causes(runs: list[Results], draft: Results) -> list[Change]:
    found = {
        (change.kind, change.item): change
        for official in runs
        for change in lineage_changes(official.registry, official.run, draft.run)
        if change.kind != "model"
    }
    return list(found.values())
