"""Whatever happens to a command, nothing stored is lost or half-visible, and the next one works."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from tests.commands import command, environment, prudens, rows, spawn
from tests.projects import QUARTERS, interbank
from tests.support import make_project, run_models

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")]

BACKFILL = ("backfill", "--from", "2010Q1", "--to", "2010Q2", "--only", "contagion")
# Runs the command line, counting its changes to the warehouse, and dies just before the nth.
# Periods run in no fixed order, so the count varies a little: with fewer, it dies at its end.
_DYING = """
import atexit, itertools, os, signal, sys
fatal, changes = int(sys.argv.pop(1)), itertools.count(1)
def watch(event, arguments):
    writing = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if writing or event in ("os.rename", "os.chmod", "shutil.rmtree"):
        path = str(arguments[0])
        if "/warehouse/" in path and not path.endswith(".lock") and next(changes) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(watch)
atexit.register(lambda: os.kill(os.getpid(), signal.SIGKILL) if fatal else print(next(changes) - 1))
from prudens.cli import main
main()
"""


@pytest.fixture(scope="module")
def with_history(tmp_path_factory):
    """A project with one stored run, and new files waiting in data/."""
    folder = make_project(tmp_path_factory.mktemp("history"), **interbank(QUARTERS[:1]))
    run_models(folder, QUARTERS[0], "contagion")
    return make_project(folder, **interbank())


def assert_whole(folder):
    """Every run that is visible is complete and intact, the first among them."""
    prudens(folder, "verify").ok()
    stored = rows(
        folder,
        "sql",
        "SELECT run_id, banks FROM runs LEFT JOIN contagion USING (run_id) "
        "WHERE status = 'complete' ORDER BY 1",
    )
    assert stored[0]["run_id"] == f"{QUARTERS[0]}-v1"
    assert {run["banks"] for run in stored} == {4}


def dying_at(change, folder, api):
    arguments = [sys.executable, "-c", _DYING, str(change), "-C", str(folder), *BACKFILL]
    return subprocess.run(arguments, env=environment(**api.env), capture_output=True, text=True)


def test_kill_9_at_24_points_through_ingest_store_and_backfill(tmp_path, with_history, api):
    unharmed = dying_at(0, shutil.copytree(with_history, tmp_path / "unharmed"), api)
    changes = int(unharmed.stdout.split()[-1])
    points = {1 + (changes - 1) * step // 23 for step in range(24)}
    assert len(points) == 24
    runs_left = set()
    for point in sorted(points):
        folder = shutil.copytree(with_history, tmp_path / str(point))
        assert dying_at(point, folder, api).returncode == -signal.SIGKILL
        assert_whole(folder)
        runs_left.add(len(rows(folder, "runs")))
        assert run_models(folder, QUARTERS[2], "contagion")["contagion"].banks[0] == 4
        assert list((folder / "warehouse" / "staging").iterdir()) == []
    assert runs_left == {1, 2, 3}, "the kills fell before, between and after the two stores"
    resumed = tmp_path / str(sorted(points)[12])
    spawn(resumed, *BACKFILL, env=api.env).ok()
    assert [row["as_of"] for row in rows(resumed, "show", "contagion", "--history")] == QUARTERS


@pytest.mark.parametrize("most_bytes", [200, 1500, 4000])
def test_a_write_that_fails_loses_nothing(tmp_path, with_history, api, most_bytes):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    folder = shutil.copytree(with_history, tmp_path / "project")
    run = ("run", "--as-of", "2010Q2", "--only", "contagion")
    env = api.env | {"PYTHONDONTWRITEBYTECODE": "1"}
    spawn(folder, *run, env=env, preexec_fn=limit_files).refused("disk is full")
    assert_whole(folder)
    spawn(folder, *run, env=api.env).ok()


def test_two_runs_at_once_on_a_new_project_get_two_versions(tmp_path):
    make_project(tmp_path, **interbank())
    arguments = command(tmp_path, "run", "--as-of", "2010Q2", "--only", "contagion")
    both = [subprocess.Popen(arguments, env=environment()) for _ in range(2)]
    assert [process.wait(600) for process in both] == [0, 0]
    assert [run["version"] for run in rows(tmp_path, "runs")] == [1, 2]
    assert "Same figures" in prudens(tmp_path, "diff", "2010-06-30-v1", "2010-06-30-v2").ok().out
    prudens(tmp_path, "verify").ok()


def test_an_open_catalogue_and_a_moved_folder_stop_no_run(tmp_path, with_history, api):
    import duckdb

    folder = shutil.copytree(with_history, tmp_path / "before")
    run = ("run", "--as-of", "2010Q2", "--only", "contagion")
    spawn(folder, "ingest", env=api.env).ok()
    with duckdb.connect(folder / "warehouse" / "prudens.duckdb") as analyst:
        spawn(folder, *run, env=api.env).ok()
        assert analyst.sql("SELECT count(*) FROM runs").fetchall() == [(1,)]
    moved = folder.rename(tmp_path / "año [2010] it's a=b")
    spawn(moved, *run, env=api.env).ok()
    assert_whole(moved)
    with duckdb.connect(moved / "warehouse" / "prudens.duckdb", read_only=True) as analyst:
        assert analyst.sql("SELECT count(*) FROM contagion").fetchall() == [(3,)]
