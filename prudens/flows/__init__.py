"""Prefect flows: order and fan-out, no arithmetic.

The public flows are `run.supervisory_run`, `backfill.backfill`, `monthly.monthly_run` and
`ingest.ingest_files`. Prefect stores parameters, logs, exception text and artifacts, so flows and
tasks pass it ids, dates and paths only.
"""

from prudens.flows.environment import keep_prefect_offline

# Prefect reads these when it is first imported, which every module of this package does next.
keep_prefect_offline()
