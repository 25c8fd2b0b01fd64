"""Runs and backfills on a server that `PREFECT_API_URL` names."""

import pytest

from tests.commands import eventually, prudens, rows, spawn
from tests.flows.receivers import closed_port
from tests.projects import QUARTERS, interbank, loans, small_project
from tests.support import make_project, run_models

pytestmark = pytest.mark.slow


def test_a_failed_model_leaves_the_others_stored_and_is_announced(tmp_path, api, webhook):
    url, received = webhook
    unrated = [{**loan, "pd": None} for loan in loans()]
    make_project(tmp_path, f'[notify]\nwebhook = "{url}/token"', **interbank(), loans=unrated)

    ran = spawn(tmp_path, "run", "--as-of", "2010-06", "--only", "credit,contagion", env=api.env)

    ran.refused("2010-06-30-v1 is stored", "credit failed")
    assert "instability" in ran.out
    [run] = rows(tmp_path, "runs")
    assert (run["status"], run["credit"], run["contagion"]) == ("partial", "failed", "done")
    assert rows(tmp_path, "show", "contagion")[0]["banks"] == 4
    [flow_run] = api.flow_runs(tmp_path)
    assert flow_run["state_type"] == "FAILED"
    failed = eventually(
        lambda: [t for t in api.of_flow_run("task_runs", flow_run) if t["state_type"] == "FAILED"]
    )
    assert {task["run_count"] for task in failed} == {1}, "a fault in the data is not retried"
    assert eventually(lambda: api.events("prudens.run.failed", tmp_path))
    # South's claim on East is half of its capital, and a failed model must not hide that breach.
    told = [notice["event"] for notice in received]
    assert told == ["prudens.limit.breached", "prudens.run.failed"]
    assert "token" not in prudens(tmp_path, "sql", "FROM runs").ok().out


def test_a_backfill_matches_single_runs_and_redoes_only_what_failed(tmp_path, api):
    folder = small_project(tmp_path / "backfilled")
    book = loans()
    broken = [{**loan, "pd": None} if loan["date"] == QUARTERS[1] else loan for loan in book]
    make_project(folder, loans=broken, entities="entity,rating\nAlfa,AA")
    backfill = ("backfill", "--from", "2009Q4", "--to", "2010Q2", "--only", "credit,stability")

    first = spawn(folder, *backfill, env=api.env).refused("2010-03-31")
    assert "2 computed, 0 up to date, 1 failed" in first.out

    make_project(folder, loans=book)
    second = spawn(folder, *backfill, env=api.env).ok()
    # The last period sees the mended rows in its history, so it is redone too.
    assert "2 computed, 1 up to date, 0 failed" in second.out
    assert list((folder / "reports").glob("series*.html"))
    assert "undated_ratings" in {note["reason"] for note in rows(folder, "show", "notes")}

    single = small_project(tmp_path / "single")
    for day in QUARTERS:
        run_models(single, day, "credit", "stability")
    for table in ("credit_loss", "stability", "domino"):
        found, expected = (
            [{**row, "run_id": ""} for row in rows(project, "show", table, "--history")]
            for project in (folder, single)
        )
        assert found == expected
        assert {row["as_of"] for row in found} == set(QUARTERS)
    artifacts = api.of_flow_run("artifacts", api.flow_runs(folder)[-1])
    assert {a["key"]: a["data"] for a in artifacts}["backfill-progress"] == 100


def test_a_server_that_does_not_answer_is_named(tmp_path):
    with closed_port() as port:
        url = f"http://127.0.0.1:{port}/api"
        ran = spawn(make_project(tmp_path), "ingest", env={"PREFECT_API_URL": url})
    ran.refused(url, "unset PREFECT_API_URL")
