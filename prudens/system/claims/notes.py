"""Notes on placements and interbank claims."""

from prudens.schemas.notes import Reason

NO_INTERBANK_DATA = Reason(
    "no_interbank_data",
    "info",
    "Interbank contagion was skipped: it needs interbank_exposures, or interbank_assets and "
    "interbank_liabilities in balance_sheets, that are usable on {day}.",
)
ESTIMATE_OFF = Reason(
    "estimate_off",
    "warning",
    "Interbank contagion was skipped: no exposure is observed, and contagion.estimate is 'none'.",
)
ONE_SIDED_TOTALS = Reason(
    "one_sided_totals",
    "warning",
    "No bank gives {subject}, so no exposure can be estimated. Add the column to balance_sheets; "
    "for liabilities, contagion.missing_liabilities can state an assumption instead.",
)
TOO_FEW_BANKS = Reason(
    "too_few_banks",
    "warning",
    "Interbank contagion was skipped: it needs two banks or more with total_assets and capital, "
    "and found {banks}. Check balance_sheets, and the column supervised in entities.",
)
EXPOSURES_OUTSIDE = Reason(
    "exposures_outside_system",
    "warning",
    "{share:.1%} of the observed interbank value is left out, because its lender or borrower is "
    "not one of the system's banks. The links kept ({links:,}) hold {kept:.1%}.",
    gap_rank=90,
)
SELF_EXPOSURE = Reason(
    "self_exposure",
    "warning",
    "Claims of a bank on itself are left out: {names}. Check the names and their aliases.",
)
OBSERVED_ABOVE_TOTAL = Reason(
    "observed_above_total",
    "warning",
    "Observed exposures add up to more than the {subject} of {names}. They are used as observed.",
)
TOTALS_MISSING = Reason(
    "interbank_totals_missing",
    "warning",
    "There is no {subject} for {names}: nothing is added to their observed exposures.",
)
CLAIMS_ABOVE_ASSETS = Reason(
    "claims_above_assets",
    "warning",
    "Interbank claims are greater than total assets for {names}. Check that all amounts are in "
    "one currency unit.",
)
LIABILITIES_ASSUMED = Reason(
    "liabilities_assumed",
    "warning",
    "The interbank liabilities of {names} are assumed, by contagion.missing_liabilities = "
    "'{rule}'.",
)
EXPOSURES_ESTIMATED = Reason(
    "exposures_estimated",
    "info",
    "{share:.1%} of the exposure among the banks is estimated from their totals ({estimate}). "
    "Maximum entropy tends to understate contagion, and minimum density to overstate it: "
    "contagion_estimates gives the index under both.",
)
UNBALANCED_TOTALS = Reason(
    "unbalanced_totals",
    "info",
    "The interbank assets to be spread ({assets:,.2f}) and the liabilities ({liabilities:,.2f}) "
    "differ. The gap is held with the rest of the world, which never fails.",
)
INFEASIBLE_TOTALS = Reason(
    "infeasible_totals",
    "warning",
    "The interbank totals of {subject} cannot be met by the other banks: {assets:,.2f} of its "
    "assets and {liabilities:,.2f} of its liabilities find no counterparty, and carry no "
    "contagion. Check its totals, or add the banks that it deals with.",
)
ESTIMATE_NOT_CONVERGED = Reason(
    "estimate_not_converged",
    "warning",
    "The {subject} estimate had not settled when its iterations ran out, so it meets the banks' "
    "totals only approximately. They leave almost no freedom: check the largest banks' totals.",
)
NETTING_CANCELS = Reason(
    "netting_cancels_estimate",
    "warning",
    "Netting cancels {share:.1%} of the exposure estimated by {subject}, so the index under it "
    "may understate contagion. Compare with contagion.netting = false.",
)
EMPTY_NETWORK = Reason(
    "empty_network",
    "warning",
    "No bank is left with a claim on another, so there is no contagion and the index is 0.",
)
UNKNOWN_BANK_PDS = Reason(
    "unknown_bank_pds",
    "warning",
    "contagion.bank_pds names {subject}, which is not one of the system's banks on this date.",
)
TARGET_ERROR_MISSED = Reason(
    "target_error_missed",
    "warning",
    "For {subject}, sampling stopped at {value:.3g} with a standard error of {error:.2g}: too few "
    "cascades were seen to vouch for the target of {target:.2%}. Raise contagion.max_steps.",
)

FALLBACK_PD = Reason(
    "fallback_pd",
    "info",
    "Counterparty VaR takes the PD of {names} from {dataset}, for want of its first choice.",
)
FROZEN_CDS = Reason(
    "frozen_counterparty_cds",
    "warning",
    "Counterparty VaR uses the CDS quote of {subject}, which has not moved since {day}. Check that "
    "it is still traded.",
)
LGD_BELOW_BETTER_RATING = Reason(
    "lgd_below_better_rating",
    "warning",
    "Under merton.lgd, claims on {names} lose less than they would with a better rating. Check the "
    "rules, and give each counterparty a rating.",
)
SENIORITY_WITHOUT_RULE = Reason(
    "seniority_without_lgd",
    "info",
    "No rule in merton.lgd names the seniority {names}, so it does not change the LGD.",
)
WORSE_PD_UNUSED = Reason(
    "worse_pd_unused",
    "warning",
    "Losses on {subject} take its PD from {dataset}, {used:.2%}, although {other} gives "
    "{worse:.2%}. merton.pd_source chooses between them.",
    gap_rank=8,
)
