"""Gathering what a run's steps left into validated tables, and storing them as one version."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field

import pyarrow as pa

from prudens.schemas.notes import Note
from prudens.schemas.reasons.run import MODEL_FAILED
from prudens.schemas.records import Run, Status
from prudens.schemas.results import DATA, RESULT_TABLES
from prudens.schemas.results.common import BREACHES, NOTES
from prudens.schemas.results.conform import InvalidResult, conform, validate
from prudens.tasks.faults import explain
from prudens.tasks.steps import Stage, Step
from prudens.warehouse.runs import store_run

_LOST = "A step left no result: its worker was lost, or the disk is full. Run again."


@dataclass
class _ModelResult:
    status: Status
    notes: list[Note]
    tables: dict[str, pa.Table] = field(default_factory=dict)


def publish_run(stage: Stage, flow_run_id: str | None = None) -> Run:
    statuses, tables = gather(stage)
    return store_run(stage.warehouse, stage.plan, statuses, tables, flow_run_id)


def gather(stage: Stage) -> tuple[dict[str, Status], dict[str, pa.Table]]:
    """Each model's status, and the tables of those that are done. A model counts whole or not."""
    results = {step.model: _gather_model(stage, step) for step in stage.first_steps()}
    results[DATA].notes += stage.plan.notes
    pieces: dict[str, list[pa.Table]] = defaultdict(list)
    # Where stress repeats the note of a model that it builds on, that model's is kept.
    noted_by: dict[Note, str] = {}
    for model, result in results.items():
        for name, rows in result.tables.items():
            pieces[name].append(rows)
        for note in result.notes:
            noted_by.setdefault(note, model)
    notes = [{"model": model, **asdict(note)} for note, model in noted_by.items()]
    pieces[NOTES.name].append(conform(NOTES, notes))
    tables = {
        name: rows.sort_by([(column, "ascending") for column in table.key]) if table.key else rows
        for name, table in RESULT_TABLES.items()
        if name in pieces and len(rows := pa.concat_tables(pieces[name]))
    }
    statuses = {
        model: result.status
        for model, result in results.items()
        if model != DATA or result.status == "failed"
    }
    return statuses, tables


def _gather_model(stage: Stage, first: Step) -> _ModelResult:
    start = stage.outcome(first)
    later = [stage.outcome(step) for steps in (start.rounds if start else []) for step in steps]
    outcomes = [outcome for outcome in (start, *later) if outcome]
    notes = [note for outcome in outcomes for note in outcome.output.notes]

    def failed(cause: str) -> _ModelResult:
        return _ModelResult("failed", [*notes, MODEL_FAILED.note(first.model, cause=cause)])

    if failures := [outcome.failure for outcome in outcomes if outcome.failure]:
        return failed(failures[0])
    if len(outcomes) <= len(later):
        return failed(_LOST)
    if any(outcome.skipped for outcome in outcomes):
        return _ModelResult("skipped", notes)
    pieces: dict[str, list[pa.Table]] = defaultdict(list)
    for output in (outcome.output for outcome in outcomes):
        for name, written in output.tables.items():
            pieces[name] += written
        breaches = [{"model": first.model, **asdict(breach)} for breach in output.breaches]
        pieces[BREACHES.name].append(conform(BREACHES, breaches))
    tables = {name: pa.concat_tables(written) for name, written in pieces.items()}
    try:
        for name, rows in tables.items():
            validate(RESULT_TABLES[name], rows)
    except InvalidResult as error:
        return failed(str(explain(stage.warehouse, error)))
    return _ModelResult("done", notes, tables)
