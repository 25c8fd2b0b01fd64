"""A project whose files an earlier reader stored, rightly or wrongly."""

from datetime import date

import pytest

from prudens.engine.ingest import check, ingest
from prudens.engine.plans import stale_plans
from prudens.engine.project import Project
from prudens.intake import discovery, layouts
from tests.commands import prudens
from tests.support import make_project, run_models

SHEETS = "year,qtr,entity,total_assets,capital\n" + "".join(
    f"2009,4,{bank},100,10\n2010,1,{bank},200,20\n" for bank in "AB"
)
CLAIMS = "date,lender,borrower,amount\n2009-12-31,A,B,6\n2009-12-31,B,A,1\n"


@pytest.fixture
def misread(tmp_path, monkeypatch):
    """A run on balance sheets whose quarters were ignored, as release 0.1.0 ignored them."""
    folder = make_project(tmp_path, balance_sheets=SHEETS, interbank_exposures=CLAIMS)
    with monkeypatch.context() as earlier:
        earlier.setattr(discovery, "READER_VERSION", 1)
        earlier.setattr(layouts, "with_joined_periods", lambda grid, _: grid)
        earlier.setattr("prudens.intake.layouts.long._check_years", lambda *_: None)
        run = run_models(folder, "2010Q1", "contagion").run
    return folder, run


def noted(found):
    return [note.subject for note in found.notes if note.reason == "read_differently"]


def test_a_misread_file_is_read_again_and_noted_until_its_runs_are_redone(misread):
    folder, run = misread
    project = Project.load(folder)
    assert noted(check(project)) == ["balance_sheets.csv"]
    found = ingest(project)
    assert {each.batch_id for each in found.inputs}.isdisjoint(e.batch_id for e in run.inputs)
    assert noted(found) == noted(ingest(project)) == ["balance_sheets.csv"]
    plan = found.plan(date(2010, 3, 31), project.settings, ["contagion"])
    assert stale_plans(project, [plan]) == [plan]
    assert "read_differently" in run_models(folder, "2010Q1", "contagion").reasons()
    assert noted(ingest(project)) == []
    prudens(folder, "reproduce", run.run_id).ok()
