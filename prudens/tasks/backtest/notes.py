"""The notes of the backtest model."""

from prudens.schemas.notes import Reason

FAILING = Reason(
    "forecast_failing",
    "alert",
    "The model {subject} is failing its backtest: what happened is too far from its forecasts to "
    "be chance. Do not rely on it alone; the table backtest_record has the figures.",
)
NO_EVENTS = Reason(
    "rankings_not_scored",
    "info",
    "Rankings and alerts are not scored, since no failure is known. List failures in events.",
)
NOT_FOLLOWED = Reason(
    "losses_not_scored",
    "info",
    "The losses that {subject} forecast on {days} are not scored. That needs the register, with "
    "each loan's status, at the start and the end of the horizon, or else loan_losses.",
)
NO_COHORTS = Reason(
    "loans_not_scored",
    "warning",
    "Forecasts of default rates and losses are not scored, as today's cohorts cannot be worked "
    "out: {cause}",
)
