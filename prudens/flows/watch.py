"""What `prudens serve` does between runs: it schedules them, and looks out for trouble."""

import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import islice
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.states import Scheduled

from prudens.engine.project import Project
from prudens.engine.schedule import due_months, reported_month, start_times
from prudens.flows import progress
from prudens.flows.attended import cause_of
from prudens.flows.crashes import end_abandoned, report_killed
from prudens.flows.notices import AT_RISK
from prudens.flows.outbox import Outbox
from prudens.flows.task_options import SCHEDULE_KEY
from prudens.intake.paths import files_under
from prudens.schemas.errors import PrudensError

_SECONDS_BETWEEN_ROUNDS = 5
_RUNS_AHEAD = 3
_UNDER_WAY = ["PENDING", "RUNNING"]


class Watch:
    """The rounds of one `prudens serve`.

    Prefect is given each run's time rather than the `cron`, which it would read differently.
    """

    def __init__(self, project: Project, monthly_deployment: UUID) -> None:
        self._project, self._monthly = project, monthly_deployment
        self._schedule = project.settings.schedule
        self._listener = progress.listener.get()
        self._scheduled_until = datetime.now(UTC)
        self._next_look = 0.0
        # What data/ held at the last look, and when the schedule last caught up.
        self._data_seen: object = None
        self._data_handled: object = None

    def clear_earlier_runs(self, deployments: list[UUID]) -> None:
        """End what an earlier `serve` left under way, and drop what it had scheduled."""
        with get_client(sync_client=True) as client:
            for old in client.read_deployment_schedules(self._monthly):
                client.delete_deployment_schedule(self._monthly, old.id)
            left = _flow_runs(client, deployments, [*_UNDER_WAY, "CANCELLING"])
            end_abandoned(client, [run.id for run in left])
            for run in _flow_runs(client, [self._monthly], ["SCHEDULED"]):
                if (run.idempotency_key or "").startswith(SCHEDULE_KEY):
                    client.delete_flow_run(run.id)

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Go the rounds in a thread for the length of a block."""
        stop = threading.Event()

        def go_rounds() -> None:
            while not stop.is_set():
                self._round()
                stop.wait(_SECONDS_BETWEEN_ROUNDS)

        threading.Thread(target=go_rounds, daemon=True).start()
        try:
            yield
        finally:
            stop.set()

    def _round(self) -> None:
        outbox = Outbox(self._project.folder)
        for duty in (self._check_project, self._schedule_ahead, self._report_killed, self._look):
            try:
                warnings = duty(outbox)
            except Exception as error:
                warnings = outbox.notify_daily(AT_RISK, "the next run may fail", [cause_of(error)])
            for warning in warnings or []:
                self._listener.warn(warning)

    def _check_project(self, outbox: Outbox) -> None:
        self._project = Project.load(self._project.folder)
        outbox.remember_recipients()
        least = self._project.settings.notify.min_free_gb
        if shutil.disk_usage(self._project.folder).free < least * 1e9:
            raise PrudensError(f"The project's disk has less than {least:g} GB free. Free space.")

    def _schedule_ahead(self, _: Outbox) -> None:
        for start in islice(start_times(self._schedule, datetime.now(UTC)), _RUNS_AHEAD):
            if start > self._scheduled_until:
                self._start(f"monthly {reported_month(start, self._schedule):%Y-%m}", start)
                self._scheduled_until = start

    def _report_killed(self, _: Outbox) -> list[str]:
        with get_client(sync_client=True) as client:
            return report_killed(self._project.folder, client)

    def _look(self, outbox: Outbox) -> list[str]:
        """Resend notices, and catch up once data/ has changed and then stayed still."""
        if time.monotonic() < self._next_look:
            return []
        self._next_look = time.monotonic() + 60 * self._schedule.retry_minutes
        warnings, now = outbox.resend(), datetime.now(UTC)
        stamp = self._data_stamp()
        still, self._data_seen = self._data_seen in (None, stamp), stamp
        if still and stamp != self._data_handled and due_months(self._project, now):
            with get_client(sync_client=True) as client:
                waiting = _flow_runs(client, [self._monthly], [*_UNDER_WAY, "SCHEDULED"])
            if not any(run.expected_start_time <= now for run in waiting):
                self._start("catch up", now, catch_up_only=True)
                self._data_handled = stamp
        return warnings

    def _start(self, name: str, when: datetime, **parameters: bool) -> None:
        with get_client(sync_client=True) as client:
            client.create_flow_run_from_deployment(
                self._monthly,
                parameters=parameters,
                state=Scheduled(scheduled_time=when.astimezone(UTC)),
                name=name,
                idempotency_key=f"{SCHEDULE_KEY} {when.isoformat()}",
            )

    def _data_stamp(self) -> set[tuple[str, int, int]]:
        stamp = set()
        for path in files_under(data := self._project.folder / "data"):
            with suppress(OSError):
                status = (data / path).stat()
                stamp.add((path, status.st_size, status.st_mtime_ns))
        return stamp


def _flow_runs(client: SyncPrefectClient, deployments: list[UUID], states: list[str]) -> list[Any]:
    wanted = {"deployment_id": {"any_": deployments}, "state": {"type": {"any_": states}}}
    return client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(wanted))
