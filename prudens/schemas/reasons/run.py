"""Notes on the run itself."""

from prudens.schemas.notes import Reason

NO_DATA = Reason(
    "no_data",
    "info",
    "{subject} was skipped: it needs {datasets}, with rows on or before {day}.",
)
MODEL_FAILED = Reason(
    "model_failed",
    "error",
    "{subject} failed: {cause}",
)
PAST_INPUTS_CHANGED = Reason(
    "past_inputs_changed",
    "warning",
    "The {datasets} of earlier dates have changed since their runs: {days}. "
    "`prudens backfill --from {first} --to {last}` computes them again.",
    gap_rank=45,
)
APPROVED_INPUTS_CHANGED = Reason(
    "approved_inputs_changed",
    "warning",
    "The {datasets} of approved dates have changed since their runs: {days}. "
    "`prudens backfill --from {first} --to {last}` computes new versions.",
    gap_rank=9,
)
