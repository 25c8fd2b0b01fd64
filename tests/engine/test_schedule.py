from datetime import UTC, date, datetime

import pytest

from prudens.engine.ingest import ingest
from prudens.engine.project import Project
from prudens.engine.schedule import absent_datasets, missed_months, reported_month, schedule_start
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
