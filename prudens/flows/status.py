"""How a project stands: what `prudens status` prints. It stores nothing, and loads no Prefect."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

import httpx

from prudens.engine.feeds import feeds
from prudens.engine.project import Project
from prudens.engine.schedule import due_months, missed_months, reported_month, start_times
from prudens.flows.notices import recipients
from prudens.flows.outbox import Outbox
from prudens.flows.server import served_address
from prudens.schemas.errors import PrudensError
from prudens.schemas.notes import listing
from prudens.warehouse.runs import list_runs
from prudens.warehouse.versions import Versions

# How long a month may take to compute before it counts as missed.
_TIME_TO_RUN = timedelta(hours=2)


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    finding: str


def checks(project: Project, now: datetime, expect_serving: bool = True) -> list[Check]:
    looks: dict[str, Callable[[], tuple[bool, str]]] = {
        "serving": lambda: _serving(project, expect_serving),
        "last run": lambda: _last_run(project),
        "next run": lambda: _next_run(project, now),
        "missed months": lambda: _missed(project, now),
        "stale feeds": lambda: _stale_feeds(project, now),
        "undelivered notices": lambda: _notices(project),
        "damaged records": lambda: _damage(project),
        "free disk": lambda: _disk(project),
    }
    found = []
    for name, look in looks.items():
        try:
            found.append(Check(name, *look()))
        except PrudensError as error:
            found.append(Check(name, False, str(error)))
    return found


def _none_of(faults: list[str]) -> tuple[bool, str]:
    return not faults, listing(faults) if faults else "none"


def _serving(project: Project, expected: bool) -> tuple[bool, str]:
    if not (address := served_address(project)):
        return not expected, "no"
    with httpx.Client(trust_env=False, timeout=10) as client:
        answers = address.answers(client)
    return answers, f"yes, at {address.url}" if answers else f"{address.url} does not answer"


def _last_run(project: Project) -> tuple[bool, str]:
    if not (runs := list_runs(project.warehouse)):
        return True, "none yet"
    run = max(runs, key=lambda run: run.created_at)
    made = f"{run.trigger}, {run.created_at:%Y-%m-%d %H:%M} UTC"
    return run.status == "complete", f"{run.run_id}, {run.status} ({made})"


def _next_run(project: Project, now: datetime) -> tuple[bool, str]:
    schedule = project.settings.schedule
    if not (start := next(start_times(schedule, now), None)):
        return False, f"'{schedule.cron}' never fires"
    month = reported_month(start, schedule)
    return True, f"{start:%Y-%m-%d %H:%M} {schedule.timezone}, for {month:%Y-%m}"


def _missed(project: Project, now: datetime) -> tuple[bool, str]:
    schedule = project.settings.schedule
    wait = timedelta(minutes=schedule.retries * schedule.retry_minutes if schedule.required else 0)
    overdue = missed_months(project, now - wait - _TIME_TO_RUN)
    months = [
        f"{month:%Y-%m}" if month in overdue else f"{month:%Y-%m} (just due)"
        for month in missed_months(project, now)
    ]
    return not overdue, _none_of(months)[1]


def _stale_feeds(project: Project, now: datetime) -> tuple[bool, str]:
    if not (month := max(due_months(project, now - _TIME_TO_RUN), default=None)):
        return True, "no month is due yet"
    return _none_of([str(feed) for feed in feeds(project, month) if feed.stopped])


def _notices(project: Project) -> tuple[bool, str]:
    if kept := Outbox(project.folder).undelivered():
        return False, f"{len(kept)}, in {kept[0].parent}"
    return True, "none" if recipients(project.settings.notify) else "none; [notify] names nobody"


def _damage(project: Project) -> tuple[bool, str]:
    warehouse = project.warehouse
    return _none_of([str(d.path.relative_to(warehouse.root)) for d in Versions(warehouse).damage])


def _disk(project: Project) -> tuple[bool, str]:
    free_gb = shutil.disk_usage(project.folder).free / 1e9
    return free_gb >= project.settings.notify.min_free_gb, f"{free_gb:,.1f} GB"
