"""The environment variables under which Prefect runs."""

import os

from prudens.flows.prefect_internals import TUNING
from prudens.flows.proxies import keep_local_calls_direct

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
    keep_local_calls_direct()
