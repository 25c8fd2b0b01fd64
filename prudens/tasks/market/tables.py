"""Result tables of the market model."""

from functools import partial

from prudens.schemas.results.common import wording
from prudens.schemas.results.fields import field, fields
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import day, flag, fraction, number, text

_table = partial(ResultTable, model="market", since="0.2.0")

_MEASURES = (
    field(
        "equity",
        "Market value of equity. Amounts are empty if they lack an exchange rate.",
        optional=True,
    ),
    *fields("debt", "leverage", "beta", "lrmes", "srisk", "crash_ratio", "mes", "delta_covar"),
)

MARKET_RISK = _table(
    "market_risk",
    "Each listed entity's market leverage, and what a crash would do to it. With under a year of "
    "daily returns it has only its leverage.",
    (field("entity"), *_MEASURES, *fields("price_date", "balance_date")),
    key=("entity",),
    main=True,
    first_columns=("leverage", "lrmes", "srisk", "crash_ratio", "mes", "delta_covar"),
)

MARKET_HISTORY = _table(
    "market_history",
    "The same on each Friday and on the run's date. Prices and balance sheets are those known on "
    "the day, but the fitted parameters are the run's, so past betas are no forecasts.",
    (field("entity"), day("date", "Day of the figures."), *_MEASURES),
    key=("entity", "date"),
    first_columns=("leverage", "lrmes", "srisk"),
)

MARKET_FITS = _table(
    "market_fits",
    "The GJR-GARCH and DCC models behind each beta, of daily log returns as fractions.",
    (
        field("entity"),
        text("market", "`market_index`, or the listed entities' own.", "market_index", "own"),
        field("returns"),
        number("omega", "Constant of the variance."),
        number("alpha", "Weight of the last squared return."),
        number("gamma", "Its further weight if that return was a fall."),
        number("garch_beta", "Weight of the last variance."),
        number("dcc_a", "Weight of the last shocks in the correlation."),
        number("dcc_b", "Weight of the last correlation."),
        fraction("volatility", "The entity's volatility for the next day."),
        fraction("market_volatility", "The market's."),
        number("correlation", "Their correlation for the next day."),
        flag("converged", "Whether the entity's, the market's and the correlation's fits all did."),
        flag("on_bound", "Whether in any of them a shock never fades."),
    ),
    key=("entity",),
)

MARKET_ALERTS = _table(
    "market_alerts",
    "The alerts from market values that stand on the run's date, beside `early_warnings`.",
    (
        field("entity"),
        text("kind", "High leverage now, or little equity after the crash.", "leverage", "crash"),
        number("value", "Its `leverage` or `crash_ratio`."),
        day("since", "First day of the spell, within `market_history`."),
        *wording("alert"),
    ),
    key=("entity", "kind"),
)

TABLES = (MARKET_RISK, MARKET_HISTORY, MARKET_FITS, MARKET_ALERTS)
