"""Finding or starting the Prefect server that a command reports to.

This module must not import Prefect, which reads its environment only once.
"""

import json
import os
import secrets
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import httpx
from filelock import FileLock, Timeout

from prudens.engine.project import Project
from prudens.schemas.errors import PrudensError
from prudens.warehouse.files import make_private_folder, replacing

_SECONDS_TO_START = 180
_ANY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}
# Nobody watches an embedded server live, and it is gone before an automation could act.
_UNWATCHED = {
    "PREFECT_SERVER_EVENTS_STREAM_OUT_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
}


class ServerFault(PrudensError):
    """Prefect's server did not start, stopped, or does not answer."""


@dataclass(frozen=True)
class Address:
    url: str
    # "user:password", or None for a server with no password.
    auth: str | None

    @classmethod
    def of(cls, host: str, port: int, auth: str | None) -> "Address":
        """Return the address at which this machine reaches a server that listens on `host`."""
        near = _ANY_ADDRESS.get(host, host)
        return cls(f"http://[{near}]:{port}" if ":" in near else f"http://{near}:{port}", auth)

    def export(self) -> None:
        os.environ["PREFECT_API_URL"] = f"{self.url}/api"
        if self.auth:
            os.environ["PREFECT_API_AUTH_STRING"] = self.auth

    def answers(self, client: httpx.Client) -> bool:
        with suppress(httpx.TransportError):
            return client.get(f"{self.url}/api/health").is_success
        return False


@dataclass(frozen=True)
class Server:
    address: Address
    process: subprocess.Popen[str]
    log: Path

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _SECONDS_TO_START
        with httpx.Client(trust_env=False, timeout=1) as client:
            while self.process.poll() is None and time.monotonic() < deadline:
                if self.address.answers(client):
                    return
                time.sleep(0.05)
        raise ServerFault(
            f"Prefect's server did not start; see {self.log}. If its database is damaged, "
            "delete the files prefect.db*: they hold no results."
        )

    @contextmanager
    def watched(self, on_death: Callable[[ServerFault], None]) -> Iterator[None]:
        """Call `on_death`, in a thread, as soon as the server dies within the block.

        Prefect would go on retrying each of its calls for a minute.
        """
        ended = threading.Event()

        def watch() -> None:
            self.process.wait()
            if not ended.is_set():
                on_death(
                    ServerFault(
                        f"Prefect's server stopped; see {self.log}. Nothing stored is lost: "
                        "`prudens runs` shows what was done. Start the command again."
                    )
                )

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            if self.process.returncode is not None:
                watcher.join()
            ended.set()


def use_project_home(project: Project) -> None:
    """Keep Prefect's database with the project, unless the user has chosen a home for it."""
    make_private_folder(project.prefect_home)
    home = Path(os.environ.setdefault("PREFECT_HOME", str(project.prefect_home)))
    make_private_folder(home)


@contextmanager
def started(project: Project, host: str, port: int, auth: str | None, ui: bool) -> Iterator[Server]:
    """A server that is starting up, and is stopped when the block ends."""
    environment = {
        **os.environ,
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "",
        "PREFECT_SERVER_UI_API_URL": "/api",
        # The installed package may be read-only.
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(project.prefect_home / "ui"),
        # With no password, this is what keeps a web page in the user's browser from posting to it.
        "PREFECT_SERVER_API_CSRF_PROTECTION_ENABLED": str(not auth),
        **({"PREFECT_SERVER_API_AUTH_STRING": auth} if auth else {}),
        **({} if ui else _UNWATCHED),
    }
    log = project.prefect_home / "server.log"
    arguments = [host, str(port), "ui" if ui else "embedded", str(project.folder)]
    with log.open("ab") as errors:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "prudens.flows.server_process", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=environment,
            text=True,
            # Ctrl-C is the parent's to handle: it still needs the server to record the end.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    with process:
        assert process.stdout
        assert process.stdin
        answer = process.stdout.readline().strip()
        if not answer.isdigit():
            raise PrudensError(
                f"Cannot listen on {host}:{port} ({answer or f'see {log}'}). "
                "Choose another host or port under [server]."
            )
        try:
            yield Server(Address.of(host, int(answer), auth), process, log)
        finally:
            # A word of farewell tells the server that this process was not killed.
            with suppress(OSError):
                os.write(process.stdin.fileno(), b".")


@contextmanager
def serving(project: Project) -> Iterator[None]:
    """Claim the project for one `prudens serve`."""
    try:
        claim = _claim(project).acquire(timeout=1)
    except Timeout:
        raise PrudensError("`prudens serve` is already running for this project.") from None
    with claim:
        _advertisement(project).unlink(missing_ok=True)
        try:
            yield
        finally:
            _advertisement(project).unlink(missing_ok=True)


def advertise(project: Project, address: Address) -> None:
    with replacing(_advertisement(project)) as draft:
        draft.touch(mode=0o600)
        draft.write_text(json.dumps(asdict(address)), encoding="utf-8")


def served_address(project: Project) -> Address | None:
    """Where `prudens serve` listens, if it is alive."""
    if not _advertisement(project).exists():
        return None
    try:
        with _claim(project).acquire(timeout=0):
            return None
    except Timeout:
        with suppress(FileNotFoundError):
            return Address(**json.loads(_advertisement(project).read_text(encoding="utf-8")))
    return None


@contextmanager
def connected(
    project: Project, meanwhile: Callable[[], None], on_death: Callable[[ServerFault], None]
) -> Iterator[None]:
    """Point Prefect at `PREFECT_API_URL`, else at `prudens serve`, else at an embedded server.

    `meanwhile` is called once Prefect may be imported, while an embedded server is starting.
    `on_death` is called if that server dies.
    """
    use_project_home(project)
    if not os.environ.get("PREFECT_API_URL") and (address := served_address(project)):
        address.export()
    if url := os.environ.get("PREFECT_API_URL"):
        meanwhile()
        with _answering(url):
            yield
        return
    # Other users of the machine can reach loopback, so even this brief server has a password.
    with started(project, "127.0.0.1", 0, f"prudens:{secrets.token_hex()}", ui=False) as server:
        server.address.export()
        meanwhile()
        from prudens.flows.task_options import await_records

        server.wait_until_ready()
        try:
            with server.watched(on_death):
                yield
        finally:
            await_records()


@contextmanager
def _answering(url: str) -> Iterator[None]:
    from prefect.client.orchestration import get_client

    try:
        with get_client(httpx_settings={"timeout": 10}, sync_client=True) as client:
            client.hello()
        yield
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise ServerFault(
            f"The Prefect server at {url} does not answer ({type(error).__name__}). Start it and "
            "check PREFECT_API_AUTH_STRING, or unset PREFECT_API_URL to use an embedded one."
        ) from None


def _claim(project: Project) -> FileLock:
    return FileLock(project.prefect_home / "serve.lock")


def _advertisement(project: Project) -> Path:
    return project.prefect_home / "server.json"
