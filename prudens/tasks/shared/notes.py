"""The notes and the limit that several models use."""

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
HUGE_GROUP = Reason(
    "huge_group",
    "warning",
    "One group in {subject} has {count:,} borrowers, who are taken to default together. If that "
    "column is a kind of customer, or its code means no group, use `ignore` or `missing` in "
    "[[sources]].",
    gap_rank=3,
)
