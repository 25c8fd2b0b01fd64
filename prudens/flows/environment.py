"""The environment variables under which Prefect runs."""

import os

from prudens.flows.prefect_internals import TUNING

OFFLINE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def keep_prefect_offline() -> None:
    os.environ.update(OFFLINE)
    for name, value in TUNING.items():
        os.environ.setdefault(name, value)
    # An office proxy must not be handed the calls to a server on this machine.
    exempt = (os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "").split(",")
    hosts = dict.fromkeys(filter(None, [*exempt, "127.0.0.1", "localhost", "::1"]))
    os.environ.update(
        dict.fromkeys(("NO_PROXY", "no_proxy"), "*" if "*" in hosts else ",".join(hosts))
    )
