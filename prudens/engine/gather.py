"""Gathering what a run's steps left into validated tables, and storing them as one version."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field
from functools import partial

import pyarrow as pa

from prudens.engine.discovery import software_versions
from prudens.engine.faults import guarded
from prudens.engine.stage import Outcome, Stage, Step
from prudens.report.headlines import headline_rows
from prudens.report.rows import Tables
from prudens.schemas.errors import PrudensError
from prudens.schemas.notes import Note
from prudens.schemas.reasons.run import MODEL_FAILED
from prudens.schemas.records import Run, Status, numbered
from prudens.schemas.registry import declared_settings
from prudens.schemas.results import DATA, ResultTable
from prudens.schemas.results.common import BREACHES, HEADLINES, NOTES
from prudens.schemas.results.conform import conform, validate
from prudens.warehouse.runs import store_run

_LOST = "A step left no result: its worker was lost, or the disk is full. Run again."


@dataclass
class ModelResult:
    status: Status
    notes: list[Note]
    tables: dict[str, pa.Table] = field(default_factory=dict)


def store_results(stage: Stage, flow_run_id: str | None = None) -> Run:
    statuses, tables = gather(stage)
    software = software_versions(stage.settings.plugins)
    return store_run(stage.warehouse, stage.plan, statuses, tables, software, flow_run_id)


def gather(stage: Stage) -> tuple[dict[str, Status], dict[str, pa.Table]]:
    """Return each model's status, and the tables of those that are done."""
    results = {step.owner: model_result(stage, step.owner) for step in stage.first_steps()}
    results[DATA].notes += stage.plan.notes
    pieces: dict[str, list[pa.Table]] = defaultdict(list)
    for result in results.values():
        for name, rows in result.tables.items():
            pieces[name].append(rows)
    # A note that models share is kept under the oldest, so that a new model takes none over.
    noted_by: dict[Note, str] = {}
    for model in (*sorted(stage.plan.models, key=partial(_first_release, stage)), DATA):
        for note in results[model].notes:
            noted_by.setdefault(note, model)
    notes = [{"model": model, **asdict(note)} for note, model in noted_by.items()]
    pieces[NOTES.name].append(conform(NOTES, notes))
    written = {name: table for name, table in stage.models.tables.items() if pieces[name]}
    joined = {name: _joined(table, pieces[name]) for name, table in written.items()}
    statuses = {
        model: result.status
        for model, result in results.items()
        if model != DATA or result.status == "failed"
    }
    return statuses, {name: rows for name, rows in joined.items() if len(rows)}


def _first_release(stage: Stage, model: str) -> list[int]:
    own = (table.since for table in stage.models.spec(model).tables if table.model)
    return min((numbered(since) for since in own), default=[])


def model_result(stage: Stage, model: str) -> ModelResult:
    """Collect one model's steps. A model counts whole or not at all."""
    start = stage.outcome(Step(model))
    later = [stage.outcome(step) for steps in (start.rounds if start else []) for step in steps]
    outcomes = [outcome for outcome in (start, *later) if outcome]
    skips = [outcome.skipped for outcome in outcomes if outcome.skipped]
    notes = [*(note for outcome in outcomes for note in outcome.output.notes), *skips]

    def failed(cause: str) -> ModelResult:
        return ModelResult("failed", [*notes, MODEL_FAILED.note(model, cause=cause)])

    if failures := [outcome.failure for outcome in outcomes if outcome.failure]:
        return failed(failures[0])
    if len(outcomes) <= len(later):
        return failed(_LOST)
    if skips:
        return ModelResult("skipped", notes)
    try:
        tables = guarded(stage.warehouse, partial(_validated_tables, stage, model, outcomes))
    except PrudensError as error:
        return failed(str(error))
    return ModelResult("done", notes, tables)


def _validated_tables(stage: Stage, model: str, outcomes: list[Outcome]) -> dict[str, pa.Table]:
    spec, outputs = stage.models.spec(model), [outcome.output for outcome in outcomes]
    tables: dict[str, pa.Table] = {}

    def add(table: ResultTable, pieces: list[pa.Table]) -> None:
        tables[table.name] = _joined(table, pieces)
        validate(table, tables[table.name])

    for table in spec.tables:
        add(table, [piece for output in outputs for piece in output.tables.get(table.name, [])])
    breaches = [{"model": model, **asdict(each)} for output in outputs for each in output.breaches]
    add(BREACHES, [conform(BREACHES, breaches)])
    written = Tables(tables.__getitem__, stage.settings.limited_to(declared_settings(spec)))
    add(HEADLINES, [conform(HEADLINES, headline_rows(spec, written))])
    return tables


def _joined(table: ResultTable, pieces: list[pa.Table]) -> pa.Table:
    rows = pa.concat_tables(pieces or [table.arrow_schema.empty_table()])
    order = [(column, "ascending") for column in table.key]
    return rows.sort_by(order) if order and len(rows) > 1 else rows
