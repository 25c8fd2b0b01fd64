"""Result tables of the merton model."""

from prudens.schemas.results.common import wording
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
    text,
    with_error,
)
from prudens.tasks.shared.ranges import range_of

_ENTITY = text("entity", "Bank or counterparty.")
_HOLDER = text("holder", "Who owns the placements.")
_LEVEL = probability("level", "Confidence level.")
_SOURCES = ("merton", "cds", "supplied")
_PD = probability("pd", "One-year risk-neutral probability of default.")

_SOLVED = (
    amount("equity", "Market value of equity."),
    fraction("equity_vol", "Yearly volatility of equity."),
    amount("default_point", "Debt below which assets mean default."),
    amount("asset_value", "Implied market value of assets."),
    fraction("asset_vol", "Implied yearly volatility of assets."),
    number("distance_to_default", "d2, in standard deviations over one year."),
    _PD,
)
_BESIDE_CDS = (
    probability("cds_pd", "One-year PD implied by a current CDS quote.", optional=True),
    fraction("pd_gap", "`pd` less `cds_pd`.", optional=True),
)
_EXPECTED = amount("expected_loss", "Mean loss over one year; exact, not simulated.")
_VAR = amount("var", "Loss over one year that is passed with probability 1 - `level`.")
_ES = amount("es", "Expected shortfall: mean loss in the worst 1 - `level` of years.")
_ERRORS = (error_of(_VAR), error_of(_ES))
_LOSSES = (_EXPECTED, _VAR, _ES, *_ERRORS)
_VAR_SHARE = with_error(
    fraction("var_share", "`var` over the holder's total assets, where known.", optional=True)
)

MERTON = ResultTable(
    "merton",
    "Each listed entity's assets, distance to default and PD on the run's date.",
    (
        _ENTITY,
        *_SOLVED,
        *_BESIDE_CDS,
        number("log10_pd", "Base-10 logarithm of `pd`; accurate even where `pd` rounds to 0."),
        number("simple_distance", "(Assets - default point) / (assets x their volatility)."),
        fraction("rate", "Yearly risk-free rate used."),
        count("returns", "Daily returns behind the volatility."),
        day("price_date", "Day of the market value."),
        day("balance_date", "Date of the balance sheet."),
        *range_of(_PD, "the volatility"),
    ),
    key=("entity",),
    model="merton",
    first_columns=("pd", "distance_to_default", "cds_pd"),
)

MERTON_HISTORY = ResultTable(
    "merton_history",
    "The same on each trading day and on the run's date, from what was known on that day.",
    (_ENTITY, day("date", "Day of the estimate."), *_SOLVED, *_BESIDE_CDS),
    key=("entity", "date"),
    model="merton",
    first_columns=("pd", "distance_to_default"),
)

EARLY_WARNINGS = ResultTable(
    "early_warnings",
    "The early-warning alerts that stand on the run's date.",
    (
        _ENTITY,
        text("kind", "A high PD, a fast rise or a low rating.", "level", "change", "rating"),
        text("source", "Which PD raised it.", *_SOURCES, optional=True),
        day("since", "First day of the spell, within the stored history.", optional=True),
        probability("pd", "One-year PD now.", optional=True),
        probability("earlier_pd", "For `change`: the PD that it rose from.", optional=True),
        text("rating", "For `rating`: the agency rating.", optional=True),
        *wording("alert"),
    ),
    key=("entity", "kind"),
    model="merton",
    main=True,
)

EARLY_WARNING_HISTORY = ResultTable(
    "early_warning_history",
    "Every spell of alert on a PD within the stored history, ended or not.",
    (
        _ENTITY,
        text("kind", "A high PD or a fast rise.", "level", "change"),
        day("first_day", "First day in alert."),
        day("last_day", "Last day in alert."),
        text("source", "Which PD raised it.", *_SOURCES),
        probability("first_pd", "One-year PD on the first day."),
        probability("peak_pd", "Highest one-year PD on a day in alert."),
        flag("active", "Whether the alert stands on the run's date."),
    ),
    key=("entity", "kind", "first_day"),
    model="merton",
)

COUNTERPARTY_VAR = ResultTable(
    "counterparty_var",
    "One-year credit loss on each holder's placements.",
    (
        _HOLDER,
        _LEVEL,
        amount("exposure", "Placements with a current PD: those that `var` and `es` cover."),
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
        amount("total_assets", "The holder's total assets, where known.", optional=True),
        fraction("share_in_banks", "All placements in banks over total assets.", optional=True),
    ),
    key=("holder", "level"),
    model="merton",
    main=True,
)

COUNTERPARTY_EXPOSURES = ResultTable(
    "counterparty_exposures",
    "What counterparty VaR assumes of each holder's placements.",
    (
        _HOLDER,
        _ENTITY,
        text("seniority", "Rank of the claim; `unspecified` where none is given."),
        amount("exposure", "Amount placed."),
        text("rating", "The counterparty's agency rating.", optional=True),
        text("source", "Where the PD comes from.", *_SOURCES, optional=True),
        probability("pd", "One-year PD; empty where there is no current one.", optional=True),
        day("pd_date", "Day of that PD.", optional=True),
        probability("lgd_mean", "Mean loss given default."),
        fraction("lgd_sd", "Standard deviation of the loss given default."),
    ),
    key=("holder", "entity", "seniority"),
    model="merton",
)

COUNTERPARTY_CONTRIBUTIONS = ResultTable(
    "counterparty_contributions",
    "Each counterparty's part of a holder's one-year loss. The parts add up to `counterparty_var`.",
    (
        _HOLDER,
        _LEVEL,
        _ENTITY,
        amount("exposure", "Amount placed."),
        _EXPECTED,
        amount("var", "Its mean loss in years whose total is near the VaR."),
        amount("es", "Its mean loss in the worst 1 - `level` of years."),
        *_ERRORS,
    ),
    key=("holder", "level", "entity"),
    model="merton",
)

COUNTERPARTY_WHAT_IF = ResultTable(
    "counterparty_what_if",
    "One-year credit loss if each holder spread its placements equally over its banks with a PD.",
    (
        _HOLDER,
        text("scenario", "`equal_weights` keeps the amount; `share_0.35` places 35% of assets."),
        _LEVEL,
        fraction("share_in_banks", "`exposure` over total assets, where known.", optional=True),
        amount("exposure", "Amount placed in the scenario."),
        *_LOSSES,
        *_VAR_SHARE,
    ),
    key=("holder", "scenario", "level"),
    model="merton",
)

COUNTERPARTY_CORRELATIONS = ResultTable(
    "counterparty_correlations",
    "Dependence between each pair of counterparties with a PD, in both orders.",
    (
        _ENTITY,
        text("other_entity", "The other counterparty."),
        number("correlation", "The copula's correlation, after repair."),
        number("kendall_tau", "Tau-b of the PD histories, where measurable.", optional=True),
        count("common_days", "Days on which both have a PD."),
    ),
    key=("entity", "other_entity"),
    model="merton",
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
