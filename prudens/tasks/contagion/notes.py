"""Notes of the contagion model."""

from prudens.schemas.notes import Reason, Rule

ASSUMED_PROBABILITIES = Reason(
    "assumed_probabilities",
    "info",
    "The index rests on assumed probabilities, for which the paper gives no values: stress "
    "{stress:.1%}; a bank's own failure {pd_stress:.2%} under stress and {pd_normal:.2%} "
    "otherwise.",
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

OVER_LIMIT = Rule(
    "interbank_large_exposure",
    "fraction",
    "too much lent to one bank",
    "{subject} is owed {exposure:,.2f} by {debtor}, which is {value:,.1%} of its capital. "
    "Claims on banks above the limit of {limit:.1%}: {count:,}.",
    since="0.4.0",
)
OVER_TIER1 = Rule(
    OVER_LIMIT.code,
    "fraction",
    OVER_LIMIT.title,
    "{subject} is owed {exposure:,.2f} by {debtor}, which is {value:,.1%} of its Tier 1 capital. "
    "Claims on banks above the limit of {limit:.1%}: {count:,}.",
    since="0.4.0",
)
OVER_NO_CAPITAL = Rule(
    OVER_LIMIT.code,
    "amount",
    OVER_LIMIT.title,
    "{subject} has no capital to lend against, and is owed {value:,.2f} by {debtor}.",
    since="0.4.0",
)
