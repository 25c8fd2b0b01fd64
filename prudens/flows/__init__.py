"""Prefect flows: order and fan-out, no arithmetic.

The public flows are `run.supervisory_run`, `backfill.backfill`, `monthly.monthly_run` and
`ingest.ingest_files`. Prefect stores parameters, logs, exception text and artifacts, so flows and
tasks pass it ids, dates and paths only.
"""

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

# Prefect reads these when it is first imported, which every module of this package does next.
os.environ.update(OFFLINE)
for _name, _value in TUNING.items():
    os.environ.setdefault(_name, _value)
keep_local_calls_direct()
