"""Running `prudens` as a user does, and asking a real Prefect server what it recorded."""

import contextlib
import io
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from unittest.mock import patch

import httpx


@dataclass
class Ran:
    code: int
    out: str
    err: str

    def ok(self):
        assert self.code == 0, self.out + self.err
        return self

    def refused(self, *phrases, code=1):
        assert self.code == code, self.out + self.err
        assert "Traceback" not in self.err, self.err
        for phrase in phrases:
            assert phrase in self.err
        return self


def command(folder, *arguments):
    return [sys.executable, "-m", "prudens", "-C", str(folder), *map(str, arguments)]


def environment(**extra):
    """This process's environment, less whatever would point Prefect at the developer's server."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return kept | extra


def spawn(folder, *arguments, env=None, **options):
    """In a process of its own, which any command that uses Prefect needs."""
    done = subprocess.run(
        command(folder, *arguments),
        env=environment(**(env or {})),
        capture_output=True,
        encoding="utf-8",
        timeout=1200,
        **options,
    )
    return Ran(done.returncode, done.stdout, done.stderr)


def prudens(folder, *arguments):
    """In this process, which is much quicker."""
    from prudens.cli import main

    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        patch.object(sys, "argv", ["prudens", "-C", str(folder), *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code
    return Ran(code, out.getvalue(), err.getvalue())


def in_terminal(folder, *arguments, width=100):
    """As `prudens`, with both streams on a terminal that has no colours."""
    from prudens.cli import console

    with contextlib.ExitStack() as stack:
        for stream in (console.out, console.err):
            shape = {"_force_terminal": True, "_width": width, "_height": 50, "_color_system": None}
            stack.enter_context(patch.multiple(stream, **shape))
        return prudens(folder, *arguments)


def rows(folder, *arguments):
    return json.loads(prudens(folder, *arguments, "--format", "json").ok().out)


def eventually(look, seconds=120):
    """What `look` returns once it is true."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(0.2)
    return found


@contextlib.contextmanager
def in_background(arguments, env=None, **options):
    """A process that is killed, if it still lives, when the block ends."""
    with subprocess.Popen(
        arguments, env=environment(**(env or {})), text=True, **options
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def ended(process):
    """Wait for a process whose standard error is piped."""
    err = process.communicate(timeout=300)[1]
    return Ran(process.returncode, "", err)


@dataclass
class Api:
    url: str
    auth: str | None = None

    @property
    def env(self):
        return {"PREFECT_API_URL": f"{self.url}/api", "PREFECT_API_AUTH_STRING": self.auth}

    def post(self, path, items=None, **body):
        auth = tuple(self.auth.split(":", 1))
        # A busy server answers 503, and Prefect's own client tries again too.
        for _ in range(10):
            reply = httpx.post(
                f"{self.url}/api/{path}", json=items or body, auth=auth, trust_env=False, timeout=60
            )
            if reply.status_code != httpx.codes.SERVICE_UNAVAILABLE:
                break
            time.sleep(1)
        return reply.raise_for_status().json()

    def flow_runs(self, project):
        found = self.post("flow_runs/filter", sort="EXPECTED_START_TIME_ASC")
        return [run for run in found if run["parameters"].get("project") == str(project)]

    def runs_in(self, state, project):
        return [run for run in self.flow_runs(project) if run["state_type"] == state]

    def of_flow_run(self, kind, flow_run):
        return self.post(f"{kind}/filter", flow_runs={"id": {"any_": [flow_run["id"]]}})

    def events(self, name, project):
        resource = {"id": [f"prudens.project.{project.name}"]}
        wanted = {"event": {"name": [name]}, "resource": resource}
        return self.post("events/filter", filter=wanted)["events"]


@contextlib.contextmanager
def prefect_server(folder):
    """A real server on the Prefect database of the project in `folder`."""
    from prudens.engine.project import Project
    from prudens.flows import server

    project = Project.load(folder)
    with contextlib.ExitStack() as stack:
        with patch.dict(os.environ):
            os.environ["PREFECT_HOME"] = str(project.prefect_home)
            server.use_project_home(project)
            running = stack.enter_context(server.started(project, "127.0.0.1", 0, "a:b", ui=False))
        running.wait_until_ready()
        yield Api(running.address.url, running.address.auth)
