"""Whether a month's data has arrived, has stopped coming, or has come late."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise
from statistics import median_high

from prudens.engine.project import Project
from prudens.engine.schedule import settling_runs
from prudens.schemas.periods import month_number
from prudens.schemas.records import Input
from prudens.warehouse.batches import current_inputs, stored_files, verified
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import visible_from
from prudens.warehouse.sealed import Damaged

# How many of a feed's latest gaps tell its rhythm, and the months assumed until it has a gap.
_GAPS, _FIRST_GAP = 6, 3
_MONTHS_OPEN_TO_LATE_DATA = 12


@dataclass(frozen=True)
class Feed:
    """A dataset that has dated rows, as one month sees it."""

    dataset: str
    newest: date
    stopped: bool

    def __str__(self) -> str:
        return f"{self.dataset} (nothing since {self.newest})"


def absent_datasets(project: Project, as_of: date) -> list[str]:
    """Describe each required dataset that has no recent enough row."""
    schedule, absent = project.settings.schedule, []
    with _opened(project, current_inputs(project.warehouse), as_of) as data:
        for name in schedule.required:
            oldest = as_of - timedelta(schedule.max_age_days.get(name, as_of.day - 1))
            if name not in data.datasets or not data.has(name, since=oldest):
                absent.append(f"{name} (no row dated {oldest} to {as_of})")
    return absent


def feeds(project: Project, as_of: date) -> list[Feed]:
    """Return the feeds of the last ingest. One has stopped if its usual gap passed with no row."""
    ages, found = project.settings.schedule.max_age_days, []
    with _opened(project, current_inputs(project.warehouse), as_of) as data:
        for name in _dated_datasets(data):
            days = _arrival_days(data, name)
            months = sorted(set(map(month_number, days)))
            gaps = [later - earlier for earlier, later in pairwise(months)][-_GAPS:]
            if name in ages:
                stopped = not data.has(name, since=as_of - timedelta(ages[name]))
            else:
                stopped = month_number(as_of) - months[-1] >= median_high(gaps or [_FIRST_GAP])
            found.append(Feed(name, max(days), stopped))
    return found


def months_with_late_data(project: Project, now: datetime) -> list[date]:
    """Return the settled months that now see a newer row, of a feed or a bank, than their run did.

    A correction of older rows is not late data: that is for a backfill.
    """
    current, late = current_inputs(project.warehouse), []
    for month, run in list(settling_runs(project, now).items())[-_MONTHS_OPEN_TO_LATE_DATA:]:
        if run and run.inputs != current:
            # A damaged batch of an old run must not hold up the month that is due.
            with suppress(Damaged):
                then, since = (_newest_rows(project, each, month) for each in (run.inputs, current))
                if any(
                    day > then[name].get(reporter, date.min)
                    for name in then.keys() & since.keys()
                    for reporter, day in since[name].items()
                ):
                    late.append(month)
    return late


@contextmanager
def _opened(project: Project, inputs: list[Input], as_of: date) -> Iterator[Inputs]:
    files = list(map(verified, stored_files(project.warehouse, inputs)))
    with (
        project.warehouse.scratch() as scratch,
        closing(Inputs(files, as_of, project.settings, scratch)) as data,
    ):
        yield data


def _dated_datasets(data: Inputs) -> list[str]:
    return [name for name, dataset in data.datasets.items() if dataset.regular and data.has(name)]


def _arrival_days(data: Inputs, name: str) -> set[date]:
    if data.datasets[name].additive:
        return {day for layer in data.layers[name] for _, day in layer.snapshots}
    found = data.query(
        f"SELECT DISTINCT {visible_from(data.datasets[name])} FROM {data.view(name)}"
    )
    return {day for (day,) in found.fetchall()}


def _newest_rows(project: Project, inputs: list[Input], as_of: date) -> dict[str, dict[str, date]]:
    with _opened(project, inputs, as_of) as data:
        return {
            name: data.latest_dates(name)
            if data.datasets[name].reporter
            else {name: max(_arrival_days(data, name))}
            for name in _dated_datasets(data)
        }
