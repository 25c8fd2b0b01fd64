"""The example plug-in, from its installation to its removal."""

import os
import shutil
import sys
import tomllib
from pathlib import Path

import openpyxl
import pytest

from tests.commands import prudens, rows, spawn
from tests.pages import report, sections, words
from tests.projects import interbank
from tests.support import ROOT, make_project, run_models

EXAMPLE = ROOT / "examples" / "plugin"
SETTINGS = 'plugins = ["leverage"]\n[leverage]\nminimum = 0.12'


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder on the path that holds the plug-in, as `.ci/run` installed it or as pip would."""
    site = tmp_path / "site"
    if installed := os.environ.get("PRUDENS_INSTALLED_PLUGIN"):
        shutil.copytree(installed, site)
    else:
        shutil.copytree(EXAMPLE / "prudens_leverage", site / "prudens_leverage")
        project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        [(group, points)] = project["entry-points"].items()
        (record := site / "prudens_leverage-1.0.dist-info").mkdir()
        (record / "METADATA").write_text("Name: prudens-leverage\nVersion: 1.0\n")
        (record / "entry_points.txt").write_text(f"[{group}]\nleverage = {points['leverage']}\n")
    monkeypatch.syspath_prepend(site)
    monkeypatch.setattr("prudens.schemas.translations._plugin_folders", [])
    yield site
    sys.modules.pop("prudens_leverage", None)


@pytest.fixture
def folder(tmp_path):
    return make_project(tmp_path / "project", SETTINGS, **interbank())


def check_it_opens(folder):
    # Each bank's capital is 10% of its assets, so it lacks 2% of them: 42 of 2,100 in all.
    shown = {row["bank"]: row["shortfall"] for row in rows(folder, "show", "leverage")}
    assert shown == pytest.approx({"North": 20, "South": 10, "East": 6, "West": 6})
    page = report(folder)
    assert "leverage" in sections(page)
    assert "42.0" in words(page, "summary")
    assert "North 10.0% 20.0" in words(page, "leverage")
    assert "the minimum is 12.0%" in words(page, "findings")
    assert "minimum = 0.12" in words(page, "assumptions")
    workbook = openpyxl.load_workbook(Path(prudens(folder, "export").ok().out.strip()))
    assert workbook["leverage"].max_row == 5
    assert rows(folder, "runs")[0]["leverage"] == "done"
    assert "leverage" in sections(report(folder, "--from", "2010Q1"))
    prudens(folder, "verify").ok()


@pytest.mark.slow
def test_it_runs_in_the_flow_and_its_runs_open_after_it_is_removed(site, folder):
    arguments = ("run", "--as-of", "2010Q2", "--only", "leverage,contagion")
    assert (
        "Shortfall of capital: 42.0"
        in spawn(folder, *arguments, env={"PYTHONPATH": str(site)}).ok().out
    )
    check_it_opens(folder)
    spanish = words(report(folder, "--language", "es_MX"))
    assert "North tiene un capital de 10.0% de sus activos" in spanish
    assert "prudens-leverage 1.0" in spanish
    assert "identical" in prudens(folder, "reproduce", "2010Q2").ok().out

    shutil.rmtree(site)
    del sys.modules["prudens_leverage"]
    check_it_opens(folder)
    assert "'leverage' cannot run" in prudens(folder, "check").ok().out
    prudens(folder, "reproduce", "2010Q2").refused("leverage was not recomputed", "identical")
    make_project(folder)
    check_it_opens(folder)
    again = run_models(folder, "2010Q2", "contagion").run.run_id
    assert "leverage: 4 rows removed" in prudens(folder, "diff", "2010-06-30-v1", again).ok().out


def test_it_is_not_even_imported_unless_the_project_names_it(site, folder):
    make_project(folder)
    assert "leverage" not in run_models(folder, "2010Q2").run.statuses
    assert "prudens_leverage" not in sys.modules
    prudens(folder, "run", "--as-of", "2010Q2", "--only", "leverage").refused("not a model", code=2)
    make_project(folder, "[leverage]\nminimum = 0.1")
    prudens(folder, "check").refused('plugins = ["leverage"]')


def test_its_settings_are_checked(site, folder):
    make_project(folder, SETTINGS.replace("minimum", "minimun"))
    prudens(folder, "check").refused("Did you mean 'minimum'")


def test_a_broken_one_fails_alone(site, folder):
    (site / "prudens_leverage" / "__init__.py").write_text("import a_missing_library")
    found = run_models(folder, "2010Q2", "contagion", "leverage", may_fail=True)
    assert found.run.statuses == {"contagion": "done", "leverage": "failed"}
    assert "a_missing_library" in " ".join(found["notes"].message)
