"""Result tables of the stability model."""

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


def _table(name: str, doc: str, key: tuple[str, ...], *columns: Column) -> ResultTable:
    return ResultTable(name, doc, columns, key, model="stability")


def _error_of(column: Column) -> Column:
    doc = f"Standard error of `{column.name}`; 0 where it is not simulated."
    return Column(f"{column.name}_se", "number", doc, column.unit, column.optional, minimum=0)


_PORTFOLIO = text("portfolio", "`all`, `system`, or the holder's name.")
_WEEK = day("date", "Day of the weekly observation; the last is the run's date.")
_ENTITIES = count("entities", "How many entities the measures cover.")
_JPOD = probability("jpod", "Probability that all default within a year; 0 if below 1e-308.")
_LOG10_JPOD = number("log10_jpod", "Its decimal logarithm; empty if it is truly 0.", optional=True)
_BSI = number(
    "bsi",
    "Banking stability index: defaults expected within a year, given at least one.",
    optional=True,
    minimum=0,
)
_JOINT = (_JPOD, _LOG10_JPOD, _BSI, _error_of(_JPOD), _error_of(_LOG10_JPOD), _error_of(_BSI))
_GIVEN = text("entity", "The entity whose default is given.")
_PAO = probability(
    "pao",
    "Probability that at least one other member defaults within the year, given that it does.",
    optional=True,
)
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
    "Joint default of each portfolio of depositaries.",
    ("portfolio",),
    _PORTFOLIO,
    text("method", "How the measures were computed.", "gaussian", "cimdo", "grid"),
    _ENTITIES,
    *_JOINT,
    probability("shrinkage", "Weight of the mean correlation in the matrix behind `jpod`."),
    flag("converged", "Whether JPoD, BSI and every PAO reached the precision sought."),
)

DEPENDENCE = _table(
    "dependence",
    "The dependence matrix: each member's PD given another's default.",
    ("portfolio", "entity", "given"),
    _PORTFOLIO,
    text("entity", "A member of the portfolio."),
    text("given", "The member or watchlist name that defaults."),
    _CONDITIONAL,
    _error_of(_CONDITIONAL),
)

DOMINO = _table(
    "domino",
    "What each entity's default would mean for a portfolio.",
    ("portfolio", "entity"),
    _PORTFOLIO,
    _GIVEN,
    _PAO,
    _EXPOSURE_INDICATOR,
    _error_of(_PAO),
    _error_of(_EXPOSURE_INDICATOR),
    probability("share", "Its share of the placements that are measured.", optional=True),
    flag("watchlist", "Whether it is a watchlist name, and not a member."),
    _IMPORTANCE,
    _error_of(_IMPORTANCE),
    _VULNERABILITY,
    _error_of(_VULNERABILITY),
)

SUBGROUP_JPODS = _table(
    "subgroup_jpods",
    "Joint default of the subgroups of each portfolio.",
    ("portfolio", "size", "members"),
    _PORTFOLIO,
    count("size", "How many entities."),
    text("members", "Their names, in order, parted by ` + `."),
    _JPOD,
    _error_of(_JPOD),
)

THRESHOLD_CORRELATIONS = _table(
    "threshold_correlations",
    "The correlation matrix of the weekly default thresholds.",
    ("entity", "other_entity"),
    text("entity", "Row of the matrix."),
    text("other_entity", "Column of the matrix."),
    Column("correlation", "number", "Pearson's; shrunk if `shrink` is always.", "", False, -1, 1),
)

PLACEMENT_CONCENTRATION = _table(
    "placement_concentration",
    "How concentrated the placements are. `all` and `system` describe every holder's together.",
    ("portfolio",),
    _PORTFOLIO,
    amount("placements", "Total placed.", minimum=0),
    count("depositaries", "How many entities hold it."),
    probability("herfindahl", "Sum of the squared shares of all depositaries."),
    probability("top_five_share", "Share of the five largest depositaries."),
    probability("no_pd_share", "Share placed with entities that have no current PD."),
    probability("unmeasured_share", "Share with no current PD, or with no correlation."),
)

PLACEMENT_LIMITS = _table(
    "placement_limits",
    "Each holder's placements with each economic group, against the limit for its rating.",
    ("holder", "economic_group"),
    text("holder", "Who owns the deposits."),
    text("economic_group", "The group, or the entity itself if it has none."),
    text("rating", "The worst rating known in the group.", optional=True),
    amount("amount", "Total placed with the group.", minimum=0),
    amount("capital", "The holder's capital.", optional=True),
    fraction("share_of_capital", "Amount over capital, if that is positive.", optional=True),
    fraction("limit_share", "The most allowed, as a share of capital.", optional=True),
    text("status", "The verdict.", "pass", "breach", "not_assessed"),
)

RISK_BANDS = _table(
    "risk_bands",
    "The band of each measure that has bands in the settings.",
    ("portfolio", "measure"),
    _PORTFOLIO,
    text("measure", "What is banded.", "jpod", "exposure_indicator", "pao", "bsi"),
    text("entity", "For a measure given an entity: the one that makes it highest.", optional=True),
    _BANDED,
    _error_of(_BANDED),
    text("band", "The band's name; empty below the first.", optional=True),
    probability("add_on_share", "Extra capital as a share of the placements.", optional=True),
    amount("add_on", "Extra capital required of a holder.", optional=True, minimum=0),
)

WEEKLY_PDS = _table(
    "weekly_pds",
    "The weekly PDs behind the stability measures, up to the run's date.",
    ("entity", "date"),
    _WEEK,
    text("entity", "Bank or counterparty."),
    text("source", "Where the PD comes from.", "cds", "supplied"),
    probability("pd", "One-year probability of default."),
)

STABILITY_HISTORY = _table(
    "stability_history",
    "JPoD and BSI, week by week, of the portfolios as they are on the run's date.",
    ("portfolio", "date"),
    _WEEK,
    _PORTFOLIO,
    _ENTITIES,
    *_JOINT,
)

DOMINO_HISTORY = _table(
    "domino_history",
    "Each member's PAO, week by week, in the portfolios as they are on the run's date.",
    ("portfolio", "entity", "date"),
    _WEEK,
    _PORTFOLIO,
    _GIVEN,
    _PAO,
    _error_of(_PAO),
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
