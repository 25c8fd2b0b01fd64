"""Notes of the outlook."""

from prudens.schemas.notes import Reason

OWN_PDS = Reason(
    "outlook_own_pds",
    "info",
    "{share:.0%} of the borrowers take a loan's own PD. The outlook raises it where the cycle is "
    "worse than usual, now by a factor of {uplift:.2f}, and never lowers it.",
)
NO_MOVES = Reason(
    "outlook_no_moves",
    "info",
    "The register's recent snapshots do not show migration or repayment, so the outlook keeps "
    "each borrower in its rating, and in debt, for twelve months.",
)
LEVELS_TOO_HIGH = Reason(
    "outlook_levels_too_high",
    "warning",
    "The outlook's {paths:,} paths are too few for the levels {levels}, which it leaves out. "
    "Raise outlook.paths.",
)
BANK_WITHOUT_PD = Reason(
    "outlook_bank_without_pd",
    "warning",
    "The outlook of the system leaves out {names}, for performing loans with no PD.",
)
