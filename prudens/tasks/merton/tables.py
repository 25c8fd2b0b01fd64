"""Result tables of the merton model."""

from functools import partial

from prudens.schemas.results.common import wording
from prudens.schemas.results.fields import field, fields
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import (
    amount,
    count,
    day,
    error_of,
    flag,
    fraction,
    number,
    probability,
    range_of,
    text,
    with_error,
)

_table = partial(ResultTable, model="merton")

_SOURCES = ("merton", "cds", "supplied")
_PD = field("pd", "One-year risk-neutral probability of default.")

_SOLVED = (
    *fields("equity", "equity_vol", "default_point", "asset_value", "asset_vol"),
    field("distance_to_default"),
    _PD,
    *fields("cds_pd", "pd_gap"),
)
_EXPECTED = field("expected_loss", "Mean loss over one year; exact, not simulated.")
_ERRORS = (error_of(field("var")), error_of(field("es")))
_LOSSES = (_EXPECTED, *fields("var", "es"), *_ERRORS)
_VAR_SHARE = with_error(field("var_share", "`var` over the holder's total assets, where known."))

MERTON = _table(
    "merton",
    "Each listed entity's assets, distance to default and PD on the run's date.",
    (
        field("entity"),
        *_SOLVED,
        number("log10_pd", "Base-10 logarithm of `pd`; accurate even where `pd` rounds to 0."),
        number("simple_distance", "(Assets - default point) / (assets x their volatility)."),
        fraction("rate", "Yearly risk-free rate used."),
        *fields("returns", "price_date", "balance_date"),
        *range_of(_PD, "the volatility"),
    ),
    key=("entity",),
    first_columns=("pd", "distance_to_default", "cds_pd"),
)

MERTON_HISTORY = _table(
    "merton_history",
    "The same on each trading day and on the run's date, from what was known on that day.",
    (field("entity"), day("date", "Day of the estimate."), *_SOLVED),
    key=("entity", "date"),
    first_columns=("pd", "distance_to_default"),
)

EARLY_WARNINGS = _table(
    "early_warnings",
    "The early-warning alerts that stand on the run's date.",
    (
        field("entity"),
        text("kind", "A high PD, a fast rise or a low rating.", "level", "change", "rating"),
        text("source", "Which PD raised it.", *_SOURCES, optional=True),
        day("since", "First day of the spell, within the stored history.", optional=True),
        field("pd", "One-year PD now.", optional=True),
        probability("earlier_pd", "For `change`: the PD that it rose from.", optional=True),
        field("rating", "For `rating`: the agency rating.", optional=True),
        *wording("alert"),
    ),
    key=("entity", "kind"),
    main=True,
)

EARLY_WARNING_HISTORY = _table(
    "early_warning_history",
    "Every spell of alert on a PD within the stored history, ended or not.",
    (
        field("entity"),
        text("kind", "A high PD or a fast rise.", "level", "change"),
        day("first_day", "First day in alert."),
        day("last_day", "Last day in alert."),
        text("source", "Which PD raised it.", *_SOURCES),
        probability("first_pd", "One-year PD on the first day."),
        probability("peak_pd", "Highest one-year PD on a day in alert."),
        flag("active", "Whether the alert stands on the run's date."),
    ),
    key=("entity", "kind", "first_day"),
)

COUNTERPARTY_VAR = _table(
    "counterparty_var",
    "One-year credit loss on each holder's placements.",
    (
        *fields("holder", "level"),
        field("exposure", "Placements with a current PD: those that `var` and `es` cover."),
        *_LOSSES,
        *_VAR_SHARE,
        probability("mean_lgd", "Mean loss given default, weighted by amount, of all placements."),
        amount("exposure_without_pd", "Placements with no current PD."),
        *with_error(
            amount("var_with_default", "`var` with those in default, if any.", optional=True)
        ),
        *with_error(
            amount("es_with_default", "`es` with those in default, if any.", optional=True)
        ),
        field("total_assets", "The holder's total assets, where known.", optional=True),
        fraction("share_in_banks", "All placements in banks over total assets.", optional=True),
    ),
    key=("holder", "level"),
    main=True,
)

COUNTERPARTY_EXPOSURES = _table(
    "counterparty_exposures",
    "What counterparty VaR assumes of each holder's placements.",
    (
        *fields("holder", "entity"),
        text("seniority", "Rank of the claim; `unspecified` where none is given."),
        field("exposure", "Amount placed."),
        field("rating", "The counterparty's agency rating.", optional=True),
        text("source", "Where the PD comes from.", *_SOURCES, optional=True),
        field("pd", "One-year PD; empty where there is no current one.", optional=True),
        day("pd_date", "Day of that PD.", optional=True),
        probability("lgd_mean", "Mean loss given default."),
        fraction("lgd_sd", "Standard deviation of the loss given default."),
    ),
    key=("holder", "entity", "seniority"),
)

COUNTERPARTY_CONTRIBUTIONS = _table(
    "counterparty_contributions",
    "Each counterparty's part of a holder's one-year loss. The parts add up to `counterparty_var`.",
    (
        *fields("holder", "level", "entity"),
        field("exposure", "Amount placed."),
        _EXPECTED,
        field("var", "Its mean loss in years whose total is near the VaR."),
        field("es", "Its mean loss in the worst 1 - `level` of years."),
        *_ERRORS,
    ),
    key=("holder", "level", "entity"),
)

COUNTERPARTY_WHAT_IF = _table(
    "counterparty_what_if",
    "One-year credit loss if each holder spread its placements equally over its banks with a PD.",
    (
        field("holder"),
        field("scenario", "`equal_weights` keeps the amount; `share_0.35` places 35% of assets."),
        field("level"),
        fraction("share_in_banks", "`exposure` over total assets, where known.", optional=True),
        field("exposure", "Amount placed in the scenario."),
        *_LOSSES,
        *_VAR_SHARE,
    ),
    key=("holder", "scenario", "level"),
)

COUNTERPARTY_CORRELATIONS = _table(
    "counterparty_correlations",
    "Dependence between each pair of counterparties with a PD, in both orders.",
    (
        *fields("entity", "other_entity"),
        number("correlation", "The copula's correlation, after repair."),
        number("kendall_tau", "Tau-b of the PD histories, where measurable.", optional=True),
        count("common_days", "Days on which both have a PD."),
    ),
    key=("entity", "other_entity"),
)

TABLES = (
    MERTON,
    MERTON_HISTORY,
    EARLY_WARNINGS,
    EARLY_WARNING_HISTORY,
    COUNTERPARTY_VAR,
    COUNTERPARTY_EXPOSURES,
    COUNTERPARTY_CONTRIBUTIONS,
    COUNTERPARTY_WHAT_IF,
    COUNTERPARTY_CORRELATIONS,
)
