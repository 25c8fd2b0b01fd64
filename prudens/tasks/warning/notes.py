"""The notes of the warning model."""

from prudens.schemas.notes import DECISIVE, Reason

NO_BANKS = Reason(
    "no_banks_to_rank",
    "info",
    "No bank has a recent balance sheet with total assets and capital, so none is ranked.",
)
SCORE_ONLY = Reason(
    "too_few_failures",
    "info",
    "Banks have a score and no probability of failure: a fit needs {least} failures in events "
    "within a year of a balance sheet, and there are {failures}.",
)
SHORT_HISTORY = Reason(
    "short_failure_history",
    "warning",
    "The balance sheets begin less than a year ago, so the probabilities of failure are stretched "
    "from a shorter time, and may be far too low. Add earlier sheets.",
    gap_rank=DECISIVE,
)
BLANK_RATIOS = Reason(
    "blank_ratios",
    "warning",
    "These banks leave blank what most banks report, so their rank takes it at its worst: "
    "{names}. Fill in {columns} in balance_sheets.",
)
BEHIND_PEERS = Reason(
    "behind_peers",
    "warning",
    "These banks are not ranked, as their last balance sheet is over {months} months behind their "
    "peers'; the weakest first: {names}. Add their sheets, or their ends to events.",
    gap_rank=DECISIVE,
)
RATIOS_LOST = Reason(
    "ratios_lost",
    "warning",
    "Most banks no longer report {columns}, so scores leave that out and may be too low. Restore "
    "it in balance_sheets.",
    gap_rank=DECISIVE,
)
