"""Notes on data that is valid but looks wrong."""

from prudens.schemas.notes import Reason

SPREADS_TOO_SMALL = Reason(
    "spreads_look_like_fractions",
    "warning",
    "Spreads of {names} go as low as {lowest:g} basis points, so they may be fractions or "
    "percentages. If so, set `unit` in [[sources]].",
)
SPREADS_OUT_OF_LINE = Reason(
    "spreads_out_of_line",
    "warning",
    "The spread of {subject} on {day} is {spread:,.0f} basis points, {times:,.0f} times its peers' "
    "usual level. Check its unit and decimal mark.",
)
RATES_IN_PERCENT = Reason(
    "rates_look_like_percent",
    "warning",
    "The rate of {day} is {rate:g}, which means {rate:,.0%} a year. If the rates are in percent, "
    'set `unit = "percent"` in [[sources]].',
)
BOOK_JUMPED = Reason(
    "book_jumped",
    "warning",
    "In {dataset}, the {column} of {subject} went from {before:,.2f} on {earlier} to {after:,.2f} "
    "on {day}. Check the unit, and that the file is complete.",
)
BOOKS_JUMPED = Reason(
    BOOK_JUMPED.code,
    "warning",
    "In {subject}, the {column} of {count} reporters changed tenfold or more in their latest "
    "snapshot: {names}. Check the unit, and that the file is complete.",
)
MARKET_VALUES_OUT_OF_SCALE = Reason(
    "market_values_out_of_scale",
    "warning",
    "Market values are typically {ratio:.2g} times total assets. They may be share prices, or in "
    "another unit: set `value` or `scale` in [[sources]].",
)
MISSING_FROM_REGISTER = Reason(
    "missing_from_register",
    "warning",
    "The register of {day} has no loans of {names}, which the one before it had.",
    gap_rank=20,
)
UNMATCHED_ENTITIES = Reason(
    "unmatched_entities",
    "warning",
    "These names in {subject} match nothing in {others}: {names}. If they go by other names there, "
    "give their aliases in entities.",
)
