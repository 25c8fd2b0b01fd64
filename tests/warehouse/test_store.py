"""The warehouse's format, privacy and catalogue."""

import os
import shutil
from pathlib import Path

import duckdb
import pytest

from prudens.engine.project import Project
from prudens.warehouse import catalogue, store
from prudens.warehouse.files import sha256
from tests.commands import prudens, rows
from tests.projects import interbank
from tests.support import make_project, run_models

# Written by release 0.1.0, and never to be written again.
FORMAT_1 = Path(__file__).parent / "format_1"


def contents(folder):
    return {path: sha256(path) for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def sample(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "sample")


def test_a_format_1_warehouse_opens_whole(sample):
    prudens(sample, "verify").ok()
    runs = rows(sample, "runs")
    assert [(run["run_id"], run["approved"]) for run in runs] == [
        ("2010-06-30-v1", True),
        ("2010-06-30-v2", False),
    ]
    # Of the four single failures, East's takes 500 + 300 of assets and South's 300; 2,100 in all.
    by_size = rows(sample, "show", "contagion_by_size")
    assert by_size[0]["loss_share"] == pytest.approx((1100 / 4) / (2100 - 2100 / 4))
    assert rows(sample, "sql", "SELECT count(*) AS n FROM loans") == [{"n": 43}]
    assert "capital_share" in prudens(sample, "diff", "2010-06-30-v1", "2010-06-30-v2").ok().out
    prudens(sample, "report", "2010-06-30-v1").ok()
    prudens(sample, "reproduce", "2010-06-30-v2").ok()
    make_project(sample, **interbank())
    assert run_models(sample, "2010-06-30", "contagion").run.version == 3


@pytest.mark.parametrize(
    "command", ["runs", "check", "verify", "ingest", "serve", "approve 2010Q2"]
)
def test_a_newer_format_is_refused_untouched(sample, command):
    (sample / "warehouse" / "format.json").write_text('{"format": 99}', encoding="utf-8")
    before = contents(sample)
    prudens(sample, *command.split()).refused("format 99", "Upgrade")
    assert contents(sample) == before


def test_an_older_format_goes_through_each_migration_once(sample, monkeypatch):
    done = []
    monkeypatch.setattr(store, "FORMAT", 3)
    monkeypatch.setattr(store, "MIGRATIONS", {n: lambda _, n=n: done.append(n) for n in (1, 2)})
    assert len(rows(sample, "runs")) == len(rows(sample, "runs")) == 2
    assert done == [1, 2]


@pytest.mark.skipif(os.name == "nt", reason="Windows has access lists instead of modes")
def test_everything_stored_is_private_to_its_owner(tmp_path):
    warehouse = run_models(make_project(tmp_path, **interbank()), "2010Q2", "contagion").warehouse
    catalogue.refresh_catalogue(warehouse, Project.load(tmp_path).settings)
    stored = [warehouse.root, *warehouse.root.rglob("*")]
    assert [path for path in stored if path.stat().st_mode & 0o077] == []


@pytest.mark.parametrize("most_copied", [0, 1000])
def test_the_catalogue_holds_inputs_results_and_lineage(sample, monkeypatch, most_copied):
    monkeypatch.setattr(catalogue, "MOST_ROWS_COPIED", most_copied)
    project = Project.load(sample)
    assert catalogue.refresh_catalogue(project.warehouse.create(), project.settings) is None
    with duckdb.connect(project.warehouse.catalogue, read_only=True) as analyst:
        for table, count in {
            "loans": 43,
            "stored.loans": 43,
            "contagion": 2,
            "official.contagion": 1,
            "runs": 2,
            "approvals": 1,
        }.items():
            assert analyst.sql(f"SELECT count(*) FROM {table}").fetchall() == [(count,)]
        [(tags,)] = analyst.sql(
            "SELECT tags FROM duckdb_databases() WHERE path NOT NULL"
        ).fetchall()
    assert tags["storage_version"] == "v1.4.0+"


def test_a_catalogue_that_cannot_be_replaced_is_a_warning(sample, monkeypatch):
    def refuse_as_windows_does(*_):
        raise PermissionError(13, "Access is denied")

    project = Project.load(sample)
    project.warehouse.create()
    monkeypatch.setattr(Path, "replace", refuse_as_windows_does)
    assert "has it open" in catalogue.refresh_catalogue(project.warehouse, project.settings)
