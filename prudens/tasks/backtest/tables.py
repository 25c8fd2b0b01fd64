"""Result tables of the backtest model."""

from functools import partial

from prudens.schemas.results.fields import field
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import count, day, flag, number, probability, text

_table = partial(ResultTable, model="backtest", since="0.2.0")

# From the best to the worst.
VERDICTS = ("too_few", "green", "yellow", "red")

_MODEL = text("model", "The model that made the forecast.")
_WHAT = (
    _MODEL,
    text(
        "measure",
        "What is scored. The last four score a ranking or an alert against failures in `events`.",
        *("default_rate", "expected_loss", "var", "failures", "capital_ratio"),
        *("auc", "average_precision", "hit_rate", "false_alarm_rate"),
    ),
    text(
        "subject",
        "The rating, the bank, or what a ranking goes by; empty for the system.",
        optional=True,
    ),
)
_VERDICT = text("verdict", "A traffic light, or `too_few` outcomes to judge.", *VERDICTS)
_SCORED = (
    number("low", "Lower end of DeLong's 95% interval of an AUC.", optional=True),
    number("high", "Its upper end.", optional=True),
    number("cases", "Borrowers, banks or counterparties that were followed.", optional=True),
    number("events", "Those of them that defaulted or failed.", optional=True),
    field("level", "The VaR's confidence level.", optional=True),
)

BACKTESTS = _table(
    "backtests",
    "Each earlier official forecast whose horizon has passed, beside what happened.",
    (
        *_WHAT,
        day("forecast_date", "Date of the run that made it."),
        number("forecast", "The figure forecast; empty for a ranking.", optional=True),
        number("outcome", "What happened; for a ranking, how well it did."),
        _VERDICT,
        number("naive", "The naive rule's forecast, or how well it did.", optional=True),
        probability(
            "p_value",
            "The chance of so bad an outcome under the forecast; for VaR, an upper bound. For an "
            "AUC, that of falling so far short of the naive rule's.",
            optional=True,
        ),
        *_SCORED,
        number("horizon_months", "The forecast's horizon.", minimum=0),
        text(
            "source",
            "Where the outcome comes from. A `priced_register` has its defaults lose what "
            "`loan_losses` shows.",
            *("cohorts", "register", "priced_register", "loan_losses", "events", "later_run"),
        ),
        flag("provisional", "Whether it counts overdue borrowers who may yet cure."),
        text("forecast_run", "The run that made the forecast."),
    ),
    key=("model", "measure", "subject", "forecast_date"),
    first_columns=("forecast", "outcome", "verdict"),
)

BACKTEST_RECORD = _table(
    "backtest_record",
    "The verdict on each kind of forecast, from those whose horizons do not overlap.",
    (
        *_WHAT,
        count("forecasts", "How many there are."),
        day("first_date", "Date of the first."),
        day("last_date", "Date of the last."),
        number("forecast", "Their mean; empty for a ranking.", optional=True),
        number("outcome", "The mean outcome; for a ranking, how well it did over all dates."),
        _VERDICT,
        number("naive", "The same of the naive rule.", optional=True),
        number("error", "Mean absolute error, where the naive rule has a forecast.", optional=True),
        number("naive_error", "The naive rule's.", optional=True),
        count("misses", "Times that VaR was passed, or a rate was too low at 95%.", optional=True),
        count("naive_misses", "Times that the naive VaR was passed.", optional=True),
        probability("kupiec_p", "Kupiec's test of how often VaR was passed.", optional=True),
        probability("independence_p", "Christoffersen's test of their spacing.", optional=True),
        *_SCORED,
    ),
    key=("model", "measure", "subject"),
    main=True,
    first_columns=("verdict", "forecasts", "forecast", "outcome", "error", "naive_error"),
)

BACKTEST_FAILURES = _table(
    "backtest_failures",
    "Where each entity that failed stood in the last ranking of the year before.",
    (
        field("entity"),
        day("date", "Day of its failure."),
        _MODEL,
        text("subject", "What the ranking goes by."),
        day("forecast_date", "Date of that ranking."),
        count("rank", "How many scored as badly or worse, with itself."),
        count("ranked", "How many were ranked."),
        count("naive_rank", "The same by book capital over assets.", optional=True),
        flag("alerted", "For alerts: whether it was under one.", optional=True),
    ),
    key=("date", "entity", "model", "subject"),
)

TABLES = (BACKTESTS, BACKTEST_RECORD, BACKTEST_FAILURES)
