"""Notes on how files combine into a run's inputs."""

from prudens.schemas.notes import Reason

ROWS_OVERRIDDEN = Reason(
    "rows_overridden",
    "info",
    "{later} replaces {count:,} row(s) of {earlier} that have the same key, and {changed:,} "
    "differ.",
)
AMOUNTS_OVERRIDDEN = Reason(
    "rows_overridden",
    "info",
    "{later} replaces {count:,} row(s) of {earlier} that have the same key, and {changed:,} "
    "differ: their {column} goes from {amount_before:,.2f} to {amount_after:,.2f}.",
)
LOANS_PATCHED = Reason(
    "rows_overridden",
    "info",
    "{later} replaces {count:,} loan(s) of {earlier} by their loan_id, and adds {added:,}. The "
    "{column} goes from {amount_before:,.2f} to {amount_after:,.2f}.",
)
SNAPSHOT_CORRECTED = Reason(
    "snapshot_corrected",
    "info",
    "{later} corrects {earlier}: it replaces {count:,} snapshot(s) whole. Rows go from "
    "{rows_before:,} to {rows_after:,}, and the {column} from {amount_before:,.2f} to "
    "{amount_after:,.2f}.",
)
MOST_REMOVED = Reason(
    "correction_removes_most",
    "warning",
    "{later} replaces all that {subject} reported for {day}: rows go from {rows_before:,} to "
    "{rows_after:,}, and the {column} from {amount_before:,.2f} to {amount_after:,.2f}. If it "
    "corrects only some loans, list it in intake.patches.",
    gap_rank=2,
)
MOST_REMOVED_BEFORE = Reason("earlier_correction_removes_most", "warning", MOST_REMOVED.template)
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
LATE_OR_NOTHING = Reason(
    "snapshot_late",
    "warning",
    "{subject} is late in {dataset}: its snapshot of {day}, {days} days old, is used. If it has "
    "nothing now, add a nil return, or list the dataset in intake.whole_system.",
    gap_rank=50,
)
MANY_LATE = Reason(
    "snapshot_late",
    "warning",
    "{count:,} reporters are late in {subject}, and their last snapshots, of {day} or later, are "
    "used: {names}. If they have ended, say so in events, or list the dataset in "
    "intake.whole_system.",
    gap_rank=50,
)
MANY_TOO_OLD = Reason(
    "snapshot_too_old",
    "warning",
    "{count:,} reporters are left out of {subject}, as their last snapshots are over {months} "
    "months old: {names}. If they have ended, say so in events.",
    gap_rank=40,
)
LONG_GONE = Reason(
    "long_gone",
    "info",
    "{count:,} former reporter(s) have had no row in {subject} since {day} or before: {names}.",
)
NOT_IN_LATEST = Reason(
    "not_in_latest",
    "info",
    "{subject} holds the whole system, so these, which have no row on {day}, have nothing: "
    "{names}.",
)
LEFT_THE_SYSTEM = Reason(
    "left_the_system",
    "info",
    "These have failed, closed or merged in the last twelve months, and are not counted: {names}.",
)
BOOK_CARRIED = Reason(
    "book_carried_over",
    "warning",
    "{subject} has not reported {dataset} since it absorbed {names}, so their last snapshots are "
    "added to its own.",
    gap_rank=55,
)
REPORTED_AFTER_END = Reason(
    "reported_after_ending",
    "warning",
    "These report {subject} for a day on which they no longer existed, and it is not used: "
    "{names}. If one did exist, correct its date in events or entities.",
    gap_rank=8,
)
NO_RATE = Reason(
    "no_exchange_rate",
    "alert",
    "{subject} is not assessed: its {dataset} are partly in {names}, with no rate for the "
    "snapshot's date. Correct the currency, or add the rate to exchange_rates.",
    gap_rank=1,
)
CURRENCY_BLANK = Reason(
    "currency_left_blank",
    "alert",
    "{subject} is not assessed: some of its {dataset} say that they are in {base}, and others have "
    "no currency. Fill those cells.",
    gap_rank=1,
)
CURRENCY_ASSUMED = Reason(
    "currency_assumed",
    "warning",
    "Some amounts of {subject} are in {base} and others have no currency, and all are added as "
    "they stand. Set base_currency, to say what an empty cell means.",
    gap_rank=3,
)
COLUMN_DROPPED = Reason(
    "column_dropped",
    "warning",
    "{subject} has no column {names}, which {other} gives for the same banks. It counts as empty, "
    "which may hide a currency, a group or a debt.",
    gap_rank=4,
)
OLD_RATE = Reason(
    "old_exchange_rate",
    "warning",
    "Amounts in {subject} of {day} are converted at the rate of {quoted}, the last there is.",
    gap_rank=9,
)
COHORTS_UNRESOLVED = Reason(
    "cohorts_unresolved",
    "info",
    "A cohort of {subject} is taken to be known {days} days after its end, so those from {day} on "
    "are not used yet. To say otherwise, give available_from or intake.publication_lag_days.",
)
ONLY_UNRESOLVED = Reason(
    "only_unresolved_cohorts",
    "warning",
    "No cohort of {subject} could have resolved by the reporting date. They are used for lack of "
    "others, so a backfill sees more than was known.",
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
