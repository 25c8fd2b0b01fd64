from datetime import UTC, date, datetime
from itertools import islice

import pytest

from prudens.engine.feeds import absent_datasets, feeds, months_with_late_data
from prudens.engine.ingest import ingest
from prudens.engine.project import Project
from prudens.engine.schedule import missed_months, reported_month, schedule_start, start_times
from prudens.schemas.settings.operations import ScheduleSettings
from tests.projects import interbank
from tests.support import make_project, run_models


@pytest.mark.parametrize(
    ("scheduled", "zone", "month"),
    [
        ("2010-07-01T01:00Z", "UTC", "2010-06-30"),
        ("2010-07-01T01:00Z", "America/Montevideo", "2010-05-31"),
        ("2010-12-31T12:00Z", "Pacific/Auckland", "2010-12-31"),
    ],
)
def test_the_month_reported_follows_local_time(scheduled, zone, month):
    found = reported_month(datetime.fromisoformat(scheduled), ScheduleSettings(timezone=zone))
    assert str(found) == month


def test_months_due_since_the_schedule_began_are_missed_until_they_are_run(tmp_path):
    project = Project.load(make_project(tmp_path, **interbank(["2010-04-30"])))
    schedule_start(project, datetime(2010, 3, 15, tzinfo=UTC))
    now = datetime(2010, 7, 9, tzinfo=UTC)
    assert missed_months(project, now) == [date(2010, 3, 31), date(2010, 4, 30), date(2010, 5, 31)]
    # Neither a run that found no data nor one of a single model settles its month.
    run_models(tmp_path, "2010-03")
    run_models(tmp_path, "2010-04")
    run_models(tmp_path, "2010-05", "credit")
    assert missed_months(project, now) == [date(2010, 3, 31), date(2010, 5, 31)]


def test_required_data_must_be_of_the_month_unless_given_an_age(tmp_path):
    settings = """
        [schedule]
        required = ["balance_sheets", "interbank_exposures", "loans"]
        max_age_days = { balance_sheets = 100 }
    """
    project = Project.load(make_project(tmp_path, settings, **interbank()))
    ingest(project)
    assert absent_datasets(project, date(2010, 4, 30)) == [
        "interbank_exposures (no row dated 2010-04-01 to 2010-04-30)",
        "loans (no row dated 2010-04-01 to 2010-04-30)",
    ]


@pytest.mark.parametrize(
    ("cron", "days"),
    [
        ("0 0 6 10 * *", ["2010-07-10", "2010-08-10", "2010-09-10"]),
        # 31 July 2010 was a Saturday.
        ("0 6 LW * *", ["2010-07-30", "2010-08-31", "2010-09-30"]),
    ],
)
def test_the_schedule_fires_by_local_time(cron, days):
    schedule = ScheduleSettings(cron=cron, timezone="America/Montevideo")
    starts = islice(start_times(schedule, datetime(2010, 7, 1, tzinfo=UTC)), 3)
    assert [start.isoformat() for start in starts] == [f"{day}T06:00:00-03:00" for day in days]


@pytest.mark.parametrize(
    ("as_of", "settings", "stopped"),
    [
        ("2010-06-30", "", set()),
        ("2010-08-31", "", {"rates"}),
        ("2010-08-31", "[schedule]\nmax_age_days = { rates = 100 }", set()),
        ("2010-09-30", "", {"rates", "balance_sheets", "interbank_exposures"}),
    ],
)
def test_a_feed_has_stopped_once_its_own_rhythm_is_broken(tmp_path, as_of, settings, stopped):
    monthly = [{"date": f"2010-0{month}-01", "rate": 0.01} for month in (4, 5, 6)]
    project = Project.load(make_project(tmp_path, settings, **interbank(), rates=monthly))
    ingest(project)
    assert {f.dataset for f in feeds(project, date.fromisoformat(as_of)) if f.stopped} == stopped


def test_a_late_bank_reopens_its_month_and_a_correction_or_a_later_month_does_not(tmp_path):
    data = interbank(["2010-05-31", "2010-06-30"])
    sheets = data["balance_sheets"]
    project = Project.load(make_project(tmp_path, **data | {"balance_sheets": sheets[:-1]}))
    schedule_start(project, datetime(2010, 6, 1, tzinfo=UTC))
    for month in ("2010-05", "2010-06"):
        run_models(tmp_path, month)

    def late_with(rows):
        make_project(tmp_path, balance_sheets=rows)
        ingest(project)
        return months_with_late_data(project, datetime(2010, 7, 20, tzinfo=UTC))

    assert late_with([sheets[0] | {"capital": 99}, *sheets[1:-1]]) == []
    assert late_with([*sheets[:-1], sheets[-1] | {"date": "2010-07-31"}]) == []
    assert late_with(sheets) == [date(2010, 6, 30)]
    run_models(tmp_path, "2010-06")
    assert late_with(sheets) == []
