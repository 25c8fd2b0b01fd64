"""Notes, alerts and limits of the merton model."""

from prudens.schemas.notes import Reason, Rule

UNKNOWN_RATING = Reason(
    "unknown_agency_rating",
    "warning",
    "The ratings of {names} are on no agency's long-term scale, so they raise no alert and choose "
    "no LGD. Write them as AA- or Aa3.",
)
EXPOSURE_WITHOUT_PD = Reason(
    "exposure_without_pd",
    "alert",
    "{subject} has {amount:,.2f} placed with no current PD, at {names}. Its VaR at {percent:g}% is "
    "{without:,.2f} without that, and {with_default:,.2f} with it in default at a mean LGD of "
    "{lgd:.0%}.",
    gap_rank=10,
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

PAPER_LGD = Reason(
    "low_default_lgd",
    "info",
    "Only counterparty VaR takes placements to lose {mean:.1%} on average in a default, as in "
    "Martínez and Ballón. CDS quotes assume {quoted:.0%}, and the other models contagion.lgd. Set "
    "merton.lgd_mean and merton.lgd_sd for one loss in all.",
)
