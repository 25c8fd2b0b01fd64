"""`prudens.open`."""

import shutil
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import prudens
from prudens.notebook import PrudensError
from tests import commands
from tests.projects import MARKER, interbank, loans
from tests.support import ROOT, make_project, run_models

DAYS = list(pd.to_datetime(["2010-03-31", "2010-06-30"]))


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """June's approved version has the full LGD; its newer one has half."""
    folder = tmp_path_factory.mktemp("desk")
    make_project(folder, "name = 'Four'", **interbank(), loans=loans())
    run_models(folder, "2010Q1", "contagion")
    run_models(folder, "2010Q2", "contagion", "credit")
    commands.prudens(folder, "approve", "2010Q2").ok()
    run_models(make_project(folder, "contagion.lgd = 0.5"), "2010Q2", "contagion")
    return prudens.open(make_project(folder, "name = 'Four'"))


def test_importing_prudens_loads_nothing_else():
    code = "import sys, prudens; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert {"numpy", "pydantic", "prudens.notebook"}.isdisjoint(loaded.stdout.split())


def test_it_lists_runs_and_tables(desk):
    assert "'Four': 3 run(s) of 2 date(s), 2010-03-31 to 2010-06-30" in repr(desk)
    assert desk.runs()["approved"].tolist() == [False, True, False]
    assert desk.tables().set_index("table").loc["credit_loss", "model"] == "credit"


def test_a_table_is_the_official_version_s_unless_a_run_is_named(desk):
    def felled(*arguments, **named):
        rows = desk.table("contagion_banks", *arguments, bank="east", **named)
        return rows["run_id"].item(), rows["failures_caused"].item()

    assert felled() == ("2010-06-30-v1", 2)
    assert felled(run="2010-06-30-v2") == ("2010-06-30-v2", 0)
    for day in ("2010Q1", date(2010, 3, 31), DAYS[0]):
        assert felled(day) == ("2010-03-31-v1", 2)


def test_histories_are_of_a_table_or_of_a_headline(desk):
    capital = desk.history("contagion_banks", bank="South", columns="capital")
    assert capital["capital"].to_dict() == dict.fromkeys(DAYS, 50)
    for name in ("contagious_banks", "contagion.contagious_banks"):
        assert desk.history(name)["value"].to_dict() == dict.fromkeys(DAYS, 2)
    # East takes South's 500 and West's 300, of the 1,800 that are not its own.
    assert desk.history("assets_lost", bank="East")["value"].tolist() == pytest.approx([8 / 18] * 2)
    with pytest.raises(PrudensError, match="Did you mean 'contagious_banks'"):
        desk.history("contagious_bank")


def test_a_headline_s_history_reaches_back_to_runs_that_stored_none(tmp_path):
    old = shutil.copytree(ROOT / "tests" / "warehouse" / "release_0_1_0", tmp_path / "old")
    opened = prudens.open(old)
    stored = opened.history("contagion")["instability"]
    assert len(stored) == 2
    assert opened.history("contagion.instability")["value"].to_dict() == stored.to_dict()


def test_borrowers_are_hidden_unless_asked_for(desk):
    draft = desk.draft(only="credit")
    for read in (desk.table, desk.history, draft.table):
        assert MARKER not in read("large_exposures").to_csv()
        assert MARKER in read("large_exposures", include_borrowers=True).to_csv()
        assert MARKER in read("large_exposures", columns="group").to_csv()


def test_a_draft_gives_its_tables_and_what_differs(desk):
    settings = {"contagion.lgd": 0.5, "credit.large_exposure_limit": 0.5}
    draft = desk.draft(settings=settings, only=["contagion", "credit"])
    assert draft.table("contagion_banks", bank="East")["failures_caused"].item() == 0
    moved = draft.changes().set_index("measure").loc["contagious_banks"]
    assert moved[["official", "draft", "change"]].tolist() == [2, 0, -2]
    assert draft.breach_changes()[["change", "subject"]].to_numpy().tolist() == [["ends", "North"]]
    assert "Contagious banks: 2 -> 0" in repr(draft)
    assert len(desk.runs()) == 3
    with pytest.raises(PrudensError, match="stress was not run"):
        draft.table("stress_banks")


def test_a_draft_of_a_new_date_has_nothing_to_differ_from_and_gives_the_threads_back(desk):
    with threadpool_limits(2, user_api="blas"):
        before = threadpool_info()
        draft = desk.draft("2009Q4", only="contagion")
        assert threadpool_info() == before
    assert "has no official run" in repr(draft)
    with pytest.raises(PrudensError, match="no official run"):
        draft.changes()
