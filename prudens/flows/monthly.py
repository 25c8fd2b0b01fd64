"""The scheduled flow: wait for the month's data, run it, and catch up on missed months."""

from datetime import UTC, date, datetime

from prefect import flow
from prefect.runtime import flow_run

from prudens.engine.faults import TransientFault, guarded
from prudens.engine.ingest import FilesRefused, ingest
from prudens.engine.project import Project
from prudens.engine.schedule import absent_datasets, missed_months, reported_month
from prudens.flows.announce import announcing_failure
from prudens.flows.run import supervisory_run
from prudens.flows.task_options import prudens_task
from prudens.schemas.errors import PrudensError

__all__ = ["monthly_run"]


@prudens_task("await data", "await the data of {as_of}")
def await_data_task(folder: str, as_of: date) -> None:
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


def _scheduled_time() -> datetime:
    return flow_run.get_scheduled_start_time().astimezone(UTC)


def _run_name() -> str:
    try:
        schedule = Project.load(flow_run.get_parameters()["project"]).settings.schedule
    except PrudensError:
        return "monthly"
    return f"monthly {reported_month(_scheduled_time(), schedule):%Y-%m}"


@flow(name="prudens-monthly", flow_run_name=_run_name, persist_result=False)
def monthly_run(project: str, catch_up_only: bool = False) -> None:
    """Report on the month before this run's scheduled local time, and on any month missed."""
    opened, scheduled = Project.load(project), _scheduled_time()
    schedule = opened.settings.schedule
    target = reported_month(scheduled, schedule)
    with announcing_failure(opened, "monthly run"):
        months = sorted({*missed_months(opened, scheduled), *([] if catch_up_only else [target])})
    failures = []
    for month in months:
        try:
            with announcing_failure(opened, f"run {month}"):
                if schedule.required:
                    # Only the newest month is worth waiting for; older ones would hold it up.
                    await_data_task.with_options(
                        retries=schedule.retries if month == months[-1] else 0,
                        retry_delay_seconds=60 * schedule.retry_minutes,
                    )(project, month)
                run = supervisory_run(project, month, trigger="schedule")
                if "done" not in run.statuses.values():
                    raise PrudensError("No model had any data to run on. Check data/.")
        except PrudensError as error:
            failures.append(f"{month:%Y-%m}: {error}")
    if failures:
        raise PrudensError("\n".join(failures))
