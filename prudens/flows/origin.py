"""Whether a person or a schedule started a flow run."""

from prefect.context import FlowRunContext

# `prudens serve` begins the idempotency key of each run that it starts with this.
SCHEDULE_KEY = "prudens-schedule"


def started_by_hand() -> bool:
    """Tell whether someone started this flow run from a deployment, as the UI's form does."""
    context = FlowRunContext.get()
    if not (context and (run := context.flow_run) and run.deployment_id):
        return False
    return not (run.auto_scheduled or (run.idempotency_key or "").startswith(SCHEDULE_KEY))
