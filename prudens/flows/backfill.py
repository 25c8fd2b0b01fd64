"""The backfill: one run for each past period that needs one."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from threading import Event, Lock
from uuid import UUID

import httpx
from prefect.artifacts import create_progress_artifact, update_progress_artifact

from prudens.engine.faults import guarded
from prudens.engine.ingest import Ingested
from prudens.engine.plans import added_since, stale_plans, with_older_record
from prudens.engine.project import Project
from prudens.engine.reporting import write_series_report
from prudens.flows import progress
from prudens.flows.announce import announce_revisions, flow_body, table_artifact
from prudens.flows.fan_out import compute_and_store
from prudens.flows.ingest import catalogue_task, ingest_first
from prudens.flows.run import ModelName
from prudens.flows.task_options import prudens_flow, prudens_task, warn
from prudens.flows.workers import Workers, open_workers
from prudens.schemas.errors import PrudensError
from prudens.schemas.periods import Every, period_ends
from prudens.schemas.records import Plan, Run
from prudens.warehouse.versions import Versions

__all__ = ["Backfilled", "IncompleteBackfill", "backfill"]

# A period's working memory besides DuckDB's, and what each row of its largest snapshot adds.
_PERIOD_GB = 0.25
_ROW_GB = 100e-9


@dataclass
class Backfilled:
    runs: list[Run] = field(default_factory=list)
    up_to_date: list[date] = field(default_factory=list)
    failures: dict[date, str] = field(default_factory=dict)
    report: Path | None = None

    @property
    def periods(self) -> list[date]:
        """The periods that have results, new or old."""
        return sorted({*self.up_to_date, *(run.as_of for run in self.runs)})


class IncompleteBackfill(PrudensError):
    """Some periods failed; the rest are stored."""

    def __init__(self, done: Backfilled) -> None:
        days = ", ".join(map(str, sorted(done.failures)))
        super().__init__(
            f"These periods failed: {days}. Run the backfill again to redo them alone."
        )
        self.done = done


@prudens_task("report", "report of the series")
def series_report_task(folder: str, first: date, last: date) -> Path:
    project = Project.load(folder)
    return guarded(project.warehouse, lambda: write_series_report(project, first, last))


@prudens_flow("prudens-backfill", "backfill {first} to {last}")
def backfill(
    project: str,
    first: date,
    last: date,
    every: Every = "quarter",
    force: bool = False,
    only: list[ModelName] | None = None,
) -> Backfilled:
    """Run each period that is missing or whose inputs changed; with `force`, every period."""
    with flow_body(project, f"backfill {first} to {last}") as opened:
        days = period_ends(first, last, every)
        if not days:
            raise PrudensError(f"No {every} ends from {first} to {last}. Widen the range.")
        ingested, ingest = ingest_first(project)
        wanted = plans = [ingested.plan(day, opened.settings, only, "backfill") for day in days]
        if not force:
            plans = guarded(opened.warehouse, partial(_left_to_do, opened, plans, bool(only)))
        done = Backfilled(up_to_date=sorted(set(days) - {plan.as_of for plan in plans}))
        if plans:
            at_once = periods_at_once(opened, ingested)
            with open_workers(opened, ingested, plans) as workers:
                _run_periods(opened, plans, workers, ingest, at_once, done)
        if done.up_to_date:
            guarded(opened.warehouse, partial(_tell_of_older_records, opened, wanted))
        catalogue = catalogue_task.submit(project)
        guarded(opened.warehouse, partial(announce_revisions, opened, done.runs))
        table_artifact("backfill", "Periods", _outcomes(done))
        if done.runs or done.up_to_date:
            try:
                done.report = series_report_task(project, days[0], days[-1])
            except PrudensError as error:
                if not done.failures:
                    raise
                warn(f"The report of the series failed: {error}")
        catalogue.result()
        if done.failures:
            raise IncompleteBackfill(done)
        return done


def _left_to_do(project: Project, plans: list[Plan], named: bool) -> list[Plan]:
    """Return the stale plans, and say which models the other periods lack."""
    stale, runs = stale_plans(project, plans, named), Versions(project.warehouse).by_date
    current = [plan for plan in plans if plan not in stale]
    added = Counter(model for plan in current for model in added_since(runs[plan.as_of], plan))
    for model, periods in added.items():
        warn(
            f"{periods} period(s) were run before the model {model} was added, and stay without "
            f"it. `--only {model}` computes it for them."
        )
    return stale


def _tell_of_older_records(project: Project, plans: list[Plan]) -> None:
    for model, periods in with_older_record(project, plans).items():
        warn(
            f"{periods} period(s) keep the {model} of the earlier runs that were official when "
            "they were stored. The last period's is up to date; `--force` redoes them all."
        )


def periods_at_once(project: Project, ingested: Ingested) -> int:
    """Return as many periods as fit the memory budget, and no more than keeps the workers busy."""
    registers = [file.batch for file in ingested.files if file.batch.dataset == "loans"]
    days = {day for batch in registers for days in batch.snapshots.values() for day in days}
    rows = sum(batch.reading.rows_stored for batch in registers)
    database_gb = min(project.settings.database_memory_gb, rows * _ROW_GB)
    period_gb = _PERIOD_GB + database_gb + rows / max(1, len(days)) * _ROW_GB
    compute = project.settings.compute
    return max(1, min(int(compute.memory_budget_gb / period_gb), compute.worker_count + 1))


def _run_periods(
    project: Project,
    plans: list[Plan],
    workers: Workers,
    ingest: UUID,
    at_once: int,
    done: Backfilled,
) -> None:
    bar = create_progress_artifact(0, "backfill-progress", f"{len(plans)} periods")
    listener, lock, ended = progress.listener.get(), Lock(), []
    listener.advance("periods", 0)
    by_part = min(at_once, len(plans)) <= project.settings.compute.worker_count
    # Periods start in order of date, so none waits for one that has no thread.
    over = {plan.as_of: Event() for plan in plans}

    def run_period(plan: Plan) -> None:
        before = [event for day, event in over.items() if day < plan.as_of]
        try:
            work = partial(compute_and_store, project, plan, workers, ingest, by_part, before)
            run = guarded(project.warehouse, work)
            done.runs.append(run)
            if run.failed_models:
                done.failures[plan.as_of] = (
                    f"{', '.join(run.failed_models)} failed; "
                    f"see `prudens show notes --run {run.run_id}`"
                )
        except PrudensError as error:
            done.failures[plan.as_of] = str(error)
        finally:
            over[plan.as_of].set()
        with lock:
            ended.append(plan.as_of)
            listener.advance("periods", len(ended) / len(plans))
            with suppress(httpx.HTTPError):
                update_progress_artifact(bar, 100 * len(ended) / len(plans))  # type: ignore[arg-type]

    workers.in_threads(run_period, plans, at_once)
    done.runs.sort(key=lambda run: run.as_of)


def _outcomes(done: Backfilled) -> list[dict[str, str]]:
    outcomes = {
        **dict.fromkeys(done.up_to_date, "up to date"),
        **{run.as_of: f"stored as {run.run_id}" for run in done.runs},
        **done.failures,
    }
    return [{"period": str(day), "outcome": outcome} for day, outcome in sorted(outcomes.items())]
