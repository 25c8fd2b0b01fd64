"""`prudens status` of a project that is not being served; `test_serve.py` has one that is."""

from datetime import UTC, datetime

from prudens.engine.project import Project
from prudens.engine.schedule import schedule_start
from prudens.flows.status import checks
from tests.commands import prudens
from tests.projects import interbank
from tests.support import make_project, run_models


def test_a_new_project_lacks_only_its_server_and_is_left_as_it_was(tmp_path):
    make_project(tmp_path)
    lines = prudens(tmp_path, "status").refused().out.splitlines()
    assert [line.split() for line in lines if "PROBLEM" in line] == [["PROBLEM", "serving", "no"]]
    prudens(tmp_path, "status", "--without-serve").ok()
    assert {path.name for path in tmp_path.iterdir()} == {"data", "prudens.toml"}


def test_each_problem_is_named(tmp_path):
    make_project(tmp_path, "[notify]\nmin_free_gb = 1e9", **interbank(["2010-05-31", "2010-06-30"]))
    project = Project.load(tmp_path)
    schedule_start(project, datetime(2010, 7, 1, tzinfo=UTC))
    run_models(tmp_path, "2010-06")

    def at(moment):
        found = checks(project, datetime.fromisoformat(moment), expect_serving=False)
        return {check.name: (check.ok, check.finding) for check in found}

    assert at("2010-08-10T06:30Z")["missed months"] == (True, "2010-07 (just due)")
    (project.warehouse.runs / "2010-06-30-v1 - Copy").mkdir()
    found = at("2010-08-11T00:00Z")
    assert found["last run"][1].startswith("2010-06-30-v1, complete (manual")
    assert found["next run"] == (True, "2010-09-10 06:00 UTC, for 2010-08")
    assert found["missed months"] == (False, "2010-07")
    assert "balance_sheets (nothing since 2010-06-30)" in found["stale feeds"][1]
    problems = {name for name, (ok, _) in found.items() if not ok}
    assert problems == {"missed months", "stale feeds", "damaged records", "free disk"}
