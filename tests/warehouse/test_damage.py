"""What is damaged is never shown, is named, and holds up nothing else."""

import os
import shutil

import duckdb
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from prudens.engine.ingest import ingest
from prudens.engine.plans import stale_plans
from prudens.engine.project import Project
from prudens.schemas.periods import parse_date
from prudens.warehouse.catalogue import refresh_catalogue
from prudens.warehouse.files import replacing
from tests.commands import prudens, rows
from tests.projects import interbank
from tests.support import make_project, run_models

OLD_1, OLD_2, NEW = "2010-03-31-v1", "2010-03-31-v2", "2010-06-30-v1"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = make_project(tmp_path_factory.mktemp("stored"), **interbank())
    for quarter in ("2010Q1", "2010Q1", "2010Q2"):
        run_models(folder, quarter)
    return folder


@pytest.fixture
def project(stored, tmp_path):
    return Project.load(shutil.copytree(stored, tmp_path / "project"))


def double(path, column):
    table = pq.read_table(path)
    place = table.column_names.index(column)
    pq.write_table(table.set_column(place, column, pc.multiply(table[column], 2)), path)


def run_ids(project, *arguments):
    return sorted(row["run_id"] for row in rows(project.folder, *arguments))


def catalogue(project, query):
    assert refresh_catalogue(project.warehouse, project.settings) is None
    with duckdb.connect(project.warehouse.catalogue, read_only=True) as analyst:
        return [value for (value,) in analyst.sql(query).fetchall()]


def test_an_edited_result_is_left_out_and_no_older_version_takes_its_place(project):
    double(edited := project.warehouse.runs / OLD_2 / "contagion.parquet", "banks")
    assert f"{edited} has changed" in prudens(project.folder, "sql", "FROM contagion").ok().err
    assert run_ids(project, "sql", "FROM contagion") == [OLD_1, NEW]
    assert run_ids(project, "show", "contagion", "--history") == [NEW]
    assert catalogue(project, "SELECT run_id FROM official.contagion") == [NEW]
    assert catalogue(project, "SELECT path FROM left_out") == [str(edited)]
    assert "left out" in prudens(project.folder, "report", NEW).ok().err
    days = map(parse_date, ("2010Q1", "2010Q2"))
    plans = [ingest(project).plan(day, project.settings, ["contagion"]) for day in days]
    assert stale_plans(project, plans) == plans[:1]


def test_an_edited_input_is_refused_until_it_is_set_aside_and_read_again(project):
    [sheets] = [file for file in ingest(project).files if file.name == "balance_sheets.csv"]
    double(sheets.rows, "capital")
    for query in ("SELECT count(*)", "SELECT capital"):
        prudens(project.folder, "sql", f"{query} FROM balance_sheets").refused("balance_sheets.csv")
    with pytest.raises(duckdb.Error, match="have changed"):
        catalogue(project, "SELECT capital FROM balance_sheets")
    assert rows(project.folder, "sql", "FROM stored.balance_sheets") == []
    assert len(rows(project.folder, "sql", "FROM interbank_exposures")) == 9

    prudens(project.folder, "set-aside", sheets.batch.batch_id).ok()
    ingest(project)
    assert catalogue(project, "SELECT max(capital) FROM balance_sheets") == [100]
    prudens(project.folder, "verify").ok()


def test_a_damaged_record_withholds_its_own_date_until_it_is_set_aside(project):
    (project.warehouse.runs / OLD_2 / "run.json").write_bytes(b"{")
    assert run_ids(project, "runs") == [OLD_1, NEW]
    assert run_ids(project, "sql", "FROM official.contagion") == [NEW]
    prudens(project.folder, "show", "contagion", "--as-of", "2010Q1").refused("has changed")
    prudens(project.folder, "report", NEW).ok()

    prudens(project.folder, "set-aside", OLD_1).refused("is intact")
    prudens(project.folder, "set-aside", OLD_2, "--reason", "No backup").ok()
    assert next(project.warehouse.set_aside.rglob("run.json")).read_bytes() == b"{"
    assert run_ids(project, "show", "contagion", "--history") == [OLD_1, NEW]
    assert run_models(project.folder, "2010Q1", "contagion").run.version == 3
    assert OLD_2 in prudens(project.folder, "verify").ok().out


@pytest.mark.parametrize(("approved", "shown"), [(OLD_2, [OLD_2, NEW]), (OLD_1, [NEW])])
def test_a_damaged_older_version_matters_only_if_it_is_the_approved_one(project, approved, shown):
    prudens(project.folder, "approve", approved).ok()
    (project.warehouse.runs / OLD_1 / "run.sha256").unlink()
    assert run_ids(project, "show", "contagion", "--history") == shown


def test_copied_folders_double_nothing(project):
    prudens(project.folder, "approve", NEW).ok()
    warehouse = project.warehouse
    copied = [
        warehouse.runs / NEW,
        min(warehouse.batches.iterdir()),
        warehouse.approvals / "000001",
    ]
    for folder in copied:
        shutil.copytree(folder, f"{folder} - Copy")
    assert run_ids(project, "sql", "FROM contagion") == [OLD_1, OLD_2, NEW]
    counts = [len(rows(project.folder, "sql", f"FROM {name}")) for name in ("batches", "approvals")]
    assert counts == [2, 1]
    assert run_models(project.folder, "2010Q2", "contagion").run.version == 2
    assert prudens(project.folder, "verify").refused().out.count("is a stray folder") == 3
    for folder in copied:
        prudens(project.folder, "set-aside", f"{folder} - Copy").ok()
    prudens(project.folder, "verify").ok()


def test_a_replacement_is_on_disk_before_it_takes_the_name(tmp_path, monkeypatch):
    path, synced = tmp_path / "file", []
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd).st_ino, path.exists())))
    with replacing(path) as draft:
        draft.write_bytes(b"new")
    assert synced[0] == (path.stat().st_ino, False)
