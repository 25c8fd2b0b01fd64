"""The example plug-in, from its installation to its removal."""

import json
import os
import shutil
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from prudens import plugin
from prudens.engine.discovery import load_models
from prudens.schemas.datasets import PLUGIN_DATASETS
from prudens.schemas.registry import Registry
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
    PLUGIN_DATASETS.clear()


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


GUARANTEES = """date,bank,amount,available_from
2010-03-31,North,900,
2010-06-30,NORTH,250,
2010-06-30,South,500,2010-08-15
"""
MAPPED = f"""{SETTINGS}
[intake]
publication_lag_days = {{ guarantees = 0 }}
[schedule]
required = ["guarantees"]
[[sources]]
dataset = "guarantees"
path = "avales.csv"
columns = {{ amount = "monto" }}
"""


def test_its_dataset_is_checked_and_seen_as_of_the_runs_date(site, folder):
    make_project(folder, SETTINGS, guarantees=GUARANTEES.replace("250", "-250"))
    prudens(folder, "check").refused("guarantees.csv", "line 3", "is negative")
    make_project(folder, MAPPED.replace("amount =", "amuont ="))
    prudens(folder, "check").refused("Did you mean 'amount'")

    make_project(folder, SETTINGS, guarantees=GUARANTEES)
    assert "guarantees.csv" in prudens(folder, "check").ok().out
    found = run_models(folder, "2010Q2", "leverage")["leverage"].set_index("bank")
    # North has 100 on 1,000 + 250. South's guarantees were not yet published.
    assert found.ratio.to_dict() == {"North": 0.08, "South": 0.1, "East": 0.1, "West": 0.1}
    query = "SELECT bank, sum(amount) AS total FROM guarantees GROUP BY 1 ORDER BY 1"
    assert rows(folder, "sql", query) == [
        {"bank": "North", "total": 1150},
        {"bank": "South", "total": 500},
    ]


def test_a_project_that_does_not_name_it_lacks_its_dataset(site, folder, tmp_path):
    prudens(folder, "check").ok()
    other = make_project(tmp_path / "other", guarantees=GUARANTEES, **interbank())
    assert "unknown_file" in run_models(other, "2010Q2", "contagion").reasons("guarantees.csv")
    prudens(other, "sql", "FROM guarantees").refused("guarantees")
    make_project(other, "[intake]\npublication_lag_days = { guarantees = 5 }")
    prudens(other, "check").refused("unknown dataset 'guarantees'")


def test_a_new_definition_has_the_file_read_again(site, folder):
    make_project(folder, SETTINGS, guarantees=GUARANTEES)
    run_models(folder, "2010Q2", "leverage")
    code = site / "prudens_leverage" / "__init__.py"
    code.write_text(
        code.read_text().replace('guaranteed.", minimum=0', 'guaranteed.", minimum=300')
    )
    del sys.modules["prudens_leverage"]
    prudens(folder, "check").refused("line 3", "is below 300")


@pytest.mark.slow
def test_runs_on_its_dataset_open_and_verify_after_it_is_removed(site, folder, api):
    make_project(folder, MAPPED, avales=GUARANTEES.replace("amount", "monto"))
    run = ("run", "--as-of", "2010Q2", "--only", "leverage,contagion")
    # 12% of North's guarantees of 250 adds 30 to the 42 that the banks lack without them.
    installed = api.env | {"PYTHONPATH": str(site)}
    assert "Shortfall of capital: 72.0" in spawn(folder, *run, env=installed).ok().out

    count = ("sql", "SELECT count(*) AS n FROM guarantees", "--format", "json")
    spawn(folder, "verify").ok()
    assert json.loads(spawn(folder, *count).ok().out) == [{"n": 3}]
    spawn(folder, "reproduce", "2010Q2").refused("leverage was not recomputed", "identical")
    assert "avales.csv belongs to no dataset" in spawn(folder, "check").ok().out
    spawn(folder, *run, env=api.env).refused("2010-06-30-v2 is stored", "leverage failed")

    shutil.rmtree(site)
    make_project(folder)
    assert "72.0" in words(report(folder, "2010-06-30-v1"), "summary")
    assert len(rows(folder, "sql", "FROM stored.guarantees")) == 3
    assert "avales.csv" in prudens(folder, "diff", "2010-06-30-v1", "2010-06-30-v2").ok().out
    prudens(folder, "verify").ok()
    assert not PLUGIN_DATASETS


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"name": "balancesheets"}, "is taken"),
        ({"name": "domino"}, "is taken"),
        ({"name": "Branches"}, "lower-case"),
        ({"key": ("date", "town")}, "no column 'town'"),
        ({"key": ("bank",)}, "must begin with"),
        ({"reporter": "date"}, "must be an `entity` column"),
        ({"additive": True}, "cannot be additive"),
    ],
)
def test_a_dataset_that_cannot_work_is_refused(change, fault):
    columns = (plugin.day("date", ""), plugin.entity("bank", ""), plugin.count("open", ""))
    dataset = replace(plugin.Dataset("branches", "", columns, ("date", "bank")), **change)
    spec, own = plugin.ModelSpec(name="x", title="", steps="", datasets=[dataset]), load_models()
    with pytest.raises(plugin.PrudensError, match=fault):
        Registry([*own.specs.values(), spec, own.data])
