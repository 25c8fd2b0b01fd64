"""Notes and alerts of the market model."""

from prudens.schemas.notes import Reason

OWN_INDEX = Reason(
    "own_market_index",
    "info",
    "There is no market_index, so the market is the listed entities' own index, weighted by "
    "value. A crash is then a fall of these entities, which is milder than one of the whole "
    "market where their betas are above 1.",
)
UNUSABLE_INDEX = Reason(
    "unusable_market_index",
    "warning",
    "market_index is not used: it needs {needed} daily returns that reach the run's date, and has "
    "{returns} up to {day}. The listed entities' own index takes its place.",
    gap_rank=140,
)
INDEX_JUMP = Reason(
    "market_index_jump",
    "warning",
    "market_index is multiplied by {ratio:.3g} on {day}. If it was rebased, join its two parts: "
    "the jump distorts every beta.",
    gap_rank=140,
)
NO_INDEX = Reason(
    "no_market_index",
    "warning",
    "There is only market leverage. Betas and SRISK need a daily market_index, or {fewest} listed "
    "entities with current prices to make one from.",
)
NOT_VALUED = Reason(
    "no_market_leverage_price",
    "warning",
    "There is no market leverage or SRISK for {names}: equity_prices gives no current market "
    "value, or the price has stopped moving.",
)
NO_DEBT = Reason(
    "no_market_leverage_debt",
    "warning",
    "There is no market leverage or SRISK for {names}: no balance sheet of the last {months} "
    "months shows debt above zero. Give total_assets and capital.",
)
NO_RATE = Reason(
    "no_rate_for_srisk",
    "warning",
    "There is no SRISK for {names}, only ratios: their amounts are in another currency. Set "
    "base_currency, and give a current rate in exchange_rates.",
)
ENDED = Reason(
    "ended_listed_entities",
    "info",
    "There is no market leverage or SRISK for {names}, which no longer exist.",
)
FEW_RETURNS = Reason(
    "few_market_returns",
    "warning",
    "There is no beta or SRISK for {names}: it takes {needed} daily returns on the market's "
    "days, up to the run's date.",
)
UNITS_DIFFER = Reason(
    "market_units_may_differ",
    "warning",
    "The market leverage of {subject} is {leverage:,.2f}. Check that equity_prices and "
    "balance_sheets use the same currency unit; its SRISK is wrong if they do not.",
)
POSSIBLE_SPLIT = Reason(
    "split_in_beta",
    "warning",
    "The price of {subject} was multiplied by {ratio:.3g} on {day}, which looks like an unadjusted "
    "split, and distorts its beta. If it is one, give adjusted prices.",
)
ON_BOUND = Reason(
    "market_fit_on_bound",
    "info",
    "The fit of {names} is on its bound, where a shock to volatility or correlation never fades. "
    "Such a beta follows the latest days closely.",
)
NOT_CONVERGED = Reason(
    "market_fit_not_converged",
    "warning",
    "The fit of {names} did not converge. The beta and SRISK rest on the best parameters found.",
)

LEVERAGE_ALERT = Reason(
    "high_market_leverage",
    "alert",
    "The assets of {subject} are {value:,.1f} times its market value; the alert is at "
    "{threshold:g}.",
)
CRASH_ALERT = Reason(
    "thin_equity_in_crash",
    "alert",
    "If the market fell {crash:.0%}, the equity of {subject} would be {value:.2%} of its assets; "
    "the alert is below {threshold:.2%}.",
)
