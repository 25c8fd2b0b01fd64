"""When the schedule fires, and which months it owes. Nothing else reads its `cron`."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from itertools import takewhile
from zoneinfo import ZoneInfo

from cronsim import CronSim

from prudens.engine.project import Project
from prudens.schemas.errors import PrudensError
from prudens.schemas.periods import month_end
from prudens.schemas.records import Run
from prudens.schemas.settings.operations import ScheduleSettings
from prudens.warehouse.files import replacing
from prudens.warehouse.runs import list_runs

_MARKER = "scheduled_since.txt"


def reported_month(scheduled: datetime, schedule: ScheduleSettings) -> date:
    """Return the last day of the month before the one that `scheduled` falls in, by local time."""
    local = scheduled.astimezone(ZoneInfo(schedule.timezone))
    return month_end(local.year, local.month - 1)


def start_times(schedule: ScheduleSettings, after: datetime) -> Iterator[datetime]:
    """Yield the local times at which the schedule fires."""
    return CronSim(schedule.cron, after.astimezone(ZoneInfo(schedule.timezone)))


def schedule_start(project: Project, now: datetime) -> None:
    """Record that the project is on a schedule, unless it was. Nothing earlier counts as missed."""
    marker = project.warehouse.create().root / _MARKER
    if not marker.exists():
        with replacing(marker) as draft:
            draft.write_text(now.isoformat(), encoding="utf-8")


def due_months(project: Project, now: datetime) -> dict[date, datetime]:
    """Return the months that were due by `now`, oldest first, each with the time it fell due."""
    marker, schedule = project.warehouse.root / _MARKER, project.settings.schedule
    if not marker.exists():
        return {}
    try:
        since = datetime.fromisoformat(marker.read_text(encoding="utf-8-sig").strip())
    except ValueError:
        raise PrudensError(f"{marker} does not hold a date. Write one like 2010-06-30.") from None
    starts = start_times(schedule, since if since.tzinfo else since.replace(tzinfo=UTC))
    due: dict[date, datetime] = {}
    for start in takewhile(lambda start: start <= now, starts):
        due.setdefault(reported_month(start, schedule), start)
    return due


def settling_runs(project: Project, now: datetime) -> dict[date, Run | None]:
    """Return each due month's newest complete run since it fell due, if it has one.

    A run is complete if it has every model that the project had then.
    """
    due = due_months(project, now)
    return dict.fromkeys(due) | {
        run.as_of: run
        for run in list_runs(project.warehouse)
        if run.as_of in due
        and run.status == "complete"
        and "done" in run.statuses.values()
        and set(run.models) == set(run.known_models)
        and (run.trigger == "schedule" or run.created_at >= due[run.as_of])
    }


def missed_months(project: Project, now: datetime) -> list[date]:
    return [month for month, run in settling_runs(project, now).items() if run is None]
