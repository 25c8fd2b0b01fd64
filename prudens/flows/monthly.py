"""The scheduled flow: wait for the month's data, run it, and catch up on missed months."""

from contextlib import nullcontext, suppress
from datetime import UTC, date, datetime

from prefect.runtime import flow_run

from prudens.engine.faults import TransientFault, guarded
from prudens.engine.feeds import absent_datasets, feeds, months_with_late_data
from prudens.engine.ingest import FilesRefused, ingest
from prudens.engine.project import Project
from prudens.engine.schedule import missed_months, reported_month, schedule_start
from prudens.flows.announce import announce, announcing_failure, flow_body
from prudens.flows.ingest import ingest_task
from prudens.flows.notices import COMPLETED, DAMAGED, FEED_STOPPED
from prudens.flows.outbox import Outbox
from prudens.flows.run import supervisory_run
from prudens.flows.task_options import prudens_flow, prudens_task, started_by_hand, warn
from prudens.schemas.errors import PrudensError
from prudens.schemas.notes import listing
from prudens.schemas.results.common import BREACHES
from prudens.warehouse.relations import left_out
from prudens.warehouse.versions import Versions

__all__ = ["monthly_run"]


@prudens_task("await data", "await the data of {as_of}")
def await_data_task(folder: str, as_of: date) -> list[str]:
    """Fail unless the month can be run, and describe the feeds that have stopped."""
    project = Project.load(folder)
    try:
        guarded(project.warehouse, lambda: ingest(project))
    except FilesRefused as refusal:
        # A file that is still being copied looks like a bad one.
        raise TransientFault(str(refusal)) from None
    if absent := guarded(project.warehouse, lambda: absent_datasets(project, as_of)):
        raise TransientFault(
            f"Required data has not arrived: {'; '.join(absent)}. Put it in data/."
        )
    found = guarded(project.warehouse, lambda: feeds(project, as_of))
    stopped = [str(feed) for feed in found if feed.stopped]
    if found and len(stopped) == len(found):
        raise PrudensError(f"Every feed has stopped: {'; '.join(stopped)}. Put new data in data/.")
    return stopped


def _scheduled_time() -> datetime:
    return flow_run.get_scheduled_start_time().astimezone(UTC)


def _run_name() -> str:
    try:
        schedule = Project.load(flow_run.get_parameters()["project"]).settings.schedule
    except PrudensError:
        return "monthly"
    return f"monthly {reported_month(_scheduled_time(), schedule):%Y-%m}"


@prudens_flow("prudens-monthly", _run_name)
def monthly_run(project: str, catch_up_only: bool = False) -> None:
    """Report on the month before this run's scheduled local time.

    Months that were missed, and those whose data came late, are run first.
    """
    with flow_body(project, "monthly run") as opened:
        for warning in Outbox(project).resend():
            warn(warning)
        months, failures = _months_to_run(opened, catch_up_only), []
        for month in months:
            try:
                with announcing_failure(project, f"run {month}"):
                    # Only the newest month is worth waiting for; older ones would hold it up.
                    _run_month(opened, month, wait=month == months[-1])
            except PrudensError as error:
                failures.append(f"{month:%Y-%m}: {error}")
        if months:
            guarded(opened.warehouse, lambda: _announce_damage(opened))
    if failures:
        raise PrudensError("\n".join(failures))


def _months_to_run(project: Project, catch_up_only: bool) -> list[date]:
    scheduled = _scheduled_time()
    schedule_start(project, scheduled)
    months = set(missed_months(project, scheduled))
    if not catch_up_only:
        months.add(reported_month(scheduled, project.settings.schedule))
    # A month that is to be run will meet the same fault, and wait for it to pass or tell of it.
    with suppress(PrudensError) if months else nullcontext():
        ingest_task(str(project.folder))
        months.update(guarded(project.warehouse, lambda: months_with_late_data(project, scheduled)))
    return sorted(months)


def _run_month(project: Project, month: date, wait: bool) -> None:
    folder, schedule = str(project.folder), project.settings.schedule
    await_data = await_data_task
    if schedule.required:
        await_data = await_data_task.with_options(
            retries=schedule.retries if wait else 0, retry_delay_seconds=60 * schedule.retry_minutes
        )
    stopped = await_data(folder, month)
    run = supervisory_run(folder, month, trigger="manual" if started_by_hand() else "schedule")
    if not (done := [model for model, status in run.statuses.items() if status == "done"]):
        raise PrudensError("No model had any data to run on. Check data/.")
    if stopped:
        lines = [*stopped, "It used their older rows, and will be run again when new ones come."]
        title = f"run {run.run_id} is stored, but feeds have stopped"
        announce(folder, FEED_STOPPED, title, lines, [{"run_id": run.run_id, "feeds": stopped}])
    elif project.settings.notify.on_success:
        lines = [f"Computed: {', '.join(done)}.", f"Breaches: {run.rows.get(BREACHES.name, 0)}."]
        announce(folder, COMPLETED, f"run {run.run_id} is stored", lines, [{"run_id": run.run_id}])


def _announce_damage(project: Project) -> None:
    if findings := [damage.finding for damage in left_out(Versions(project.warehouse))]:
        lines = [listing(findings), "`prudens verify` says more."]
        title = "the warehouse is damaged"
        announce(project.folder, DAMAGED, title, lines, [{"faults": len(findings)}])
