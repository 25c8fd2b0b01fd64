"""The crisis of 2007 to 2009 on real data: a backfill, a Dask cluster and single runs agree."""

import subprocess
import sys
from datetime import date

import pytest

from prudens.engine.project import Project
from prudens.schemas.periods import period_ends
from prudens.warehouse.folders import own_folders
from prudens.warehouse.runs import list_runs
from tests.commands import command, environment, eventually, spawn
from tests.support import Results, assert_same_figures, copy_public, run_models

pytestmark = pytest.mark.slow

BACKFILL = ("backfill", "--from", "2007Q1", "--to", "2009Q4")
DAYS = period_ends(date(2007, 1, 1), date(2009, 12, 31), "quarter")


@pytest.fixture(scope="module")
def single_runs(tmp_path_factory):
    folder = copy_public("us_financials", tmp_path_factory.mktemp("single"))
    return [run_models(folder, str(day)) for day in DAYS]


def assert_same_numbers(folder, single_runs):
    warehouse = Project.load(folder).warehouse
    runs = list_runs(warehouse)
    assert len(runs) == len(single_runs) == 12
    for run, single in zip(runs, single_runs, strict=True):
        assert_same_figures(Results(warehouse, run), single)


def test_a_backfill_gives_the_numbers_of_single_runs(tmp_path, api, single_runs):
    copy_public("us_financials", tmp_path)
    spawn(tmp_path, *BACKFILL, env=api.env).ok()
    assert_same_numbers(tmp_path, single_runs)

    with (tmp_path / "data" / "rates.csv").open("a", encoding="utf-8") as rates:
        rates.write("2020-01-31,0.015\n")
    assert "0 computed, 12 up to date" in spawn(tmp_path, *BACKFILL, env=api.env).ok().out


def test_so_does_a_dask_cluster_that_loses_a_worker(tmp_path, api, single_runs):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, processes=True, **local) as cluster:
        address = cluster.scheduler_address
        copy_public("us_financials", tmp_path, f'[compute]\ndask_address = "{address}"')
        worker = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--host",
            "127.0.0.1",
        ]
        worker += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--preload", "prudens.flows"]
        worker += ["--dashboard-address", "127.0.0.1:0"]
        env = environment(
            PREFECT_HOME=str(tmp_path / "worker"),
            PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="ERROR",
        )
        workers = [subprocess.Popen(worker, env=env) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=120)
            with subprocess.Popen(
                command(tmp_path, *BACKFILL), env=environment(**api.env)
            ) as backfill:
                warehouse = Project.load(tmp_path).warehouse
                eventually(lambda: len(own_folders(warehouse.runs)) >= 2, 600)
                # Not just any worker: one that is in the middle of a task.
                busy = eventually(
                    lambda: [
                        w.pid for w in list(cluster.scheduler.workers.values()) if w.processing
                    ]
                )
                next(process for process in workers if process.pid == busy[0]).kill()
            assert backfill.returncode == 0
        finally:
            for process in workers:
                process.kill()
                process.wait()
    assert_same_numbers(tmp_path, single_runs)
