"""Which months the schedule owes, and whether their data has arrived."""

from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from itertools import takewhile
from zoneinfo import ZoneInfo

from cronsim import CronSim

from prudens.engine.project import Project
from prudens.schemas.errors import PrudensError
from prudens.schemas.periods import month_end
from prudens.schemas.settings.operations import ScheduleSettings
from prudens.warehouse.batches import current_inputs, stored_files
from prudens.warehouse.files import replacing
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.runs import list_runs


def reported_month(scheduled: datetime, schedule: ScheduleSettings) -> date:
    """Return the last day of the month before the one that `scheduled` falls in, by local time."""
    local = scheduled.astimezone(ZoneInfo(schedule.timezone))
    return month_end(local.year, local.month - 1)


def schedule_start(project: Project, now: datetime) -> datetime:
    """Return when the project was first put on a schedule. Nothing earlier counts as missed."""
    marker = project.warehouse.create().root / "scheduled_since.txt"
    if not marker.exists():
        with replacing(marker) as draft:
            draft.write_text(now.isoformat(), encoding="utf-8")
    try:
        since = datetime.fromisoformat(marker.read_text(encoding="utf-8-sig").strip())
    except ValueError:
        raise PrudensError(f"{marker} does not hold a date. Write one like 2010-06-30.") from None
    return since if since.tzinfo else since.replace(tzinfo=UTC)


def missed_months(project: Project, now: datetime) -> list[date]:
    """Return the months that were due by `now`, and have no complete run since they fell due.

    A run is complete if it has every model that the project had then.
    """
    schedule = project.settings.schedule
    since = schedule_start(project, now).astimezone(ZoneInfo(schedule.timezone))
    due: dict[date, datetime] = {}
    for start in takewhile(lambda start: start <= now, CronSim(schedule.cron, since)):
        due.setdefault(reported_month(start, schedule), start)
    return [
        month
        for month, start in due.items()
        if not any(
            run.status == "complete"
            and "done" in run.statuses.values()
            and set(run.models) == set(run.known_models)
            and (run.trigger == "schedule" or run.created_at >= start)
            for run in list_runs(project.warehouse, month)
        )
    ]


def absent_datasets(project: Project, as_of: date) -> list[str]:
    """Describe each required dataset that has no recent enough row."""
    schedule, warehouse = project.settings.schedule, project.warehouse
    files = stored_files(warehouse, current_inputs(warehouse))
    absent = []
    with (
        warehouse.stage() as scratch,
        closing(Inputs(files, as_of, project.settings, scratch)) as data,
    ):
        for name in schedule.required:
            oldest = as_of - timedelta(schedule.max_age_days.get(name, as_of.day - 1))
            if not data.has(name, since=oldest):
                absent.append(f"{name} (no row dated {oldest} to {as_of})")
    return absent
