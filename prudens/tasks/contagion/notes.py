"""Notes of the contagion model."""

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
ASSUMED_PROBABILITIES = Reason(
    "assumed_probabilities",
    "info",
    "The index rests on assumed probabilities, for which the paper gives no values: stress "
    "{stress:.1%}; a bank's own failure {pd_stress:.2%} under stress and {pd_normal:.2%} "
    "otherwise.",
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
ROWS_CUT = Reason(
    "contagion_rows_cut",
    "info",
    "{subject} keeps the {kept:,} most important of {rows:,} rows (contagion.max_stored_rows). "
    "The figures use them all.",
)
COMPARISON_CUT = Reason(
    "comparison_cut",
    "info",
    "Clearing and DebtRank are given for the {kept:,} largest debtors of {banks:,} banks. "
    "prudens what-if gives them for any other.",
)
COMPARISON_NOT_CONVERGED = Reason(
    "comparison_not_converged",
    "warning",
    "Clearing or DebtRank did not settle after the failure of {names}; those cells are empty.",
)

RANGE_NOT_MIXED = Reason(
    "contagion_range_not_mixed",
    "warning",
    "The range of the index is in doubt: its sampler has not mixed (R-hat {r_hat:.2f}, and "
    "{effective:.0f} effective networks). Raise contagion.range_networks.",
)
NO_RANGE = Reason(
    "no_contagion_range",
    "warning",
    "The index rests on estimated claims and has no range, since there are {banks:,} banks. Raise "
    "contagion.max_range_banks to get one.",
)
ESTIMATE_BELOW_RANGE = Reason(
    "estimate_below_range",
    "warning",
    "The index under {subject}, {value:.3%}, is below that of 95% of the sampled networks. Unless "
    "banks spread their claims more widely than contagion.range_links_per_bank supposes, the "
    "figures that rest on this estimate understate contagion.",
)
