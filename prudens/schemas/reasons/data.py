"""Notes on how files combine into a run's inputs."""

from prudens.schemas.notes import Reason

ROWS_OVERRIDDEN = Reason(
    "rows_overridden",
    "info",
    "{later} replaces {count:,} row(s) of {earlier} that have the same key.",
)
SNAPSHOT_CORRECTED = Reason(
    "snapshot_corrected",
    "info",
    "{later} corrects {earlier}: it replaces {count:,} snapshot(s) whole.",
)
SPELLINGS_JOINED = Reason(
    "spellings_joined",
    "warning",
    "{spellings} and '{subject}' differ only by case, spaces or accents, and are read as one.",
)
SNAPSHOT_AGE = Reason(
    "snapshot_age",
    "info",
    "The latest {subject} are of {day}, {days} days before the reporting date: {names}.",
    gap_rank=150,
)
SNAPSHOT_LATE = Reason(
    "snapshot_late",
    "warning",
    "{subject} is late in {dataset}: its snapshot of {day}, {days} days old, is used.",
    gap_rank=50,
)
SNAPSHOT_TOO_OLD = Reason(
    "snapshot_too_old",
    "warning",
    "{subject} is left out of {dataset}: its last snapshot, of {day}, is over {months} months old.",
    gap_rank=40,
)
UNDATED_RATINGS = Reason(
    "undated_ratings",
    "warning",
    "The ratings of {names} have no date, so this past period uses today's. "
    "Give them dates in entities.",
)
PUBLICATION_UNDATED = Reason(
    "publication_undated",
    "warning",
    "Other balance sheets give available_from, but those of {names} do not, so they count as "
    "known on their own date.",
)
