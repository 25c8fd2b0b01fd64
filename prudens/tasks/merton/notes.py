"""Notes, alerts and limits of the merton model."""

from prudens.schemas.notes import Reason, Rule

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
UNKNOWN_RATING = Reason(
    "unknown_agency_rating",
    "warning",
    "The ratings of {names} are on no agency's long-term scale, so they raise no alert and choose "
    "no LGD. Write them as AA- or Aa3.",
)
FALLBACK_PD = Reason(
    "fallback_pd",
    "info",
    "Counterparty VaR takes the PD of {names} from {dataset}, for want of its first choice.",
)
STALE_QUOTED_PD = Reason(
    "stale_counterparty_pd",
    "warning",
    "{subject} has no current PD: its last in {dataset}, of {day}, is too old. Give a newer one, "
    "or see merton.{setting}.",
    gap_rank=80,
)
FROZEN_CDS = Reason(
    "frozen_counterparty_cds",
    "warning",
    "Counterparty VaR uses the CDS quote of {subject}, which has not moved since {day}. Check that "
    "it is still traded.",
)
EXPOSURE_WITHOUT_PD = Reason(
    "exposure_without_pd",
    "alert",
    "{subject} has {amount:,.2f} placed with no current PD, at {names}. Its VaR at {percent:g}% is "
    "{without:,.2f} without that, and {with_default:,.2f} with it in default at a mean LGD of "
    "{lgd:.0%}.",
    gap_rank=10,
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
PAPER_LGD = Reason(
    "low_default_lgd",
    "info",
    "Placements lose {mean:.1%} on average in a default, as in Martínez and Ballón, while CDS "
    "quotes assume {quoted:.0%}. Set merton.lgd_mean and merton.lgd_sd to change it.",
)
LGD_BELOW_BETTER_RATING = Reason(
    "lgd_below_better_rating",
    "warning",
    "Under merton.lgd, claims on {names} lose less than they would with a better rating. Check the "
    "rules, and give each counterparty a rating.",
)
SENIORITY_WITHOUT_RULE = Reason(
    "seniority_without_lgd",
    "info",
    "No rule in merton.lgd names the seniority {names}, so it does not change the LGD.",
)
UNKNOWN_NON_BANK = Reason(
    "unknown_non_bank",
    "info",
    "merton.non_banks names {names}, where nobody has a placement. Check the spelling.",
)
NO_HOLDER_ASSETS = Reason(
    "no_holder_assets",
    "info",
    "The share and loss limits are not checked for {names}: balance_sheets gives no current "
    "total_assets.",
)

LEVEL_ALERT = Reason(
    "pd_level",
    "alert",
    "The PD of {subject} is {pd:.2%}, at or above {threshold:.2%}.",
)
CHANGE_ALERT = Reason(
    "pd_change",
    "alert",
    "The PD of {subject} is {pd:.2%}; {days} days before, it was {earlier:.2%}.",
)
RATING_ALERT = Reason(
    "low_rating",
    "alert",
    "{subject} is rated {rating}, below {threshold}.",
)

SHARE_LIMIT = Rule(
    "share_in_banks",
    "fraction",
    "too much placed in banks",
    "{subject} has {value:.1%} of its assets placed in banks; the limit is {limit:.1%}.",
)
LOSS_LIMIT = Rule(
    "counterparty_loss",
    "fraction",
    "counterparty VaR above its limit",
    "The counterparty VaR of {subject} at {percent:g}% is {value:.2%} ± {error:.2%} of its assets; "
    "the limit is {limit:.2%}.",
)
LOSS_LIMIT_WITH_DEFAULT = Rule(
    "counterparty_loss_with_default",
    "fraction",
    "counterparty VaR above its limit if those with no PD default",
    "With its placements that have no PD in default, the counterparty VaR of {subject} at "
    "{percent:g}% is {value:.2%} ± {error:.2%} of its assets; the limit is {limit:.2%}.",
)


RATING_WITHDRAWN = Reason("rating_withdrawn", "alert", "{subject} is no longer rated.")
WORSE_PD_UNUSED = Reason(
    "worse_pd_unused",
    "warning",
    "Losses on {subject} take its PD from {dataset}, {used:.2%}, although {other} gives "
    "{worse:.2%}. merton.pd_source chooses between them.",
    gap_rank=8,
)
