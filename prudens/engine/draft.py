"""A draft: a run that is computed here, with no orchestrator, and never stored."""

import shutil
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime

import pyarrow as pa

from prudens.engine.discovery import software_versions
from prudens.engine.gather import gather
from prudens.engine.ingest import unstored
from prudens.engine.plans import with_changes_in, with_earlier_runs
from prudens.engine.project import Project
from prudens.engine.stage import Stage
from prudens.engine.steps import blas_threads_restored, compute_in_threads
from prudens.engine.walk import Progress, ignore_progress
from prudens.report.results import Results
from prudens.schemas.records import Run
from prudens.warehouse.fingerprints import Fingerprints
from prudens.warehouse.layers import StoredFile
from prudens.warehouse.runs import current_user, with_lineage
from prudens.warehouse.store import Warehouse

# Stands where a stored run has its id.
DRAFT = "draft"


@dataclass(frozen=True)
class _DraftStage(Stage):
    """A stage that may lie outside the warehouse, and whose files need not be in it."""

    home: Warehouse = field(compare=False)
    read: list[StoredFile] = field(compare=False)

    @property
    def warehouse(self) -> Warehouse:
        return self.home

    @property
    def files(self) -> list[StoredFile]:
        return self.read

    @property
    def datasets(self) -> set[str]:
        # An empty template would have its models imported for nothing.
        return {file.batch.dataset for file in self.read if file.batch.reading.rows_stored}


def compute_draft(
    project: Project,
    as_of: date,
    only: Sequence[str] | None = None,
    progress: Progress = ignore_progress,
) -> Results:
    """Compute what a run would store, from `data/` as it is now."""
    with unstored(project, progress) as (found, scratch):
        plan = with_earlier_runs(project, found.plan(as_of, project.settings, only))
        # It gains by what runs have cached, and adds only to its own copy.
        (cache := scratch / DRAFT / "cache").mkdir(parents=True)
        for entry in project.warehouse.cache.glob("*.parquet"):
            with suppress(OSError):
                shutil.copyfile(entry, cache / entry.name)
        digests = Fingerprints(project.warehouse, scratch, project.settings, found.files, cache)
        plan = with_changes_in(digests, project, plan)
        with closing(_DraftStage(scratch / DRAFT, project.warehouse, found.files)) as stage:
            stage.replan(plan)
            with blas_threads_restored():
                compute_in_threads(stage, project.settings.compute.worker_count, progress)
            statuses, tables = gather(stage)
    run = Run(
        **dict(plan),
        run_id=DRAFT,
        version=0,
        seed=project.settings.seed,
        created_at=datetime.now(UTC),
        created_by=current_user(),
        libraries=software_versions(project.settings.plugins),
        statuses=statuses,
        rows={name: len(rows) for name, rows in tables.items()},
        sha256={},
    )

    def read(name: str) -> pa.Table:
        table = project.models.tables[name]
        return with_lineage(table, tables.get(name, table.arrow_schema.empty_table()), DRAFT, as_of)

    return Results(run, project.models, project.models.tables, read)
