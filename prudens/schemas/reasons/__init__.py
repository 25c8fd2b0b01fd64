"""The kinds of note that belong to no model, one module a source."""

GENERAL_NOTES = [f"{__name__}.{name}" for name in ("run", "intake", "data", "plausibility")]
