"""`prudens serve`: a real server, a real schedule."""

import contextlib
import signal
import subprocess
from datetime import UTC, datetime, timedelta
from functools import partial

import httpx
import pandas as pd
import psutil
import pytest

from prudens.schemas.periods import month_end
from tests.commands import Api, command, environment, eventually, prudens, rows, spawn
from tests.pages import HOSTILE
from tests.projects import interbank, loans
from tests.support import make_project


def months_ago(count):
    now = datetime.now(UTC)
    return str(month_end(now.year, now.month - count))


@contextlib.contextmanager
def served(folder, stop=signal.SIGTERM):
    env = environment(PRUDENS_PASSWORD="pw")
    arguments = command(folder, "serve", "--port", 0)
    # A shell's background job ignores Ctrl-C, and the server would inherit that.
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        arguments, env=env, stdout=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c
    ) as process:
        try:
            yield Api(process.stdout.readline().split()[-1], "prudens:pw")
        finally:
            family = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(stop)
            try:
                code = process.wait(120)
            finally:
                process.kill()
    assert code == 0
    assert psutil.wait_procs(family, timeout=30)[1] == []


def test_listening_beyond_loopback_is_refused_without_a_password(tmp_path, monkeypatch):
    monkeypatch.delenv("PRUDENS_PASSWORD", raising=False)
    make_project(tmp_path)
    from prudens.flows import server

    # Should the guard ever break, the test must still not open a port.
    monkeypatch.setattr(server, "started", lambda *_, **__: pytest.fail("it began to listen"))
    prudens(tmp_path, "serve", "--host", "0.0.0.0").refused("PRUDENS_PASSWORD")


@pytest.mark.slow
def test_the_schedule_fires_waits_for_its_data_and_stores_the_month(tmp_path):
    last_month = months_ago(1)
    data = interbank([last_month])
    settings = """
        [schedule]
        cron = "* * * * *"
        required = ["balance_sheets", "interbank_exposures"]
        retry_minutes = 0.05
        retries = 200
    """
    make_project(tmp_path, settings, balance_sheets=data["balance_sheets"])
    with served(tmp_path) as api:
        names = {deployment["name"] for deployment in api.post("deployments/filter")}
        assert names == {"monthly", "run", "backfill", "ingest"}

        def waiting():
            logs = api.post("logs/filter")
            return [log for log in logs if "not arrived: interbank_exposures" in log["message"]]

        eventually(waiting, 240)
        assert rows(tmp_path, "runs") == []
        make_project(tmp_path, settings, **data)
        run = eventually(lambda: rows(tmp_path, "runs"), 240)[0]
        assert (run["as_of"], run["trigger"], run["contagion"]) == (last_month, "schedule", "done")

        spawn(tmp_path, "ingest").ok()
        names = {flow_run["name"] for flow_run in api.flow_runs(tmp_path)}
        assert {f"monthly {last_month[:7]}", f"run {last_month}", "ingest"} <= names
        spawn(tmp_path, "serve", "--port", 0).refused("already running")

        with httpx.Client(base_url=api.url, trust_env=False, timeout=60) as stranger:
            assert stranger.post("/api/flow_runs/filter").status_code == 401
            asked = {"Origin": "http://elsewhere.example", "Access-Control-Request-Method": "POST"}
            reply = stranger.options("/api/flow_runs/filter", headers=asked)
            assert "access-control-allow-origin" not in reply.headers
            assert (
                "<html"
                in stranger.get("/", headers={"Accept": "text/html"}, follow_redirects=True).text
            )


@pytest.mark.slow
def test_missed_months_are_caught_up_and_one_without_data_fails_by_name(tmp_path):
    settings = '[schedule]\ncron = "0 0 1 * *"\nrequired = ["balance_sheets"]\nretries = 0'
    make_project(tmp_path, settings, **interbank([months_ago(3), months_ago(1)]))
    (tmp_path / "warehouse").mkdir()
    since = datetime.fromisoformat(months_ago(3)).replace(tzinfo=UTC) - timedelta(days=5)
    (tmp_path / "warehouse" / "scheduled_since.txt").write_text(since.isoformat(), encoding="utf-8")
    with served(tmp_path, stop=signal.SIGINT) as api:
        [failed] = eventually(
            lambda: [run for run in api.flow_runs(tmp_path) if run["state_type"] == "FAILED"], 300
        )
    assert (
        f"{months_ago(2)[:7]}: Required data has not arrived: balance_sheets"
        in (failed["state"]["message"])
    )
    assert [run["as_of"] for run in rows(tmp_path, "runs")] == [months_ago(3), months_ago(1)]


@pytest.mark.slow
def test_the_ui_shows_a_run_and_keeps_names_as_text(tmp_path, browser):
    names = HOSTILE | {"West": "*a* [b](c) `d`"}
    book = pd.DataFrame(loans()).assign(pd=0.4).replace({"bank": names})
    books = [book, book.assign(bank=names["East"])[:3], book.assign(bank=names["West"])[:3]]
    make_project(tmp_path, f"name = '{names['North']}'", loans=pd.concat(books))
    with served(tmp_path) as api:
        spawn(tmp_path, "run", "--as-of", "2010Q2", "--only", "credit").ok()
        [run] = [run for run in api.flow_runs(tmp_path) if run["name"] == "run 2010-06-30"]
        artifacts = {each["key"]: each["id"] for each in api.of_flow_run("artifacts", run)}
        page, elsewhere, dialogs = browser.new_page(), [], []
        page.set_default_timeout(60_000)
        page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
        page.route(
            lambda url: not url.startswith(api.url),
            lambda route: (elsewhere.append(route.request.url), route.abort()),
        )
        page.goto(api.url)
        page.locator("input[type=password]").fill(api.auth)
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Runs", exact=True).click()
        page.get_by_text("run 2010-06-30").first.wait_for()
        for key in ("summary", "breaches"):
            page.goto(f"{api.url}/v2/artifacts/artifact/{artifacts[key]}")
            page.get_by_text("exceeds its provisions").first.wait_for()
            shown = page.inner_text("body")
            for bank in ("North", "South", "East", "West"):
                assert f"{names[bank]}: loan-loss VaR" in shown
        page.close()
    assert (elsewhere, dialogs) == ([], [])
