"""What Windows does differently, by Python's documentation, injected on any system."""

import errno
import os
import stat
from pathlib import Path

import pyarrow as pa
import pytest

from prudens.engine import ingest
from prudens.engine.faults import TransientFault, machine_fault
from prudens.engine.project import Project
from prudens.warehouse import files
from prudens.warehouse.cache import cached_table
from tests.commands import prudens, rows
from tests.projects import interbank
from tests.support import make_project, run_models


@pytest.fixture
def folder(tmp_path):
    return make_project(tmp_path, **interbank())


def test_no_folder_gets_the_mode_that_cuts_off_the_inherited_access_list(folder, monkeypatch):
    modes, mkdir = {}, os.mkdir

    def mkdir_as_windows(path, mode=0o777):
        modes[Path(path).name] = mode
        mkdir(path)

    monkeypatch.setattr(files, "WINDOWS", True)
    monkeypatch.setattr(os, "mkdir", mkdir_as_windows)
    umask = os.umask(0)
    try:
        run_models(folder, "2010Q2", "contagion")
        prudens(folder, "report").ok()
    finally:
        os.umask(umask)
    assert {"warehouse", "runs", "reports"} <= modes.keys()
    assert set(modes.values()) == {0o777}


def test_a_folders_read_only_attribute_does_not_reach_its_files(folder, monkeypatch):
    real = Path.stat

    def stat_with_the_attribute(path, **options):
        status = real(path, **options)
        marked = path.name in ("runs", "batches")
        return os.stat_result((stat.S_IFDIR | 0o555, *status[1:])) if marked else status

    monkeypatch.setattr(Path, "stat", stat_with_the_attribute)
    root = run_models(folder, "2010Q2", "contagion").warehouse.root
    assert [path for path in root.rglob("*") if not real(path).st_mode & stat.S_IWUSR] == []


@pytest.mark.parametrize(("winerror", "retried"), [(5, True), (32, True), (64, True), (19, False)])
def test_a_held_file_or_an_absent_share_is_tried_again(winerror, retried):
    error = PermissionError(errno.EACCES, "Access is denied")
    error.winerror = winerror
    assert isinstance(machine_fault(error), TransientFault) is retried


def test_a_share_that_goes_stale_while_a_file_is_hashed_is_tried_again(folder, monkeypatch):
    def stale(path):
        raise OSError(errno.ESTALE, "Stale file handle", str(path))

    monkeypatch.setattr(ingest, "sha256", stale)
    with pytest.raises(TransientFault, match="Stale file handle"):
        ingest.ingest(Project.load(folder))


def test_sql_works_for_a_reader_whom_an_access_list_keeps_from_writing(folder, monkeypatch):
    ingest.ingest(Project.load(folder))
    real = os.open

    def open_to_read_only(path, flags, *arguments, **options):
        if flags & (os.O_WRONLY | os.O_RDWR) and Path(path).is_relative_to(folder):
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        return real(path, flags, *arguments, **options)

    monkeypatch.setattr(os, "open", open_to_read_only)
    assert len(rows(folder, "sql", "FROM balance_sheets")) == 12


def test_the_longest_path_of_reproduce_adds_under_100_characters(folder):
    with Project.load(folder).warehouse.create().stage() as stage:
        (stage / "cache").mkdir()
        cached_table(stage / "cache", "cohorts", lambda: pa.table({"loans": [1]}))
        assert max(len(str(path)) for path in stage.rglob("*")) < len(str(folder)) + 100
