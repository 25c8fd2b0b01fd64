"""Result tables of the outlook."""

from dataclasses import replace
from functools import partial

from prudens.schemas.results.fields import Capital, capital, field
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import (
    Column,
    amount,
    count,
    day,
    flag,
    fraction,
    number,
    probability,
    text,
)

_table = partial(ResultTable, model="outlook", since="0.2.0")

# The two ways out of the ratings, as `migration` names them.
DEFAULT, REPAID = "default", "repaid"


def _band(figure: Column, of: str) -> tuple[Column, Column, Column]:
    return (
        figure,
        replace(figure, name=f"{figure.name}_low", doc=f"Lower end of the 90% band of {of}."),
        replace(figure, name=f"{figure.name}_high", doc="Its upper end."),
    )


_FIRST = ("default_rate", "expected_loss", "var", "es")
_HORIZON = number("horizon_months", "Months ahead, from the run's date.", minimum=0)
_FIGURES = (
    field("level"),
    _HORIZON,
    count("borrowers", "Groups and lone borrowers with performing loans, at each of their banks."),
    field("balance", "Balance of those loans, with the part of undrawn lines that counts."),
    *_band(
        probability("default_rate", "Expected share of the borrowers who default in the horizon."),
        "the share that will be observed",
    ),
    amount("defaulted", "Expected balance that defaults."),
    probability("lgd", "Expected loss as a share of that balance.", optional=True),
    field("expected_loss", "Mean loss on the loans that default, whenever it is booked."),
    amount("loss_low", "Lower end of the 90% band of that loss."),
    amount("loss_high", "Its upper end."),
    field("var"),
    amount("var_se", "Its standard error as a simulation, which is no error of the forecast."),
    field("es"),
)

OUTLOOK = _table(
    "outlook",
    "Each bank's losses on today's performing loans that default in the next twelve months.",
    (field("bank"), *_FIGURES, field("provisions"), capital(Capital.BOOK, optional=True)),
    key=("bank", "level"),
    main=True,
    first_columns=_FIRST,
)

OUTLOOK_SYSTEM = _table(
    "outlook_system",
    "The same for those banks together, on the same paths of the cycle.",
    _FIGURES,
    key=("level",),
    main=True,
    first_columns=_FIRST,
)

OUTLOOK_PDS = _table(
    "outlook_pds",
    "Each rating's point-in-time probability of default.",
    (
        field("rating"),
        _HORIZON,
        *_band(
            field("pd", "Probability of default in the horizon, before repayment."),
            "the default rate of a very large cohort",
        ),
        probability("long_run_pd", "The same at the mean default rates of all the cohorts."),
    ),
    key=("rating",),
)

OUTLOOK_CYCLE = _table(
    "outlook_cycle",
    "The cycle: the yearly default rate of the latest cohorts' mix of ratings, past and coming.",
    (
        day("date", "Last day of the period."),
        probability("observed", "What the period's cohorts show; empty ahead.", optional=True),
        *_band(probability("rate", "The estimate or, ahead, the mean forecast."), "the rate"),
    ),
    key=("date",),
)

OUTLOOK_FACTORS = _table(
    "outlook_factors",
    "The macroeconomic series, and whether each has helped to forecast default rates.",
    (
        field("factor"),
        flag("used", "Whether its paths move the default rates."),
        fraction(
            "gain",
            "Share of the squared error of past forecasts that it removes; empty if untested.",
            optional=True,
        ),
        flag("prices_collateral", "Whether mortgage collateral follows it."),
    ),
    key=("factor",),
)

OUTLOOK_LGD = _table(
    "outlook_lgd",
    "Loss given default in the horizon, for a loan with the register's mean `lgd`.",
    (
        number(
            "loan_to_value", "Balance over mortgage collateral; empty if unsecured.", optional=True
        ),
        *_band(probability("lgd", "Mean share of the balance that is lost."), "the year's mean"),
    ),
    key=("loan_to_value",),
)

MIGRATION = _table(
    "migration",
    "Where borrowers of each rating are twelve months later, by the register's latest moves.",
    (
        field("rating", "Rating at the start, after mapping."),
        text("next_rating", f"Rating at the end, or `{DEFAULT}` or `{REPAID}` if that came first."),
        _HORIZON,
        *_band(probability("probability", "Probability of the move."), "the estimate"),
        number("borrowers", "Borrowers seen in the starting rating, summed over the periods."),
    ),
    key=("rating", "next_rating"),
)

TABLES = (
    OUTLOOK,
    OUTLOOK_SYSTEM,
    OUTLOOK_PDS,
    OUTLOOK_CYCLE,
    OUTLOOK_FACTORS,
    OUTLOOK_LGD,
    MIGRATION,
)
