"""A persistent Prefect server with its UI, and the project's deployments."""

import asyncio
import ipaddress
import os
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from prudens.engine.project import Project
from prudens.engine.schedule import schedule_start
from prudens.flows import server
from prudens.schemas.errors import PrudensError

# A monthly run may wait a day for its data, which must not block a backfill or an ingest.
_FLOWS_AT_ONCE = 3


def serve(
    project: Project,
    host: str,
    port: int,
    on_ready: Callable[[str], None],
    on_death: Callable[[server.ServerFault], None],
) -> None:
    """Run until interrupted. `on_ready` is told the UI's address, `on_death` the server's end."""
    password = os.environ.get("PRUDENS_PASSWORD")
    if not password and not _is_loopback(host):
        raise PrudensError(
            f"Listening on {host} would open the server to other machines. Set a password in the "
            "PRUDENS_PASSWORD variable, or listen on 127.0.0.1."
        )
    auth = f"prudens:{password}" if password else None
    schedule_start(project, datetime.now(UTC))
    server.use_project_home(project)
    with server.serving(project), server.started(project, host, port, auth, ui=True) as running:
        running.address.export()
        running.wait_until_ready()
        with suppress(KeyboardInterrupt), running.watched(on_death):
            asyncio.run(_run_deployments(project, running, on_ready))


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


async def _run_deployments(
    project: Project, running: server.Server, on_ready: Callable[[str], None]
) -> None:
    # Imported only now that Prefect's environment names the server.
    from prefect import Flow
    from prefect.runner import Runner
    from prefect.types.entrypoint import EntrypointType

    from prudens.flows.backfill import backfill
    from prudens.flows.ingest import ingest_files
    from prudens.flows.monthly import monthly_run
    from prudens.flows.run import supervisory_run
    from prudens.flows.watch import Watch

    runner = Runner("prudens", query_seconds=5, limit=_FLOWS_AT_ONCE, pause_on_shutdown=False)
    flows: dict[str, Flow[..., Any]] = {
        "monthly": monthly_run,
        "run": supervisory_run,
        "backfill": backfill,
        "ingest": ingest_files,
    }
    deployed = {}
    for name, flow in flows.items():
        deployed[name] = await runner.aadd_flow(
            flow,
            name=name,
            parameters={"project": str(project.folder)},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
    watch = Watch(project, deployed["monthly"])
    await asyncio.to_thread(watch.clear_earlier_runs, list(deployed.values()))
    server.advertise(project, running.address)
    on_ready(running.address.url)
    with watch.kept():
        await runner.start()
