"""Notes of the outlook."""

from prudens.schemas.notes import Reason

NO_COHORTS = Reason(
    "outlook_no_cohorts",
    "info",
    "There are no default cohorts, so the outlook takes each loan's own PD as next year's mean, "
    "and assumes a cycle of the usual size about it.",
)
OWN_PDS = Reason(
    "outlook_own_pds",
    "info",
    "{share:.0%} of the borrowers take a loan's own PD. The outlook raises it where the cycle is "
    "worse than usual, now by a factor of {uplift:.2f}, and never lowers it.",
)
OLD_COHORTS = Reason(
    "outlook_old_cohorts",
    "warning",
    "The last default cohort ended on {day}, so the outlook does not know where the cycle is now, "
    "and its bands are wider. Add the later cohorts.",
    gap_rank=135,
)
LATEST_COHORT = Reason(
    "outlook_latest_cohort",
    "info",
    "Cures of the period to {day} are not yet known. The outlook counts {ratio:.2f} defaults for "
    "each borrower who fell overdue in it, as in the periods before.",
)
NO_MOVES = Reason(
    "outlook_no_moves",
    "info",
    "The register's recent snapshots do not show migration or repayment, so the outlook keeps "
    "each borrower in its rating, and in debt, for twelve months.",
)
BORROWERS_VANISH = Reason(
    "outlook_borrowers_vanish",
    "warning",
    "Most borrowers of {subject} are gone by {days}. The outlook takes that for new identifiers or "
    "a sale, not for repayment, and leaves those periods out of migration.",
)
NO_LOSSES = Reason(
    "outlook_no_losses",
    "info",
    "No loan_losses calibrate the outlook's LGD, so it rests on collateral and on the column lgd. "
    "Where that is blank, an unsecured balance is lost in full.",
)
LOSSES_USED = Reason(
    "outlook_losses_used",
    "info",
    "The outlook's LGD is calibrated on {rows:,} rows of loan_losses up to {day}, which lost "
    "{lgd:.0%} of their balance. The latest count most.",
)
LOSSES_ODD = Reason(
    "outlook_losses_odd",
    "warning",
    "{rows:,} rows of loan_losses lose or gain more than twice their defaulted balance, and are "
    "left out. Give both amounts in one unit.",
    gap_rank=136,
)
PRICES_USED = Reason(
    "outlook_prices_used",
    "info",
    "Mortgage collateral follows the series {name}. Set outlook.collateral_prices for another.",
)
NO_PRICES = Reason(
    "outlook_no_prices",
    "info",
    "No series prices mortgage collateral, so the outlook gives it no trend, and lets it fall in "
    "bad years. Add an index to macro_factors, and name it in outlook.collateral_prices.",
)
PRICES_UNUSABLE = Reason(
    "outlook_prices_unusable",
    "warning",
    "Mortgage collateral cannot follow {name}. It must be an index above 0 that moves, with two "
    "years of values, the last under a year old.",
    gap_rank=137,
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
