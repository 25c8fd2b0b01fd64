"""Result tables of the market model."""

from prudens.schemas.results.common import wording
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import amount, count, day, flag, fraction, number, probability, text

_ENTITY = text("entity", "Bank or counterparty.")
_MEASURES = (
    amount(
        "equity",
        "Market value of equity. Amounts are empty if they lack an exchange rate.",
        optional=True,
    ),
    amount(
        "debt", "Total assets less capital, or else short-term plus long-term debt.", optional=True
    ),
    number("leverage", "`debt` plus `equity`, over `equity`."),
    number("beta", "Beta on the market for the next day, by GJR-GARCH and DCC.", optional=True),
    probability("lrmes", "Share of `equity` that is lost in the crash.", optional=True),
    amount(
        "srisk", "Capital that is lacking after the crash; negative is a surplus.", optional=True
    ),
    fraction("crash_ratio", "Equity over debt plus equity, after the crash.", optional=True),
    fraction("mes", "Mean loss on the market's worst 5% of the last 252 days.", optional=True),
    fraction(
        "delta_covar",
        "Rise in the market's daily 95% VaR when the entity is at its own, not at its median.",
        optional=True,
    ),
)

MARKET_RISK = ResultTable(
    "market_risk",
    "Each listed entity's market leverage, and what a crash would do to it. With under a year of "
    "daily returns it has only its leverage.",
    (
        _ENTITY,
        *_MEASURES,
        day("price_date", "Day of the market value."),
        day("balance_date", "Date of the balance sheet."),
    ),
    key=("entity",),
    model="market",
    since="0.2.0",
    main=True,
    first_columns=("leverage", "lrmes", "srisk", "crash_ratio", "mes", "delta_covar"),
)

MARKET_HISTORY = ResultTable(
    "market_history",
    "The same on each Friday and on the run's date. Prices and balance sheets are those known on "
    "the day, but the fitted parameters are the run's, so past betas are no forecasts.",
    (_ENTITY, day("date", "Day of the figures."), *_MEASURES),
    key=("entity", "date"),
    model="market",
    since="0.2.0",
    first_columns=("leverage", "lrmes", "srisk"),
)

MARKET_FITS = ResultTable(
    "market_fits",
    "The GJR-GARCH and DCC models behind each beta, of daily log returns as fractions.",
    (
        _ENTITY,
        text("market", "`market_index`, or the listed entities' own.", "market_index", "own"),
        count("returns", "Daily returns in the fit."),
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
    model="market",
    since="0.2.0",
)

MARKET_ALERTS = ResultTable(
    "market_alerts",
    "The alerts from market values that stand on the run's date, beside `early_warnings`.",
    (
        _ENTITY,
        text("kind", "High leverage now, or little equity after the crash.", "leverage", "crash"),
        number("value", "Its `leverage` or `crash_ratio`."),
        day("since", "First day of the spell, within `market_history`."),
        *wording("alert"),
    ),
    key=("entity", "kind"),
    model="market",
    since="0.2.0",
)

TABLES = (MARKET_RISK, MARKET_HISTORY, MARKET_FITS, MARKET_ALERTS)
