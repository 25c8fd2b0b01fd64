"""Notes on the roster, and on datasets and settings that do not fit together."""

from prudens.schemas.notes import Reason

ABOVE_ASSETS = Reason(
    "above_total_assets",
    "warning",
    "In {subject}, {names} hold more than their total assets, up to {ratio:,.1f} times. Check the "
    "units, and `scale` in [[sources]].",
    gap_rank=1,
)
FAR_BELOW_ASSETS = Reason(
    "far_below_total_assets",
    "warning",
    "In {subject}, {names} hold as little as {ratio:.3%} of their total assets, so their losses "
    "may be far too small. Check the units, and `scale` in [[sources]].",
    gap_rank=1,
)
OFF_BALANCE_SHEET = Reason(
    "differs_from_balance_sheet",
    "warning",
    "In {subject}, the totals of {names} differ from {column} in their balance sheets; the "
    "furthest is {ratio:.3g} times it. Check the units, and that the files are complete.",
    gap_rank=2,
)
PROVISIONS_ABOVE_BALANCE = Reason(
    "provisions_above_balance",
    "warning",
    "The provisions of {names} are more than the balance of their loans, up to {ratio:,.1f} "
    "times. Check the unit of provisions.",
    gap_rank=2,
)
CAPITAL_ABOVE_ASSETS = Reason(
    "capital_above_assets",
    "warning",
    "The capital of {names} is more than their total assets, up to {ratio:,.1f} times. Check the "
    "units, and that the columns are not swapped.",
    gap_rank=2,
)
CAPITAL_FAR_BELOW_ASSETS = Reason(
    "capital_far_below_assets",
    "warning",
    "The capital of {names} is as little as {ratio:.3%} of their total assets. Check that it is "
    "an amount, in the same unit.",
    gap_rank=50,
)
LOOKS_LIKE_PERCENT = Reason(
    "setting_looks_like_percent",
    "warning",
    "The setting {subject} is {value:g}, which means {value:,.0%}. If {value:g}% was meant, write "
    "{meant:g}.",
    gap_rank=3,
)
OLD_HISTORY = Reason(
    "old_history",
    "warning",
    "{subject} ends on {day}, {months} months before the reporting date, so the PDs know nothing "
    "of the years since.",
    gap_rank=135,
)
OLD_FACTORS = Reason(
    "old_factors",
    "warning",
    "In {subject}, {names} end on or before {day}, {months} months before the reporting date.",
    gap_rank=136,
)
FROZEN_QUOTE = Reason(
    "frozen_quote",
    "warning",
    "The CDS quote of {subject} has not moved since {day}. If it is no longer live, its PD is "
    "stale and its correlations are too low.",
    gap_rank=65,
)
RATING_BLANK = Reason(
    "rating_left_blank",
    "warning",
    "{subject} has no rating in its row of {day} in entities, so its earlier {rating} stands. If "
    "that was withdrawn, write NR.",
    gap_rank=66,
)
CLAIMS_ON_FAILED = Reason(
    "claims_on_failed",
    "alert",
    "In {dataset}, {subject} is owed {amount:,.2f} by {names}, which failed. Check that its "
    "capital has taken the loss.",
    gap_rank=5,
)
