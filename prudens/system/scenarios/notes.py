"""Notes on scenarios."""

from prudens.schemas.notes import Reason

FACTOR_WITHOUT_HISTORY = Reason(
    "factor_without_history",
    "info",
    "No usable series gives {names}, so past periods are replayed only as far as other factors "
    "move them.",
)
SCENARIO_FACTOR_UNUSED = Reason(
    "scenario_factor_unused",
    "warning",
    "The scenario {subject} sets {names}, on which no weight falls: that has no effect.",
)
SCENARIO_FAR_OUT = Reason(
    "scenario_far_out",
    "warning",
    "The scenario {subject} sets {factor} to {value:g}, far outside its history of {low:g} to "
    "{high:g}. Check the unit.",
)
SHOCKS_UNAPPLIED = Reason(
    "shocks_not_applied",
    "warning",
    "The {model} model cannot apply these shocks of the scenario '{subject}', so its figures leave "
    "them out: {names}.",
    gap_rank=12,
)

PERIOD_UNKNOWN = Reason(
    "period_unknown",
    "warning",
    "The scenario '{subject}' is left out: no past period with factors ends on {day}. The table "
    "stress_scenarios lists those that do.",
)
