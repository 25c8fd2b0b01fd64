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


MUCH_LOST = Reason(
    "much_rated_lost",
    "warning",
    "Loans rated {names} are taken as lost, as on Uruguay's scale, and are {share:.0%} of the "
    "balance. Confirm it or change it with credit.scale or credit.lost_ratings.",
    gap_rank=5,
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
