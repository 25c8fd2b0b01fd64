"""Telling people how a run went: artifacts in the UI, Prefect events, and notices."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.events import emit_event

from prudens.engine.faults import guarded
from prudens.engine.project import Project
from prudens.engine.results import load_results
from prudens.flows.notices import Notice, send
from prudens.flows.task_options import prudens_task, warn
from prudens.report.markdown import summary_markdown
from prudens.report.summary import summarise
from prudens.schemas.errors import PrudensError
from prudens.warehouse.runs import load_run

FAILED = "prudens.run.failed"
BREACHED = "prudens.limit.breached"
_MOST_ROWS = 500


@prudens_task("announce", "summary and alerts")
def announce_task(folder: str, run_id: str) -> None:
    project = Project.load(folder)
    guarded(project.warehouse, lambda: _announce(project, run_id))


@contextmanager
def announcing_failure(project: Project, what: str) -> Iterator[None]:
    """Announce any failure of the block, which is a flow's body, and raise it again."""
    try:
        yield
    except Exception as error:
        if not getattr(error, "announced", False):
            cause = str(error) if isinstance(error, PrudensError) else type(error).__name__
            notice = Notice(FAILED, _title(project), f"{what} failed", [cause])
            emit_event(FAILED, _resource(project), payload={"what": what, "cause": cause})
            _notify(project, notice)
            # An enclosing flow would otherwise announce it again.
            error.announced = True  # type: ignore[attr-defined]
        raise


def table_artifact(key: str, description: str, rows: list[dict[str, str]]) -> None:
    if len(rows) > _MOST_ROWS:
        description += f" (the first {_MOST_ROWS} of {len(rows):,})"
    # Not escaped: unlike Markdown artifacts, the UI shows a table's cells as plain text.
    if rows:
        create_table_artifact(rows[:_MOST_ROWS], key=key, description=description)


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
    for breach in breaches[["run_id", "subject", "rule", "value", "limit"]].to_dict("records"):
        emit_event(BREACHED, _resource(project), payload={str(k): v for k, v in breach.items()})
    if len(breaches):
        title = f"{len(breaches)} limit(s) breached in run {run_id}"
        _notify(project, Notice(BREACHED, _title(project), title, list(breaches["message"])))


def _rows(frame: pd.DataFrame, *columns: str) -> list[dict[str, str]]:
    return [dict(zip(columns, row, strict=True)) for row in frame[list(columns)].to_numpy()]


def _notify(project: Project, notice: Notice) -> None:
    for warning in send(project.settings.notify, notice):
        warn(warning)


def _title(project: Project) -> str:
    return project.settings.name or project.folder.name


def _resource(project: Project) -> dict[str, str]:
    return {
        "prefect.resource.id": f"prudens.project.{project.folder.name}",
        "prefect.resource.name": _title(project),
    }
