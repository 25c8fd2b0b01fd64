"""Notes on cohorts, factors and the basis of the outlook."""

from prudens.schemas.notes import Reason

PERIOD_ASSUMED = Reason(
    "cohort_period_assumed",
    "warning",
    "default_history has one date, so its period is taken to be a quarter. "
    "Set credit.cohort_months if it is not.",
)
FEW_COHORTS = Reason(
    "few_cohorts",
    "warning",
    "Ratings {names} have fewer than {least} cohorts: their PDs may not span a cycle, and their "
    "correlations are unsure or absent.",
)
NO_DEFAULTS = Reason(
    "no_defaults",
    "warning",
    "No borrower rated {names} has defaulted, so the PD is 0 and such loans add no risk. "
    "See pd_upper in rating_pds; give the loans a pd, or merge ratings in credit.ratings.",
)
NO_FACTORS = Reason(
    "no_factors",
    "info",
    "Only the simple version is computed, which takes defaults as independent and so understates "
    "the tail. The factor version needs macro_factors or credit.variances, and either "
    "credit.weights or at least {least} cohorts.",
)
FACTOR_UNUSABLE = Reason(
    "factor_unusable",
    "warning",
    "The factors {names} are left out: their series are absent or flat, or have fewer than "
    "{least} periods (in common with the cohorts, where weights or directions are estimated).",
)
DIRECTION_INFERRED = Reason(
    "direction_inferred",
    "info",
    "The direction in which {names} raise risk is taken from the default rates. "
    "State it in credit.factors.",
)
CANDIDATES_SCREENED = Reason(
    "candidates_screened",
    "info",
    "There are too many subsets of {candidates} factors to try all, so the search keeps the "
    "{kept} most promising. List fewer in credit.factors to choose them yourself.",
)
FACTORS_CORRELATED = Reason(
    "factors_correlated",
    "warning",
    "The factors {subject} and {other} have a correlation of {correlation:.2f}, but the model "
    "takes them as independent.",
)
POOR_FIT = Reason(
    "poor_factor_fit",
    "warning",
    "The weights miss the observed default covariances by {miss:.0%}; see factor_equations. "
    "Try other factors, or credit.calibrate_idiosyncratic = true.",
)
POOR_TRACKING = Reason(
    "poor_factor_tracking",
    "warning",
    "The factors follow the observed default rates no better than constant PDs do, so scenarios "
    "say little. Check directions and lags, or raise credit.fit_tolerance.",
)
VARIANCE_UNUSED = Reason(
    "variance_unused",
    "warning",
    "credit.variances gives {names}, which neither credit.weights nor the candidate factors "
    "name: that has no effect.",
)
NOT_CURED = Reason(
    "not_cured",
    "info",
    "Overdue loans lose {rate:.1%} of their exposure: the share of {borrowers:,} overdue "
    "borrowers in the register who had not cured or repaid a period later.",
)
NOT_CURED_UNSURE = Reason(NOT_CURED.code, "warning", NOT_CURED.template)
CURES_UNKNOWN = Reason(
    "cures_unknown",
    "info",
    "Overdue loans lose their whole exposure, since the register's snapshots do not show how many "
    "cure.",
)
SNAPSHOT_MISSING = Reason(
    "cohort_snapshot_missing",
    "warning",
    "The register has no snapshot of {day} with statuses for {names}, so their cohorts of "
    "{cohorts} are lost, and the PDs leave those periods out.",
    gap_rank=8,
)
HISTORY_GAP = Reason(
    "cohorts_missing",
    "warning",
    "{subject} has no cohorts of {cohorts}, so the PDs leave those periods out.",
    gap_rank=134,
)

NO_COHORTS = Reason(
    "outlook_no_cohorts",
    "info",
    "There are no default cohorts, so the outlook takes each loan's own PD as next year's mean, "
    "and assumes a cycle of the usual size about it.",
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
