"""Result tables of the stability model."""

from functools import partial

from prudens.schemas.results.fields import Capital, capital, field, fields
from prudens.schemas.results.table import ResultTable
from prudens.schemas.table import (
    Column,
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

_table = partial(ResultTable, model="stability")

_CORRELATIONS = "the correlations"
_WEEK = day("date", "Day of the weekly observation; the last is the run's date.")
_MEASURES = fields("jpod", "log10_jpod", "bsi")
_JOINT = (*_MEASURES, *map(error_of, _MEASURES))
_STEADY_BSI = number("steady_bsi", "BSI under the steady correlations.", optional=True, minimum=0)
_GIVEN = field("entity", "The entity whose default is given.")
_CONDITIONAL = probability("probability", "P(`entity` defaults within a year | `given` does).")
_EXPOSURE_INDICATOR = probability(
    "exposure_indicator",
    "Share of the placements expected in default within the year, given that it defaults; "
    "empty without placements.",
    optional=True,
)
_IMPORTANCE = probability(
    "systemic_importance",
    "Mean one-year PD of the other members, given that it defaults.",
    optional=True,
)
_VULNERABILITY = probability(
    "vulnerability",
    "Its one-year PD given another member's default, averaged over them; empty on the watchlist.",
    optional=True,
)
_BANDED = number("value", "The measure: a one-year probability or share, or for `bsi` a count.")

STABILITY = _table(
    "stability",
    "Joint default of each portfolio of depositaries. A `jpod` whose matrix was shrunk for that "
    "portfolio cannot be compared with another; `steady_jpod` can.",
    (
        field("portfolio"),
        text("method", "How the measures were computed.", "gaussian", "cimdo", "grid"),
        field("entities"),
        *_JOINT,
        probability("shrinkage", "Weight of the mean correlation in the matrix behind `jpod`."),
        flag("converged", "Whether JPoD, BSI and every PAO reached the precision sought."),
        *range_of(field("jpod"), _CORRELATIONS),
        *range_of(field("bsi"), _CORRELATIONS),
        *with_error(field("steady_jpod")),
        *range_of(field("steady_jpod"), _CORRELATIONS),
        *with_error(_STEADY_BSI),
        *range_of(_STEADY_BSI, _CORRELATIONS),
    ),
    key=("portfolio",),
    first_columns=("steady_jpod", "steady_bsi", "jpod", "bsi"),
)

DEPENDENCE = _table(
    "dependence",
    "The dependence matrix: each member's PD given another's default.",
    (
        field("portfolio"),
        field("entity", "A member of the portfolio."),
        text("given", "The member or watchlist name that defaults."),
        *with_error(_CONDITIONAL),
    ),
    key=("portfolio", "entity", "given"),
)

DOMINO = _table(
    "domino",
    "What each entity's default would mean for a portfolio.",
    (
        field("portfolio"),
        _GIVEN,
        field("pao"),
        _EXPOSURE_INDICATOR,
        error_of(field("pao")),
        error_of(_EXPOSURE_INDICATOR),
        probability("share", "Its share of the placements that are measured.", optional=True),
        flag("watchlist", "Whether it is a watchlist name, and not a member."),
        *with_error(_IMPORTANCE),
        *with_error(_VULNERABILITY),
        *range_of(field("pao"), _CORRELATIONS),
    ),
    key=("portfolio", "entity"),
    main=True,
)

SUBGROUP_JPODS = _table(
    "subgroup_jpods",
    "Joint default of the subgroups of each portfolio.",
    (
        field("portfolio"),
        count("size", "How many entities."),
        text("members", "Their names, in order, parted by ` + `."),
        *with_error(field("jpod")),
        *with_error(field("steady_jpod")),
    ),
    key=("portfolio", "size", "members"),
)

THRESHOLD_CORRELATIONS = _table(
    "threshold_correlations",
    "The correlation matrix of the weekly default thresholds.",
    (
        field("entity", "Row of the matrix."),
        field("other_entity", "Column of the matrix."),
        Column(
            "correlation", "number", "Pearson's; shrunk if `shrink` is always.", "", False, -1, 1
        ),
        number("steady_correlation", "The one behind the steady figures.", optional=True),
    ),
    key=("entity", "other_entity"),
)

PLACEMENT_CONCENTRATION = _table(
    "placement_concentration",
    "How concentrated the placements are. `all` and `system` describe every holder's together.",
    (
        field("portfolio"),
        amount("placements", "Total placed.", minimum=0),
        count("depositaries", "How many entities hold it."),
        probability("herfindahl", "Sum of the squared shares of all depositaries."),
        probability("top_five_share", "Share of the five largest depositaries."),
        probability("no_pd_share", "Share placed with entities that have no current PD."),
        probability("unmeasured_share", "Share with no current PD, or with no correlation."),
    ),
    key=("portfolio",),
)

PLACEMENT_LIMITS = _table(
    "placement_limits",
    "Each holder's placements with each economic group, against the limit for its rating.",
    (
        field("holder"),
        text("economic_group", "The group, or the entity itself if it has none."),
        field("rating", "The worst rating known in the group.", optional=True),
        amount("amount", "Total placed with the group.", minimum=0),
        capital(Capital.BOOK, "It is the holder's.", optional=True),
        fraction("share_of_capital", "Amount over capital, if that is positive.", optional=True),
        fraction("limit_share", "The most allowed, as a share of capital.", optional=True),
        text("status", "The verdict.", "pass", "breach", "not_assessed"),
    ),
    key=("holder", "economic_group"),
    main=True,
    first_columns=("status", "amount", "share_of_capital", "limit_share"),
)

RISK_BANDS = _table(
    "risk_bands",
    "The band of each measure that has bands in the settings.",
    (
        field("portfolio"),
        text("measure", "What is banded.", "jpod", "exposure_indicator", "pao", "bsi"),
        field(
            "entity", "For a measure given an entity: the one that makes it highest.", optional=True
        ),
        *with_error(_BANDED),
        text("band", "The band's name; empty below the first.", optional=True),
        probability("add_on_share", "Extra capital as a share of the placements.", optional=True),
        amount("add_on", "Extra capital required of a holder.", optional=True, minimum=0),
    ),
    key=("portfolio", "measure"),
)

WEEKLY_PDS = _table(
    "weekly_pds",
    "The weekly PDs behind the stability measures, up to the run's date.",
    (
        _WEEK,
        field("entity"),
        text("source", "Where the PD comes from.", "cds", "supplied"),
        field("pd"),
    ),
    key=("entity", "date"),
)

STABILITY_HISTORY = _table(
    "stability_history",
    "JPoD and BSI, week by week, of the portfolios as they are on the run's date.",
    (_WEEK, *fields("portfolio", "entities"), *_JOINT),
    key=("portfolio", "date"),
)

DOMINO_HISTORY = _table(
    "domino_history",
    "Each member's PAO, week by week, in the portfolios as they are on the run's date.",
    (_WEEK, field("portfolio"), _GIVEN, *with_error(field("pao"))),
    key=("portfolio", "entity", "date"),
)

TABLES = (
    STABILITY,
    DEPENDENCE,
    DOMINO,
    SUBGROUP_JPODS,
    THRESHOLD_CORRELATIONS,
    PLACEMENT_CONCENTRATION,
    PLACEMENT_LIMITS,
    RISK_BANDS,
    WEEKLY_PDS,
    STABILITY_HISTORY,
    DOMINO_HISTORY,
)
