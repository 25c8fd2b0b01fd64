"""Notes on the roster of banks."""

from prudens.schemas.notes import Reason

BANK_WITHOUT_BALANCE_SHEET = Reason(
    "bank_without_balance_sheet",
    "warning",
    "{subject} is left out of the banking system: it has no usable balance sheet with capital and "
    "positive total_assets.",
    gap_rank=100,
)


NO_POSITIVE_CAPITAL = Reason(
    "no_positive_capital",
    "alert",
    "{subject} has no positive capital ({capital:,.2f}), so it fails at its first loss.",
)


MORE_BANKS = Reason(
    "more_banks_alike",
    "warning",
    "The note {subject} applies to {count:,} more banks: {names}.",
)
