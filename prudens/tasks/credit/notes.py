"""Notes and limits of the credit model."""

from prudens.schemas.notes import Reason, Rule

CREDIT_SHORTFALL = Rule(
    "credit_shortfall",
    "amount",
    "loan-loss VaR above provisions and required capital",
    "{subject}: loan-loss VaR of {value:,.2f} ({level:g}%, {months:g}-month horizon) exceeds its "
    "provisions plus required capital of {limit:,.2f}.",
)

SHORTFALL_AFTER_GAP = Rule(
    CREDIT_SHORTFALL.code,
    "amount",
    CREDIT_SHORTFALL.title,
    "{subject}: loan-loss VaR of {value:,.2f} ({level:g}%, {months:g}-month horizon) exceeds "
    "{limit:,.2f}, its provisions plus required capital less a provisioning gap of {gap:,.2f}.",
)
SHORTFALL_BESIDE_CAPITAL = Rule(
    CREDIT_SHORTFALL.code,
    "amount",
    CREDIT_SHORTFALL.title,
    "{subject}: loan-loss VaR of {value:,.2f} ({level:g}%, {months:g}-month horizon) exceeds its "
    "provisions plus required capital, less any gap, of {limit:,.2f}. Its actual capital is "
    "{capital:,.2f}.",
)
KNOWN_SHORTFALL = Rule(
    CREDIT_SHORTFALL.code,
    "amount",
    CREDIT_SHORTFALL.title,
    "{subject}: the VaR of its loans that have a PD and of the overdue ones that may cure, "
    "{value:,.2f} ({level:g}%, {months:g}-month horizon), exceeds {limit:,.2f}, its provisions "
    "plus required capital less any provisioning gap.",
)
SHORTFALL_WITH_DEFAULT = Rule(
    CREDIT_SHORTFALL.code,
    "amount",
    CREDIT_SHORTFALL.title,
    "{subject} cannot be shown to cover its loan losses: with its borrowers who have no PD in "
    "default, its VaR is {value:,.2f} ({level:g}%, {months:g}-month horizon), against provisions "
    "plus required capital, less any gap, of {limit:,.2f}.",
)
PROVISION_GAP = Rule(
    "provision_gap",
    "amount",
    "non-performing loans not covered by provisions",
    "{subject} lacks {value:,.2f} of provisions for the loss on its {balance:,.2f} of "
    "non-performing loans.",
)
OVER_CAPITAL = Rule(
    "large_exposure",
    "fraction",
    "one group owes more than the limit",
    "{subject}: its largest group or borrower owes {amount:,.2f}, which is {value:,.1%} of its "
    "capital. Exposures above the limit of {limit:.1%}: {count:,}.",
    since="0.2.0",
)
OVER_TIER1 = Rule(
    OVER_CAPITAL.code,
    "fraction",
    OVER_CAPITAL.title,
    "{subject}: its largest group or borrower owes {amount:,.2f}, which is {value:,.1%} of its "
    "Tier 1 capital. Exposures above the limit of {limit:.1%}: {count:,}.",
)
OVER_NO_CAPITAL = Rule(
    OVER_CAPITAL.code,
    "amount",
    OVER_CAPITAL.title,
    "{subject} has no capital to lend against, and its largest group or borrower owes "
    "{value:,.2f}.",
)
LIMIT_UNTESTED = Reason(
    "large_exposures_untested",
    "warning",
    "The large exposures of {names} are not tested, since {subject} gives neither their tier1 nor "
    "their capital.",
    gap_rank=70,
)
NO_CAPITAL_AFTER_GAP = Rule(
    "no_capital",
    "amount",
    "no capital left",
    "{subject} has no capital left: it reports {capital:,.2f}, and {value:,.2f} remains after a "
    "provisioning gap of {gap:,.2f}.",
    leads=True,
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
    "Loans rated {names} are left out of the distribution of losses: {loans:,} of them, with a "
    "balance of {balance:,.2f}.",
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


LOANS_WITHOUT_PD = Reason(
    "loans_without_pd",
    "alert",
    "{subject} has no loan-loss figures: {loans:,} of its loans, rated {names}, have no PD. The "
    "stress test gives them the highest PD known, and shows the bank only if it does not pass. "
    "Fill their pd, add the rating to default_history, or map it in credit.ratings.",
    gap_rank=4,
)
EMPTY_LOANS_WITHOUT_PD = Reason(
    "empty_loans_without_pd",
    "warning",
    "{loans:,} loan(s) of {subject}, rated {names}, have no PD. Nothing is owed on them, so no "
    "figure changes; check the spelling of the rating.",
)
OTHER_SCALE = Reason(
    "other_rating_scale",
    "warning",
    "The ratings {names} are not on the scale assumed ({scale}), so loans may be wrongly taken as "
    "lost, riskless or performing. Name the register's scale in credit.scale.",
    gap_rank=5,
)
LOST_BUT_ALIVE = Reason(
    "lost_rating_performs",
    "warning",
    "Loans rated {names} are taken as lost, as on Uruguay's scale, but {loans:,} of them are "
    "current or have a PD below 1. Set credit.scale or credit.lost_ratings.",
    gap_rank=5,
)
MUCH_LOST = Reason(
    "much_rated_lost",
    "warning",
    "Loans rated {names} are taken as lost, as on Uruguay's scale, and are {share:.0%} of the "
    "balance. Confirm it or change it with credit.scale or credit.lost_ratings.",
    gap_rank=5,
)
TAKEN_AS_RISKLESS = Reason(
    "excluded_as_riskless",
    "warning",
    "Loans rated {names} are in credit.excluded_ratings, and are taken as riskless. List each "
    "rating in credit.riskless_ratings, credit.non_performing_ratings or credit.lost_ratings.",
    gap_rank=5,
)
WRITTEN_OFF_COUNTED = Reason(
    "written_off_counted",
    "warning",
    "{loans:,} written-off loans count as lost. If the register keeps them as memoranda, already "
    "charged to capital, set credit.written_off to memoranda; if not, to on_balance.",
    gap_rank=9,
)
MEMORANDA = Reason(
    "memoranda",
    "info",
    "{loans:,} written-off loans, with a balance of {balance:,.2f}, are memoranda and are left "
    "out.",
)
SECURED = Reason(
    "fully_secured",
    "info",
    "Collateral reduces performing loans of {balance:,.2f}, {share:.1%} of the balance, to no "
    "exposure. The model gives them no loss in any scenario.",
)
MUCH_SECURED = Reason(SECURED.code, "warning", SECURED.template)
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
