"""`check` and `ingest`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import typer

from prudens.cli.arguments import open_project
from prudens.cli.console import SEVERITY_STYLES, explain, say

if TYPE_CHECKING:
    from prudens.engine.ingest import Ingested


def check(context: typer.Context) -> None:
    """Validate data/ and say how each file was read. Stores nothing."""
    from prudens.cli.bars import bars
    from prudens.engine import ingest as files
    from prudens.schemas.registry import AbsentModel

    project = open_project(context)
    with bars() as advance:
        found = files.check(project, lambda name, done: advance(f"read {name}", done))
    _describe(found)
    for spec in project.models.specs.values():
        if isinstance(spec, AbsentModel):
            say(f"warning: {spec.problem}", SEVERITY_STYLES["warning"])
    say(f"{len(found.files)} file(s) are valid. Nothing was stored.", "green")


def ingest(context: typer.Context) -> None:
    """Validate data/ and store what is new in it."""
    from prudens.cli.progress import orchestrated
    from prudens.engine.ingest import notes_on_files

    project = open_project(context)
    with orchestrated(project, models=[]):
        from prudens.flows.ingest import ingest_files

        found = ingest_files(str(project.folder))
    with project.warehouse.stage() as scratch:
        found.notes += notes_on_files(project, found.files, scratch)
    _describe(found)
    unchanged = len(found.files) - len(found.parsed)
    say(f"Stored {len(found.parsed)} new file(s); {unchanged} unchanged.", "green")


def _describe(found: Ingested) -> None:
    for file in found.files:
        reading = file.batch.reading
        counts = f"{reading.rows_stored:,} rows"
        if reading.rows_stored != reading.rows_read:
            counts += (
                f" of {reading.rows_read:,} read "
                f"({reading.rows_rejected:,} rejected, {reading.rows_skipped:,} skipped)"
            )
        known = "" if file.name in found.parsed else ", unchanged"
        say(f"{file.name} -> {file.batch.dataset}: {counts}{known}", "bold")
        for line in (reading.description, *found.overviews.get(file.name, [])):
            explain(f"  {line}")
    for note in found.notes:
        about = "" if note.subject in note.message else f"{note.subject}: "
        explain(f"{note.severity}: {about}{note.message}", SEVERITY_STYLES[note.severity])
    if not any(file.batch.reading.rows_stored for file in found.files):
        say(
            "data/ holds no rows yet. Name each file after its dataset, such as loans.csv.",
            "yellow",
        )
