"""Writing reports into the project's `reports/` folder."""

import html
from datetime import date
from pathlib import Path

from prudens.report.markdown import summary_markdown
from prudens.report.summary import summarise
from prudens.schemas.records import Run
from prudens.tasks.project import Project
from prudens.tasks.results import load_results
from prudens.warehouse.versions import Versions


def report_path(project: Project, run: Run) -> Path:
    return project.reports / f"{run.run_id}.html"


def write_report(project: Project, run: Run) -> Path:
    return _write(project, report_path(project, run), [run])


def write_series_report(project: Project, first: date, last: date) -> Path:
    versions = Versions(project.warehouse)
    runs = [versions.find(str(day)) for day in versions.dates if first <= day <= last]
    return _write(project, project.reports / f"series-{first}-to-{last}.html", runs[-1:])


def _write(project: Project, path: Path, runs: list[Run]) -> Path:
    text = "\n".join(summary_markdown(summarise(load_results(project.warehouse, r))) for r in runs)
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"<meta charset=utf-8><pre>{html.escape(text)}</pre>", encoding="utf-8")
    return path
