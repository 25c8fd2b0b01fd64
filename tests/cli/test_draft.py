"""`run --draft`: what a run would store, with nothing stored."""

import shutil
import subprocess
import sys
from datetime import date

import pytest

from prudens.engine.draft import compute_draft
from prudens.engine.project import Project
from prudens.schemas.settings.overrides import Override
from prudens.warehouse.files import sha256
from prudens.warehouse.runs import read_table
from tests.commands import prudens
from tests.projects import MARKER, interbank, loans, small_project
from tests.support import make_project, run_models

JUNE = date(2010, 6, 30)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = make_project(tmp_path_factory.mktemp("draft"), **interbank(), loans=loans())
    run_models(folder, "2010Q2", "contagion", "credit")
    return folder


@pytest.fixture
def project(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "project")


def draft(folder, *changes, only="contagion", day="2010Q2"):
    settings = [word for change in changes for word in ("--set", change)]
    return prudens(folder, "run", "--draft", "--as-of", day, "--only", only, *settings)


def on_disk(folder):
    return {path: path.is_file() and sha256(path) for path in folder.rglob("*")}


def assert_equal_to_the_last_bit(folder, results):
    drafted = compute_draft(Project.load(folder), JUNE)
    assert drafted.run.statuses == results.run.statuses
    assert (drafted.run.rows, drafted.run.earlier) == (results.run.rows, results.run.earlier)
    for name in results.run.rows:
        kept = read_table(results.warehouse, results.run, name)
        assert drafted.table(name).drop_columns("run_id").equals(kept.drop_columns("run_id")), name


@pytest.mark.slow
def test_with_no_change_it_equals_the_stored_run_and_reads_the_same_earlier_ones(tmp_path):
    small_project(tmp_path, "stress.draws = 2000\ncompute.workers = 3")
    run_models(tmp_path, "2010Q1", "credit", "warning")
    results = run_models(tmp_path, "2010Q2")
    assert results.run.earlier["credit"] == ["2010-03-31-v1"]
    assert_equal_to_the_last_bit(tmp_path, results)


@pytest.mark.slow
def test_so_does_one_of_the_example(example):
    assert_equal_to_the_last_bit(*example)


def test_it_says_when_nothing_differs(stored):
    assert "every figure is identical in contagion\n" in draft(stored).ok().out


def test_headlines_come_first_then_breaches_and_then_the_causes(stored):
    changes = "contagion.lgd=0.5", "credit.large_exposure_limit=0.4"
    shown = draft(stored, *changes, only="contagion,credit").ok().out
    assert "against 2010-06-30-v1" in shown
    # With half the loss no claim fells its holder. North's largest loan is 49% of its capital.
    assert "Contagious banks: 2 -> 0" in shown
    assert "Breaches that end" not in shown
    shown = draft(
        stored, changes[0], "credit.large_exposure_limit=0.5", only="contagion,credit"
    ).out
    order = ["Contagious banks", "Breaches that end (1)", "North:", "contagion.lgd: 1.0 -> 0.5"]
    assert [shown.index(each) for each in order] == sorted(shown.index(each) for each in order)


def test_new_files_count_and_nothing_is_stored(project):
    sheets = [
        row | {"capital": -1} if row["entity"] == "West" else row
        for row in interbank()["balance_sheets"]
    ]
    make_project(project, balance_sheets=sheets)
    before = on_disk(project)
    shown = draft(project, only="credit").ok().out
    assert "Breaches that begin (1)" in shown
    assert "West has no capital left" in shown
    assert "balance_sheets.csv differs" in shown
    assert on_disk(project) == before


def test_it_says_that_an_earlier_date_s_inputs_have_changed(project):
    run_models(project, "2010Q1", "contagion")
    assert "of earlier dates" not in draft(project).ok().out
    sheets = [row | {"capital": row["capital"] + 1} for row in interbank()["balance_sheets"]]
    before = on_disk(make_project(project, balance_sheets=sheets))
    shown = draft(project).ok().out
    assert "The balance_sheets of earlier dates have changed since their runs: 2010-03-31" in shown
    assert on_disk(project) == before


def test_with_no_warehouse_it_prints_the_summary_and_never_imports_prefect(tmp_path):
    before = on_disk(make_project(tmp_path, **interbank()))
    code = "import sys, prudens.cli\ntry: prudens.cli.main()\nfinally: print(*sys.modules)"
    words = ["-C", str(tmp_path), "run", "--draft", "--as-of", "2010Q2", "--only", "contagion"]
    done = subprocess.run(
        [sys.executable, "-c", code, *words], capture_output=True, encoding="utf-8", check=True
    )
    assert "2010-06-30 has no official run" in done.stdout
    assert "East takes down 2 bank(s)" in done.stdout
    assert {"prefect", "httpx", "prudens.flows"}.isdisjoint(done.stdout.split())
    assert on_disk(tmp_path) == before


def test_a_table_s_rows_that_differ_can_be_shown_without_borrowers(stored):
    words = ["run", "--draft", "--as-of", "2010Q2", "--only", "credit", "--show", "large_exposures"]
    shown = prudens(stored, *words, "--set", "credit.large_exposure_limit=0.475").ok().out
    # North's 40 loans, of 10 to 49, are all large. Those from 26 to 47 come under the limit.
    assert "large_exposures: 22 of the draft's 43 rows" in shown
    assert MARKER not in shown
    prudens(stored, *words, "--show", "contagion").refused("--only contagion", code=2)


def test_the_approved_version_is_the_one_compared(project):
    prudens(project, "approve", "2010Q2").ok()
    make_project(project, "contagion.lgd = 0.5")
    run_models(project, "2010Q2", "contagion")
    shown = draft(project).ok().out
    assert "against 2010-06-30-v1 (approved)" in shown
    assert "Contagious banks: 2 -> 0" in shown


def test_a_model_that_fails_ends_no_breach(stored):
    ran = draft(stored, "credit.sectors=[Mining]", only="credit").refused("credit failed")
    assert "No longer tested" in ran.out
    assert "Breaches that end" not in ran.out
    assert "identical" not in ran.out


def test_a_model_with_no_official_results_shows_its_own(stored):
    assert "no official results to compare with" in draft(stored, only="warning").ok().out


def test_a_setting_that_lists_borrowers_is_not_echoed(stored):
    shown = draft(stored, f"credit.exempt_borrowers=[{MARKER}N1]").ok().out
    assert "credit.exempt_borrowers differs" in shown
    assert MARKER not in shown


@pytest.mark.parametrize(
    ("text", "path", "value"),
    [
        ("a.b=0.5", ("a", "b"), 0.5),
        ("a = true", ("a",), True),
        ("a=min_density", ("a",), "min_density"),
        ("a=x = y", ("a",), "x = y"),
        ("a=2002-09-30", ("a",), date(2002, 9, 30)),
        ("a.b c.d=[Banco A, 7]", ("a", "b c", "d"), ["Banco A", 7]),
        ('a."S.A.=1".b={ x = "y" }', ("a", "S.A.=1", "b"), {"x": "y"}),
    ],
)
def test_keys_and_values_are_toml_with_bare_words_as_text(text, path, value):
    assert Override.parse(text) == Override(path, value)


def test_a_change_leaves_the_rest_of_its_table(tmp_path):
    project = Project.load(make_project(tmp_path, "[contagion]\nnetting = false"))
    changes = map(Override.parse, ["stability.limits.A=1", "contagion={lgd=0.5}"])
    settings = project.with_settings(list(changes), "").settings
    assert settings.stability.limits == {"AA+": 2, "A": 1}
    assert (settings.contagion.netting, settings.contagion.lgd) == (False, 0.5)


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        ("contagion.lgdd=1", "Did you mean 'contagion.lgd'"),
        ("contagoin.netting=true", "Did you mean 'contagion.netting'"),
        ("capital_share=1", "Did you mean 'contagion.capital_share'"),
        ("stress.scenarios.a.fial=[]", "Did you mean 'fail'"),
        ("contagion.lgd=40", "contagion.lgd = 40: it must be 1 or less"),
        ("contagion.lgd=0,5", "must be a number"),
        ("merton.lgd.1.mean=1", "merton.lgd is not a table"),
    ],
)
def test_a_bad_change_is_refused_with_its_remedy(stored, change, phrase):
    draft(stored, change).refused("--set", phrase)


def test_a_new_scenario_is_told_though_no_headline_moves(tmp_path):
    sheet = {"date": JUNE, "entity": "A", "total_assets": 200, "capital": 12, "rwa": 100}
    make_project(tmp_path, balance_sheets=[sheet | {"fx_position": -20}])
    run_models(tmp_path, "2010Q2", "solvency")
    shown = draft(tmp_path, "solvency.scenarios.mine.depreciation=0.3", only="solvency").ok().out
    # It loses 30% of 20, which leaves 6 of the 8 that it must hold.
    assert "Scenario mine: as low as 6.00%; 1 bank under the minimum, short of 2.00" in shown
    assert "Scenario baseline" not in shown
    assert shown.count("solvency.scenarios.mine.") == 1
