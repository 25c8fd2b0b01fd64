"""Notes and limits of the credit model."""

from prudens.schemas.notes import Reason, Rule

CREDIT_SHORTFALL = Rule(
    "credit_shortfall",
    "amount",
    "loan-loss VaR above provisions and capital",
    "{subject}: loan-loss VaR of {value:,.2f} ({level:g}%, {months:g}-month horizon) exceeds its "
    "provisions plus required capital of {limit:,.2f}.",
)

CREDIT_HORIZON = Reason(
    "credit_horizon",
    "info",
    "Loan PDs and losses have a {months:g}-month horizon. Set credit.horizon_months for another.",
)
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
NO_LOANS = Reason(
    "no_loans",
    "info",
    "There is no usable snapshot of loans on {day}, so no bank's losses are computed.",
)
LOANS_LEFT_OUT = Reason(
    "loans_left_out",
    "info",
    "Loans rated {names} are left out: {loans:,} of them, with a balance of {balance:,.2f}.",
)
SECTORS_ONLY = Reason(
    "sectors_only",
    "info",
    "Only loans to {names} count. The {loans:,} others have a balance of {balance:,.2f}.",
)
SECTOR_ABSENT = Reason(
    "sector_absent",
    "warning",
    "No loan is in {names}. Check the spelling in credit.sectors.",
)
NOTHING_COUNTED = Reason(
    "no_loans_counted",
    "info",
    "{subject} has no loan left once ratings and sectors are excluded.",
)
NO_PROVISIONS = Reason(
    "no_provisions",
    "warning",
    "{loans:,} loans of {names} give no provisions, which count as 0.",
    gap_rank=130,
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
NO_WEIGHTS = Reason(
    "no_weights",
    "warning",
    "There are no factor weights for {names}, so these borrowers default independently and no "
    "scenario moves them. Give theirs in credit.weights.",
)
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
VAR_ABOVE_EXPOSURE = Reason(
    "var_above_exposure",
    "warning",
    "The VaR of {subject} exceeds its whole exposure from the {level:g}% level up, because "
    "CreditRisk+ lets a borrower default more than once.",
)
COARSE_BANDS = Reason(
    "coarse_bands",
    "warning",
    "Banding may move the VaR of {subject} by up to {bound:,.2f}, more than credit.tolerance "
    "allows; see error_bound.",
)
