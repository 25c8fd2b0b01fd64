"""`prudens serve`: a real server, a real schedule."""

import contextlib
import os
import signal
import subprocess
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import partial

import httpx
import pandas as pd
import psutil
import pytest

from prudens.engine.project import Project
from prudens.schemas.periods import month_end
from tests.commands import Api, command, environment, eventually, prudens, rows, spawn
from tests.flows.receivers import titles
from tests.pages import HOSTILE
from tests.projects import interbank, loans
from tests.support import make_project

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")


def months_ago(count):
    now = datetime.now(UTC)
    return str(month_end(now.year, now.month - count))


@dataclass
class Served(Api):
    process: subprocess.Popen | None = None


def schedule_from(folder, months):
    """Make the schedule owe this many months, if it fires on the first day of each."""
    since = datetime.fromisoformat(months_ago(months)).replace(tzinfo=UTC) - timedelta(days=5)
    (folder / "warehouse").mkdir()
    (folder / "warehouse" / "scheduled_since.txt").write_text(since.isoformat(), encoding="utf-8")


def notice_with(received, words):
    return eventually(lambda: [each for each in received if words in each["text"]], 300)[0]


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
            yield Served(process.stdout.readline().split()[-1], "prudens:pw", process)
        finally:
            family = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(stop)
            try:
                code = process.wait(120)
            finally:
                process.kill()
    assert code == (-stop if stop == signal.SIGKILL else 0)
    assert psutil.wait_procs(family, timeout=60)[1] == []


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
    schedule_from(tmp_path, 3)
    with served(tmp_path, stop=signal.SIGINT) as api:
        [failed] = eventually(lambda: api.runs_in("FAILED", tmp_path), 300)
    assert (
        f"{months_ago(2)[:7]}: Required data has not arrived: balance_sheets"
        in (failed["state"]["message"])
    )
    assert [run["as_of"] for run in rows(tmp_path, "runs")] == [months_ago(3), months_ago(1)]


@pytest.mark.slow
def test_left_alone_it_tells_of_dead_feeds_and_runs_late_data(tmp_path, webhook):
    url, received = webhook
    settings = f"""
        schedule = {{ cron = "0 0 0 1 * *", retry_minutes = 0.01 }}
        notify = {{ webhook = "{url}", on_success = true }}
        contagion = {{ large_exposure_limit = 0.6 }}
    """
    month, earlier = months_ago(1), [months_ago(3), months_ago(2)]
    schedule_from(make_project(tmp_path, settings, **interbank(earlier)), 1)
    arrived = interbank([*earlier, month])

    told = partial(notice_with, received)

    with served(tmp_path) as api:
        firsts = [f"{date.fromisoformat(months_ago(-n)) + timedelta(1)}" for n in range(3)]
        printed = [api.process.stdout.readline().strip() for _ in range(5)][2:]
        assert printed == [f"{day} 00:00:00" for day in firsts]

        assert told("Every feed has stopped")["title"] == f"run {month} failed"
        assert rows(tmp_path, "runs") == []
        ahead = [run["expected_start_time"] for run in api.runs_in("SCHEDULED", tmp_path)]
        assert ahead == [f"{day}T00:00:00Z" for day in firsts]

        make_project(tmp_path, settings, balance_sheets=arrived["balance_sheets"])
        assert f"interbank_exposures (nothing since {earlier[1]})" in told("feeds have")["lines"]
        make_project(tmp_path, settings, interbank_exposures=arrived["interbank_exposures"])
        assert told(f"run {month}-v2 is stored")["event"] == "prudens.run.completed"
        assert f"yes, at {api.url}" in prudens(tmp_path, "status").ok().out

        [form] = [each for each in api.post("deployments/filter") if each["name"] == "run"]
        assert "trigger" not in form["parameter_openapi_schema"]["properties"]
        start = partial(api.post, f"deployments/{form['id']}/create_flow_run")
        start(parameters={"as_of": month, "only": ["contagion"], "trigger": "schedule"})
        assert eventually(lambda: rows(tmp_path, "runs")[2:], 300)[0]["trigger"] == "manual"
        eventually(lambda: not api.runs_in("RUNNING", tmp_path))
    assert len(received) == 3, titles(received)


@pytest.mark.slow
def test_left_alone_it_tells_of_a_killed_flow_a_typo_and_a_filling_disk(tmp_path, webhook):
    url, received = webhook
    settings, told = f'[notify]\nwebhook = "{url}"\n', partial(notice_with, received)
    with served(make_project(tmp_path, settings)) as api:
        [form] = [each for each in api.post("deployments/filter") if each["name"] == "run"]
        with Project.load(tmp_path).warehouse.lock("staging"):
            api.post(
                f"deployments/{form['id']}/create_flow_run", parameters={"as_of": "2010-06-30"}
            )
            [running] = eventually(lambda: api.runs_in("RUNNING", tmp_path))
            eventually(lambda: api.of_flow_run("task_runs", running))
            children = psutil.Process(api.process.pid).children()
            [flow] = [child for child in children if "--multiprocessing-fork" in child.cmdline()]
            flow.kill()
            assert "memory" in told("run 2010-06-30 crashed")["text"]

        make_project(tmp_path, settings + "seed = one")
        assert told("not valid TOML")["title"] == "the next run may fail"
        make_project(tmp_path, settings + "min_free_gb = 1e9")
        told("Free space")
    assert len(received) == 3, titles(received)


@pytest.mark.slow
def test_when_it_is_killed_its_waiting_run_ends_too_and_one_notice_says_so(tmp_path, webhook):
    url, received = webhook
    settings = f"""
        schedule = {{ cron = "0 0 1 * *", required = ["loans"] }}
        notify = {{ webhook = "{url}" }}
    """
    schedule_from(make_project(tmp_path, settings, **interbank()), 1)
    with served(tmp_path, stop=signal.SIGKILL) as api:
        eventually(
            lambda: [log for log in api.post("logs/filter") if "not arrived" in log["message"]]
        )
        [waiting] = api.runs_in("RUNNING", tmp_path)
        # As release 0.1.0 left the deployment.
        path = f"deployments/{waiting['deployment_id']}/schedules"
        api.post(path, [{"schedule": {"cron": "0 6 10 * *"}}])
    assert titles(received) == [f"`prudens -C {tmp_path} serve --port 0` was killed"]

    (tmp_path / "warehouse" / "scheduled_since.txt").unlink()
    make_project(tmp_path, settings.replace("0 0 1", "0 6 LW"))
    with served(tmp_path) as api:
        eventually(lambda: len(api.runs_in("SCHEDULED", tmp_path)) == 3)
        assert {run["expected_start_time"][11:] for run in api.runs_in("SCHEDULED", tmp_path)} == {
            "06:00:00Z"
        }
        assert [each["schedules"] for each in api.post("deployments/filter")] == [[]] * 4
        assert [run["id"] for run in api.runs_in("CRASHED", tmp_path)] == [waiting["id"]]
        tasks = {task["state_type"] for task in api.of_flow_run("task_runs", waiting)}
        assert tasks == {"COMPLETED", "CRASHED"}
    assert len(received) == 1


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
