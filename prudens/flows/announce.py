"""Telling people how a run went: artifacts in the UI, Prefect events, and notices."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.events import emit_event
from prefect.runtime import flow_run

from prudens.engine.faults import guarded
from prudens.engine.project import Project
from prudens.engine.results import load_results
from prudens.flows.attended import cause_of, is_new
from prudens.flows.crashes import join_claim
from prudens.flows.notices import APPROVAL_OUTDATED, BREACHED, FAILED
from prudens.flows.outbox import Outbox
from prudens.flows.task_options import prudens_task, warn
from prudens.report.revisions import revision_lines
from prudens.report.summary import summarise, summary_markdown
from prudens.schemas.reasons.run import APPROVED_INPUTS_CHANGED
from prudens.schemas.records import Run
from prudens.warehouse.revisions import revisions
from prudens.warehouse.runs import load_run
from prudens.warehouse.versions import Versions

_MOST_ROWS = 500


@prudens_task("announce", "summary and alerts")
def announce_task(folder: str, run_id: str) -> None:
    project = Project.load(folder)
    guarded(project.warehouse, lambda: _announce(project, run_id))


@contextmanager
def flow_body(folder: str, what: str) -> Iterator[Project]:
    """Open the project for the body of a flow, whose failure or death is then announced."""
    join_claim(flow_run.get_id() or "")
    with announcing_failure(folder, what):
        project = Project.load(folder)
        Outbox(folder).remember_recipients()
        yield project


@contextmanager
def announcing_failure(folder: str, what: str) -> Iterator[None]:
    """Announce any failure of the block, and raise it again."""
    try:
        yield
    except Exception as error:
        if is_new(error):
            cause = cause_of(error)
            announce(folder, FAILED, f"{what} failed", [cause], [{"what": what, "cause": cause}])
        raise


def announce(
    folder: Path | str, event: str, title: str, lines: list[str], payloads: list[dict[str, Any]]
) -> None:
    """Send one notice, and then a Prefect event for each payload."""
    outbox = Outbox(folder)
    for warning in outbox.notify(event, title, lines):
        warn(warning)
    resource = {
        "prefect.resource.id": f"prudens.project.{Path(folder).resolve().name}",
        "prefect.resource.name": outbox.title,
    }
    for payload in payloads:
        emit_event(event, resource, payload=payload)


def table_artifact(key: str, description: str, rows: list[dict[str, str]]) -> None:
    if len(rows) > _MOST_ROWS:
        description += f" (the first {_MOST_ROWS} of {len(rows):,})"
    # Not escaped: unlike Markdown artifacts, the UI shows a table's cells as plain text.
    if rows:
        create_table_artifact(rows[:_MOST_ROWS], key=key, description=description)


def announce_revisions(project: Project, runs: Sequence[Run]) -> None:
    """Tell of new versions that differ from approved ones, and of approved dates' new inputs."""
    new = {run.run_id for run in runs}
    found = revisions(Versions(project.warehouse), [run.as_of for run in runs])
    found = [each for each in found if each.newer in new]
    lines = [line for each in found for line in revision_lines(each)]
    payloads = [{"run_id": each.newer, "approved": each.approved} for each in found]
    for run in runs:
        for note in run.notes:
            if note.reason == APPROVED_INPUTS_CHANGED.code:
                lines.append(note.message)
                payloads.append({"run_id": run.run_id, "cause": note.message})
    if lines:
        announce(
            project.folder, APPROVAL_OUTDATED, "approved results are out of date", lines, payloads
        )


def _announce(project: Project, run_id: str) -> None:
    results = load_results(project, load_run(project.warehouse, run_id))
    create_markdown_artifact(summary_markdown(summarise(results)), "summary", f"Run {run_id}")
    breaches = results["breaches"]
    table_artifact(
        "breaches", f"Breaches in {run_id}", _rows(breaches, "subject", "rule", "message")
    )
    notes = results.notes_by_severity()
    table_artifact(
        "data-quality",
        f"Notes on {run_id}",
        _rows(notes, "severity", "model", "subject", "message"),
    )
    if len(breaches):
        title = f"{len(breaches)} limit(s) breached in run {run_id}"
        found = breaches[["run_id", "subject", "rule", "value", "limit"]].to_dict("records")
        payloads = [{str(name): value for name, value in each.items()} for each in found]
        announce(project.folder, BREACHED, title, list(breaches["message"]), payloads)
    announce_revisions(project, [results.run])


def _rows(frame: pd.DataFrame, *columns: str) -> list[dict[str, str]]:
    return [dict(zip(columns, row, strict=True)) for row in frame[list(columns)].to_numpy()]
