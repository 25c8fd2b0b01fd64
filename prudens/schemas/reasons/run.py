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
