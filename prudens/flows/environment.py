"""The environment variables under which Prefect runs."""

import os

OFFLINE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}

_DEFAULTS = {
    # The default of 2 s stalls the end of every flow.
    "PREFECT_LOGGING_TO_API_BATCH_INTERVAL": "0.1",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    # One write for many task records, rather than one each, and soon enough to await at exit.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
    # Prefect rounds this one down to whole seconds, and at 0 it spins.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.3",
    # Prudens uses no blocks, and registering them slows every start.
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
}


def keep_prefect_offline() -> None:
    os.environ.update(OFFLINE)
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    # An office proxy must not be handed the calls to a server on this machine.
    exempt = (os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "").split(",")
    hosts = dict.fromkeys(filter(None, [*exempt, "127.0.0.1", "localhost", "::1"]))
    os.environ.update(
        dict.fromkeys(("NO_PROXY", "no_proxy"), "*" if "*" in hosts else ",".join(hosts))
    )
