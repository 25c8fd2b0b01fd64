"""Notes on who is a bank, and on what is known of each."""

from prudens.schemas.notes import Reason, Rule

MORE_BANKS = Reason(
    "more_banks_alike",
    "warning",
    "The note {subject} applies to {count:,} more banks: {names}.",
)


NO_CAPITAL = Rule(
    "no_capital",
    "amount",
    "no capital left",
    "{subject} has no capital left: it reports {value:,.2f}.",
    leads=True,
)

BANK_WITHOUT_BALANCE_SHEET = Reason(
    "bank_without_balance_sheet",
    "warning",
    "{subject} is left out of the banking system: it has no usable balance sheet with capital and "
    "positive total_assets.",
    gap_rank=6,
)
NO_POSITIVE_CAPITAL = Reason(
    "no_positive_capital",
    "alert",
    "{subject} has no positive capital ({capital:,.2f}), so it counts as failed in the stress "
    "test, and fails at its first loss in contagion.",
)
MANY_WITHOUT_CAPITAL = Reason(
    NO_POSITIVE_CAPITAL.code,
    "alert",
    "{count:,} banks have no positive capital, and so count as failed: {names}.",
)
BANKS_ASSUMED = Reason(
    "banks_assumed",
    "info",
    "No entity is marked as supervised, so these {count:,} are taken as the banks: {names}. To "
    "choose them, fill the column supervised in entities.",
)
CENTRAL_BANK = Reason(
    "central_bank_assumed",
    "warning",
    "{subject} is taken to be the central bank, by its name, and is left out of the banking "
    "system. Mark it in the column supervised in entities.",
    gap_rank=60,
)
COUNTERPARTY = Reason(
    "counterparties_left_out",
    "info",
    "These hold placements of others and report no lending here, so they are not taken as banks "
    "of the system: {names}.",
)
NOT_MARKED = Reason(
    "bank_not_marked",
    "warning",
    "These are left out of the banking system, since entities does not say whether they are "
    "supervised: {names}.",
    gap_rank=7,
)
OLD_REGISTER = Reason(
    "register_out_of_date",
    "warning",
    "The credit register of {names} is too old to use, or lacks an exchange rate. Their loan "
    "losses are not assessed, and they pass no test under stress. Add a current snapshot.",
    gap_rank=2,
)
SHEET_SHOWS_MORE = Reason(
    "register_without_statuses",
    "warning",
    "The npl of {names} implies a larger provisioning gap than is counted, since their register "
    "gives no status. Their capital may be overstated. Add status or days_past_due to loans.",
    gap_rank=5,
)
