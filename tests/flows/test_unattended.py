"""A command that nobody watches is killed, loses its server, its disk or its workers."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import psutil
import pytest

from prudens.engine.project import Project
from tests.commands import command, ended, eventually, in_background, rows, spawn
from tests.flows.receivers import titles
from tests.projects import interbank
from tests.support import ROOT, make_project

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")]

RUN = ("run", "--as-of", "2010Q2", "--only", "contagion")


@pytest.fixture
def folder(tmp_path, webhook):
    return make_project(tmp_path / "project", f'[notify]\nwebhook = "{webhook[0]}"', **interbank())


def recorded(folder, query):
    """Read the embedded server's database."""
    with closing(sqlite3.connect(folder / ".prefect" / "prefect.db", timeout=60)) as database:
        return database.execute(query).fetchall()


@contextmanager
def held_mid_run(folder):
    """Yield a run and its embedded server, once its first task is waiting for a lock."""
    staging = Project.load(folder).warehouse.create().lock("staging")
    with staging, in_background(command(folder, *RUN), stderr=subprocess.PIPE) as process:
        claims = folder / ".prefect" / "running"
        eventually(
            lambda: [c for c in claims.glob("*.txt") if c.read_bytes().count(b"\n") > 1], 300
        )
        eventually(lambda: recorded(folder, "SELECT 1 FROM task_run"))
        [server] = psutil.Process(process.pid).children()
        yield process, server


def test_a_killed_command_is_told_of_at_once_and_does_not_stay_running(folder, webhook):
    with held_mid_run(folder) as (process, server):
        process.kill()
    assert psutil.wait_procs([server], timeout=120)[1] == []
    assert titles(webhook[1]) == [f"`prudens -C {folder} {' '.join(RUN)}` was killed"]
    states = "SELECT state_type FROM flow_run UNION SELECT state_type FROM task_run"
    assert recorded(folder, states) == [("CRASHED",)]


def test_the_death_of_the_embedded_server_is_named(folder, webhook):
    with held_mid_run(folder) as (process, server):
        server.kill()
        ran = ended(process).refused("Prefect's server stopped")
    assert len(ran.err.splitlines()) < 10
    spawn(folder, "ingest").ok()
    assert recorded(folder, "SELECT state_type FROM flow_run ORDER BY 1") == [
        ("COMPLETED",),
        ("CRASHED",),
    ]
    [notice] = webhook[1]
    assert "Prefect's server stopped" in notice["text"]


def test_a_full_disk_is_named_and_told(tmp_path, folder, webhook):
    (disk := tmp_path / "disk").mkdir()
    # A small disk in a mount namespace of its own, which no other process sees.
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = "mount -t tmpfs -o size=30m tmpfs disk"
    if not shutil.which("unshare") or subprocess.run([*private, mount], cwd=tmp_path).returncode:
        pytest.skip("a private disk cannot be mounted")
    fill = f'{mount} && cp -r project/. disk && cat /dev/zero > disk/filler; exec "$@"'
    arguments = [*private, fill, "sh", *command(disk, *RUN)]
    with in_background(arguments, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        ended(process).refused("The disk is full")
    [notice] = webhook[1]
    assert "The disk is full" in notice["text"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler, and the process of one worker that is started as the manual says."""
    from distributed import LocalCluster

    manual = (ROOT / "deployments" / "README.md").read_text(encoding="utf-8")
    [line] = [line for line in manual.splitlines() if line.startswith("dask worker ")]
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        env = {"PREFECT_HOME": str(tmp_path_factory.mktemp("worker"))}
        with in_background([*worker, *line.split()[3:], "--no-nanny"], env) as process:
            cluster.wait_for_workers(1, timeout=300)
            yield cluster, psutil.Process(process.pid)


def compute_on(cluster, folder, seconds=120):
    with (folder / "prudens.toml").open("a", encoding="utf-8") as settings:
        address = f'dask_address = "{cluster.scheduler_address}"'
        settings.write(f"\n[compute]\n{address}\ndask_wait_seconds = {seconds}")


@contextmanager
def stalled(cluster, worker, folder, api):
    """Yield a run whose tasks are with a worker that has stopped moving."""
    warehouse = Project.load(folder).warehouse.create()
    with in_background(command(folder, *RUN), api.env, stderr=subprocess.PIPE) as process:
        eventually(lambda: list(warehouse.staging.glob("*/plan.json")), 300)
        worker.suspend()
        try:
            eventually(lambda: any(w.processing for w in list(cluster.scheduler.workers.values())))
            yield process
        finally:
            worker.resume()


def test_a_dask_worker_listens_on_loopback_and_reports_to_each_runs_server(cluster, folder, api):
    listening = [each for each in cluster[1].net_connections() if each.status == "LISTEN"]
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
    compute_on(cluster[0], folder)
    spawn(folder, *RUN, env=api.env).ok()
    spawn(folder, *RUN).ok()
    first = api.of_flow_run("task_runs", api.flow_runs(folder)[0])
    second = dict(recorded(folder, "SELECT name, state_type FROM task_run"))
    assert {"contagion", "data"} <= second.keys()
    assert list(second.values()) == ["COMPLETED"] * len(first)


def test_a_run_that_waits_on_dask_heeds_sigterm(cluster, folder, api, webhook):
    compute_on(cluster[0], folder)
    with stalled(*cluster, folder, api) as process:
        process.terminate()
        ended(process).refused(code=128 + signal.SIGTERM)
    assert titles(webhook[1]) == ["run 2010-06-30 crashed"]
    assert len(api.runs_in("CRASHED", folder)) == 1


def test_losing_every_dask_worker_fails_the_run(cluster, folder, api, webhook):
    compute_on(cluster[0], folder, seconds=1)
    with stalled(*cluster, folder, api) as process:
        cluster[1].kill()
        ended(process).refused("Every Dask worker was lost")
    assert titles(webhook[1]) == ["run 2010-06-30 failed"]
    assert rows(folder, "runs") == []
