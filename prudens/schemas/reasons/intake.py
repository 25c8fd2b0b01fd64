"""Notes on how files were found and read. Their subject is the file."""

from prudens.schemas.notes import Reason

UNKNOWN_FILE = Reason(
    "unknown_file",
    "warning",
    "{subject} belongs to no dataset and was not read. Name it after a dataset, move it into a "
    "dataset's folder, or map it in [[sources]].",
)
UNREAD_PARTS = Reason(
    "unread_parts",
    "info",
    "These sheets or members were not read: {names}. To read one, map it in [[sources]].",
)
UNMATCHED_SOURCE = Reason(
    "unmatched_source",
    "warning",
    "No file matches the path {subject} in [[sources]].",
)
NO_TABLE = Reason(
    "no_table",
    "warning",
    "The sheet holds no table of {dataset} and was passed over.",
)
IGNORED_COLUMNS = Reason(
    "ignored_columns",
    "info",
    "These columns were ignored: {names}.",
)
MISSPELT_COLUMN = Reason(
    "misspelt_column",
    "warning",
    "The column '{header}' was ignored. If it is {column}, rename it or map it with `columns` in "
    "[[sources]].",
)
ASSUMED_ENCODING = Reason(
    "assumed_encoding",
    "info",
    "The text is not UTF-8 and was read as cp1252. If accents look wrong, set `encoding`.",
)
STATED_UNIT = Reason(
    "stated_unit",
    "warning",
    "The title or header says '{word}', and the figures were taken as written. If that is not "
    "the project's unit, set `scale` or `unit` in [[sources]]; `scale = 1` confirms it.",
)
OTHER_MEASURE = Reason(
    "other_measure",
    "warning",
    "The column '{header}' was read as {column}, as written, but its header states another "
    "measure. Give amounts and not ratios, and durations in years; or list it in `ignore` in "
    "[[sources]].",
    gap_rank=3,
)
ASSUMED_VALUE = Reason(
    "assumed_value",
    "info",
    "The cells were read as {column}. If they are something else, set `value` in [[sources]].",
)
ASSUMED_LENDERS = Reason(
    "assumed_lenders",
    "info",
    "Each row of the matrix was read as a lender. If rows are borrowers, write `borrower` in its "
    "corner.",
)
LABELS_ALIKE = Reason(
    "labels_alike",
    "warning",
    "In {column}, these differ only by case, spaces or accents, and count as different: {names}. "
    "To join them, set `codes` in [[sources]].",
)
SKIPPED_REMARKS = Reason(
    "skipped_remarks",
    "info",
    "Lines taken for totals, remarks or repeated headers, and skipped: {lines}.",
)
TOTAL_DIFFERS = Reason(
    "total_differs",
    "warning",
    "Line {line} gives a total {column} of {stated:,.2f}, but the rows add up to {found:,.2f}. "
    "Check that the file is complete.",
)
EQUAL_DUPLICATES = Reason(
    "equal_duplicates",
    "info",
    "Rows that repeat an earlier one, and were stored once: {count:,}.",
)
CELLS_EMPTIED = Reason(
    "cells_taken_as_empty",
    "warning",
    "Cells of {column} that are negative, ambiguous or not numbers, and were taken as empty: "
    "{count:,}. Correct them, or set `decimal` in [[sources]].",
)
OTHER_CELLS_EMPTIED = Reason(
    "cells_not_read",
    "warning",
    "Cells of {column} that are ambiguous or could not be read, and were taken as empty: "
    "{count:,}. Correct them.",
)
RIVAL_HEADERS = Reason(
    "rival_headers",
    "warning",
    "{names} could each be {column}, so none was read. Choose one with `columns` in [[sources]].",
)
UNMATCHED_PATTERN = Reason(
    "unmatched_pattern",
    "warning",
    "No file matches {subject} in intake.{setting}.",
)
REJECTED_ROWS = Reason(
    "rejected_rows",
    "warning",
    "Bad rows left out: {count:,} of {rows:,} ({share:.2%}). See the rejects table.",
    gap_rank=30,
)
REJECTED_AMOUNT = Reason(
    REJECTED_ROWS.code,
    "warning",
    "Bad rows left out: {count:,} of {rows:,} ({share:.2%}), with a total {column} of "
    "{amount:,.2f}, besides {unknown:,} whose {column} cannot be read. See the rejects table.",
)
NO_ROWS = Reason(
    "no_rows",
    "warning",
    "The file has a header, but no rows of data.",
)
EMPTY_COLUMNS = Reason(
    "empty_columns",
    "warning",
    "These columns hold no data: {names}. Export them again, or list them in `ignore` in "
    "[[sources]].",
)
UNMATCHED_SETTING = Reason(
    "unmatched_setting",
    "warning",
    "`{setting}` in [[sources]] names {names}, which this file does not have.",
)
SEVERAL_CURRENCIES = Reason(
    "several_currencies",
    "warning",
    "The file states several currencies ({names}), and the figures were taken as written. Give "
    "each row its `currency`, or export them all in the project's.",
)
TIMES_IN_UTC = Reason(
    "times_in_utc",
    "warning",
    "'{cell}' was read as {day}, but may be the next day's midnight written in UTC. Set `timezone` "
    'in [[sources]]; `timezone = "UTC"` confirms the days as written.',
)
DATES_IN_JANUARY = Reason(
    "dates_in_january",
    "warning",
    "In {column}, every date falls from 1 to 12 January. Day and month may have been swapped.",
)
SUM_OF_OTHERS = Reason(
    "sum_of_others",
    "warning",
    "The balance sheet of '{name}' is the sum of the other entities'. If it is the system's total, "
    "leave it out with `except` or `ignore` in [[sources]].",
)
READ_DIFFERENTLY = Reason(
    "read_differently",
    "warning",
    "The file is unchanged, but this release reads other rows from it than release {release} did. "
    "Stored runs keep the old rows. See `prudens check`, and redo them with `prudens backfill`.",
)
