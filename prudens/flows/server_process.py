"""Prefect's server as a child process: `python -m prudens.flows.server_process`.

It prints its port at once, so that the parent can load Prefect while the server does. It ends when
its standard input closes, so it never outlives the parent, however that one dies. If the parent was
killed, it is the one left to tell of it.
"""

import os
import socket
import sys
import threading
import time
from pathlib import Path

from filelock import FileLock

from prudens.engine.startup import loading
from prudens.flows.prefect_internals import server_application

_SECONDS_TO_STOP = 10
_SECONDS_TO_SETTLE = 2


def main(host: str, port: str, mode: str, project_folder: str) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, int(port)), family=family)
    except OSError as error:
        print(error.strerror, flush=True)
        return
    # asyncio skips this for sockets it did not make, and each reply would then wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    with loading():
        import uvicorn

        from prudens.flows.blank_database import prepare_database

        app = server_application(embedded=mode == "embedded")
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=3))

    def stop_with_parent() -> None:
        try:
            if not os.read(sys.stdin.fileno(), 1):
                _report_death(listener, Path(project_folder))
        finally:
            server.should_exit = True
            time.sleep(_SECONDS_TO_STOP)
            os._exit(1)

    def release_once_started(lock: FileLock) -> None:
        while not server.started:
            time.sleep(0.05)
        lock.release()

    # Two servers that start together must not both create the database's tables.
    starting = FileLock(f"{os.environ['PREFECT_HOME']}/starting.lock", thread_local=False)
    threading.Thread(target=stop_with_parent, daemon=True).start()
    starting.acquire()
    prepare_database()
    threading.Thread(target=release_once_started, args=[starting], daemon=True).start()
    server.run([listener])
    # Unloading Prefect takes a second, and the database is closed by now.
    os._exit(0)


def _report_death(listener: socket.socket, project_folder: Path) -> None:
    from prefect.client.orchestration import SyncPrefectClient

    from prudens.flows.crashes import report_killed
    from prudens.flows.server import Address

    # The dead process's lock, and the last records of its tasks, take a moment.
    time.sleep(_SECONDS_TO_SETTLE)
    auth = os.environ.get("PREFECT_SERVER_API_AUTH_STRING")
    host, port = listener.getsockname()[:2]
    address = Address.of(host, port, auth)
    with SyncPrefectClient(f"{address.url}/api", auth_string=auth) as client:
        print(*report_killed(project_folder, client), sep="\n", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
