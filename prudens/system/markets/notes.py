"""Notes on quotes, Merton estimates and correlations."""

from prudens.schemas.notes import Reason

NO_MARKET_VALUE = Reason(
    "no_market_value",
    "warning",
    "{subject} has no Merton PD: equity_prices gives no current market value. "
    "Give market_cap, or price with shares.",
)
STALE_PRICE = Reason(
    "stale_price",
    "warning",
    "{subject} has no Merton PD: its share price last moved on {day}, {age} days before. "
    "It may be suspended or delisted.",
    gap_rank=70,
)
SHORT_PRICE_HISTORY = Reason(
    "short_price_history",
    "warning",
    "{subject} has no Merton PD: it has {returns} daily returns, and needs {needed}.",
)
PRICES_NOT_DAILY = Reason(
    "prices_not_daily",
    "warning",
    "{subject} has no Merton PD: most of its prices are several days apart. Give daily prices.",
)
NO_DEFAULT_POINT = Reason(
    "no_default_point",
    "warning",
    "{subject} has no Merton PD: no balance sheet of the last {months} months shows debt above "
    "zero. Give short_term_debt and long_term_debt, or total_assets and capital.",
)
NO_RATE = Reason(
    "no_rate",
    "warning",
    "There are no Merton PDs without a risk-free rate on or before {day}. "
    "Add the dataset rates, or set merton.rate.",
)
NOT_SOLVED = Reason(
    "merton_not_solved",
    "warning",
    "{subject} has no Merton PD: the model could not be solved for equity {equity:,.6g}, "
    "volatility {volatility:.1%} and default point {default_point:,.6g}. Check those figures.",
)
UNSOLVED_DAYS = Reason(
    "merton_unsolved_days",
    "warning",
    "The history of {subject} leaves out {days} days on which the model could not be solved.",
)
OLD_RATE = Reason(
    "old_rate",
    "warning",
    "The risk-free rate used, {rate:.2%}, dates from {day}. Update rates.",
    gap_rank=140,
)
RATE_LOOKS_LIKE_PERCENT = Reason(
    "rate_looks_like_percent",
    "warning",
    "The risk-free rate is read as {rate:.0%} on {day}. Rates are fractions: write 3% as 0.03.",
)
NO_DEBT_SPLIT = Reason(
    "no_debt_split",
    "info",
    "The default point of {names} is total assets less capital, as debt is not split by term.",
)
POSSIBLE_SPLIT = Reason(
    "possible_split",
    "warning",
    "The price of {subject} was multiplied by {ratio:.3g} on {day}, which looks like an "
    "unadjusted split. It is used as given and raises the volatility; if it is one, give "
    "adjusted prices.",
)
SPLIT_ADJUSTED = Reason(
    "split_adjusted",
    "warning",
    "The price of {subject} was multiplied by {ratio:.3g} on {day} and its market value was not: "
    "an unadjusted split. That day's return is taken from the market value.",
)
UNITS_DIFFER = Reason(
    "units_may_differ",
    "warning",
    "The market value of {subject} is {ratio:.3g} times its default point on {day}. Check that "
    "equity_prices and balance_sheets use the same currency unit; its PD is wrong if they do not.",
)
STALE_QUOTED_PD = Reason(
    "stale_counterparty_pd",
    "warning",
    "{subject} has no current PD: its last in {dataset}, of {day}, is too old. Give a newer one, "
    "or see merton.{setting}.",
    gap_rank=80,
)
MEAN_CORRELATION = Reason(
    "mean_correlation",
    "info",
    "{pairs} pairs of counterparties have too little PD history in common, and take the mean "
    "correlation, {mean:.2f}. They involve {names}.",
)
ASSUMED_CORRELATION = Reason(
    "assumed_counterparty_correlation",
    "warning",
    "No pair of counterparties has enough PD history in common, so every correlation is "
    "merton.fallback_correlation, {mean:.2f}.",
)
CORRELATION_REPAIRED = Reason(
    "counterparty_correlation_repaired",
    "info",
    "The counterparties' correlations had an eigenvalue of {eigenvalue:.3g}. The nearest valid "
    "matrix is used, at a Frobenius distance of {distance:.3g}.",
)

CDS_CURVES = Reason(
    "cds_curves",
    "info",
    "The one-year PD of {names} is bootstrapped from several tenors of CDS.",
)
CDS_RULE_CHANGES = Reason(
    "cds_rule_changes",
    "warning",
    "In the last {days} days, {names} had a CDS curve on some days and a lone quote on others. The "
    "two give different PDs, so a move may come from that alone. Give the same tenors every day.",
)
CDS_CURVE_INCONSISTENT = Reason(
    "cds_curve_inconsistent",
    "warning",
    "No default rate gives back the latest CDS curve of {names}: a quote is too far from the one "
    "before it. The PD takes the nearest that is possible. Check the short tenors.",
)
TENORS_AS_ENTITIES = Reason(
    "tenors_as_entities",
    "warning",
    "{names} differ only by a tenor, and are counted as different entities. Put them in one "
    "table, add a column tenor_years, or give each file its tenor_years in `constants`.",
    gap_rank=70,
)
