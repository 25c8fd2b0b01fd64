"""`prudens run` with no set-up, behind a dead proxy, and what Prefect's database then holds."""

import sqlite3
from contextlib import closing
from importlib.metadata import version
from itertools import pairwise
from types import SimpleNamespace

import pytest

from tests.commands import prefect_server, rows, spawn
from tests.flows.receivers import closed_port
from tests.projects import MARKER, small_project

pytestmark = pytest.mark.slow

# Loaded by the command and by its server; it only watches.
_WATCHER = """
import os, sys
def watch(event, arguments):
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    with open(os.environ["HOSTS_LOG"], "a") as log:
        print(host.decode() if isinstance(host, bytes) else host, file=log)
sys.addaudithook(watch)
"""


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    watcher = tmp_path_factory.mktemp("watcher")
    (watcher / "sitecustomize.py").write_text(_WATCHER, encoding="utf-8")
    folder = small_project(tmp_path_factory.mktemp("embedded"), 'currency = "USD million"')
    env = {"PYTHONPATH": str(watcher), "HOSTS_LOG": str(watcher / "hosts")}
    env["XDG_CACHE_HOME"] = str(watcher)
    (watcher / "prudens").mkdir()
    (watcher / "prudens" / f"prefect-{version('prefect')}-{16 * '0'}.db").write_bytes(b"damaged")
    with closed_port() as port:
        env |= {"ALL_PROXY": f"socks5://127.0.0.1:{port}", "NO_PROXY": "10.0.0.0/8,fd00::/8"}
        ran = spawn(
            folder, "run", "--as-of", "2010Q2", env=env | {"no_proxy": env["NO_PROXY"]}
        ).ok()
    hosts = set((watcher / "hosts").read_text(encoding="utf-8").split())

    bad_rows = f"date,bank,borrower,rating,balance\n2010-06-30,East,{MARKER},3,{MARKER}\n"
    (folder / "data" / "loans").mkdir()
    (folder / "data" / "loans" / "east.csv").write_text(bad_rows, encoding="utf-8")
    with prefect_server(folder) as api:
        refusal = spawn(folder, "run", "--as-of", "2010Q2", env=api.env)
        good, bad = api.flow_runs(folder)
        records = {kind: api.of_flow_run(kind, good) for kind in ("task_runs", "artifacts")}
        logs = api.post("logs/filter")
        events = api.events("prudens.limit.breached", folder)
    return SimpleNamespace(**locals())


def test_the_summary_gives_headlines_breaches_and_the_report(embedded):
    summary = embedded.ran.out
    for phrase in ("2010-06-30-v1", "USD million", "JPoD", "instability", "Breaches", "South"):
        assert phrase in summary
    assert len(summary.splitlines()) <= 30
    assert (embedded.folder / "reports" / "2010-06-30-v1.html").exists()
    assert "credit: finished" in embedded.ran.err


def test_nothing_calls_out_of_the_machine(embedded):
    assert embedded.hosts == {"127.0.0.1"}


def test_every_task_is_on_record_after_the_server_has_stopped(embedded):
    assert (embedded.good["name"], embedded.good["state_type"]) == ("run 2010-06-30", "COMPLETED")
    tasks = {task["name"]: task["state_type"] for task in embedded.records["task_runs"]}
    assert set(tasks.values()) == {"COMPLETED"}
    assert set(tasks) >= {
        *("check and store data/", "data", "stability", "credit", "contagion", "merton", "stress"),
        *("credit: North", "credit: South", "store", "report 2010-06-30-v1"),
        *("summary and alerts", "refresh prudens.duckdb"),
    }


def test_the_graph_runs_from_ingest_through_the_products_to_the_store(embedded):
    names = {task["id"]: task["name"] for task in embedded.records["task_runs"]}
    assert len(set(names.values())) == len(names), "each product is computed once"
    edges = {
        (names[source["id"]], task["name"])
        for task in embedded.records["task_runs"]
        for sources in task["task_inputs"].values()
        for source in sources
    }
    ingest = "check and store data/"
    for path in (
        [ingest, "quoted PDs", "weekly correlations", "stability", "stability: all", "store"],
        ["quoted PDs", "current PDs", "counterparty correlations", "merton", "merton: North"],
        [ingest, "register by bank", "credit", "credit: North", "credit: totals", "store"],
        ["register by bank", "stress", "stress: simulation", "store", "report 2010-06-30-v1"],
    ):
        assert set(pairwise(path)) <= edges


def test_the_ui_gets_a_summary_tables_and_an_event_for_the_breach(embedded):
    artifacts = {artifact["key"]: artifact for artifact in embedded.records["artifacts"]}
    assert {key: artifact["type"] for key, artifact in artifacts.items()} == {
        "summary": "markdown",
        "breaches": "table",
        "data-quality": "table",
    }
    assert "South" in artifacts["breaches"]["data"]
    breached = {(e["payload"]["subject"], e["payload"]["rule"]) for e in embedded.events}
    assert ("South", "credit_shortfall") in breached


def test_a_bad_file_is_refused_with_its_cell_and_stores_nothing(embedded):
    embedded.refusal.refused("loans/east.csv", "line 2", "balance", MARKER, "Nothing was stored")
    assert embedded.bad["state_type"] == "FAILED"
    assert [run["run_id"] for run in rows(embedded.folder, "runs")] == ["2010-06-30-v1"]
    assert len(rows(embedded.folder, "sql", "FROM batches")) == 5
    assert not [log for log in embedded.logs if "Traceback" in log["message"]]


def test_no_borrower_reaches_prefects_database(embedded):
    files = [path for path in (embedded.folder / ".prefect").rglob("*") if path.is_file()]
    content = b"".join(path.read_bytes() for path in files)
    assert b"credit: South" in content
    assert MARKER.encode() not in content


def test_the_blank_database_kept_for_new_projects_replaces_a_damaged_one_and_holds_no_run(embedded):
    [blank] = (embedded.watcher / "prudens").iterdir()
    with closing(sqlite3.connect(blank)) as database:
        assert database.execute("SELECT count(*) FROM flow_run").fetchall() == [(0,)]
