"""The files in `deployments/`."""

import os
import subprocess
import sys

import pytest

from prudens.flows import OFFLINE
from tests.commands import environment, eventually, rows
from tests.projects import interbank
from tests.support import ROOT, make_project

DEPLOYMENTS = ROOT / "deployments"


def test_the_services_get_the_same_offline_settings_as_prudens():
    lines = (DEPLOYMENTS / "offline.env").read_text(encoding="utf-8").splitlines()
    assert dict(line.split("=") for line in lines if not line.startswith("#")) == OFFLINE


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_the_manuals_line_exports_the_offline_settings():
    lines = (DEPLOYMENTS / "README.md").read_text(encoding="utf-8").splitlines()
    [line] = {line for line in lines if ". deployments/offline.env" in line}
    shell = ["sh", "-c", f"{line}; env"]
    exported = subprocess.check_output(shell, cwd=ROOT, env={"PATH": os.defpath}, text=True)
    assert {f"{name}={value}" for name, value in OFFLINE.items()} <= set(exported.splitlines())


def test_the_units_outlive_a_childs_death_and_open_no_dashboard():
    units = {path.stem: path.read_text(encoding="utf-8") for path in DEPLOYMENTS.glob("systemd/*")}
    assert ["\nOOMPolicy=continue\n" in text for text in units.values()] == [True] * 3
    assert "--dashboard-address 127.0.0.1:0" in units["prudens-dask-worker"]


@pytest.mark.slow
def test_a_process_worker_runs_a_deployment_of_prefect_yaml(tmp_path, api):
    project = make_project(tmp_path / "project", **interbank())
    home = str(tmp_path / "home")
    env = environment(**OFFLINE, **api.env, PRUDENS_PROJECT=str(project), PREFECT_HOME=home)

    def prefect(words):
        arguments = [sys.executable, "-m", "prefect", *words.split()]
        subprocess.run(arguments, env=env, cwd=DEPLOYMENTS, check=True, timeout=600)

    worker = "worker start --pool prudens --type process --install-policy never --run-once"
    prefect(worker)
    prefect("--no-prompt deploy --all --prefect-file prefect.yaml")
    deployed = {each["name"]: each for each in api.post("deployments/filter")}
    assert set(deployed) == {"monthly", "run", "backfill", "ingest"}
    assert deployed["monthly"]["schedules"][0]["schedule"]["cron"] == "0 6 10 * *"

    parameters = {"as_of": "2010-06-30", "only": ["contagion"], "trigger": "schedule"}
    api.post(f"deployments/{deployed['run']['id']}/create_flow_run", parameters=parameters)
    prefect(worker)
    [run] = eventually(lambda: rows(project, "runs"))
    assert (run["run_id"], run["contagion"], run["trigger"]) == ("2010-06-30-v1", "done", "manual")
