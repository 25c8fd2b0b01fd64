"""The portfolios side by side. JPoDs are shown together only if they come from one matrix."""

from collections.abc import Iterator

from prudens.report.blocks import Table, Text
from prudens.report.context import ReportContext
from prudens.report.ranges import range_cell, range_field, with_range
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.report.words import sentence_case
from prudens.schemas.language import Kind, Language
from prudens.schemas.translations import translatable
from prudens.tasks.stability.headlines import has_steady, lead_portfolio
from prudens.tasks.stability.settings import StabilitySettings

PORTFOLIOS = {"system": translatable("largest depositaries"), "all": translatable("all entities")}


def portfolio_name(t: Language, name: str) -> str:
    return t(PORTFOLIOS[name]) if name in PORTFOLIOS else name


def papers_jpod(t: Language, row: Row) -> str:
    """Write the paper's JPoD, from its logarithm where it has no range or is too small for one."""
    if row.jpod and row.jpod_low is not None:
        return with_range(t, row, "jpod", "fraction")
    return _from_logarithm(t, row)


def _from_logarithm(t: Language, row: Row) -> str:
    return t.percent(0) if row.log10_jpod is None else t.tiny_percent(row.log10_jpod)


def comparable_portfolios(results: Results) -> set[str]:
    """Return the portfolios whose JPoD, by the paper's method, shares the leading one's matrix."""
    shrunk_once = results.section(StabilitySettings).shrink == "always"

    def own_matrix(row: Row) -> list[str] | None:
        # CIMDO fits a posterior to each portfolio, whatever the matrix of its prior.
        if row.method != "cimdo" and (shrunk_once or not row.shrinkage):
            return None
        members = results.rows("domino", portfolio=row.portfolio, watchlist=False)
        return [each.entity for each in members]

    lead = lead_portfolio(results)
    shared = own_matrix(lead) if lead else None
    # A lone entity's JPoD is its PD, under any matrix.
    rows = results.rows("stability")
    return {row.portfolio for row in rows if row.entities == 1 or own_matrix(row) == shared}


def portfolio_tables(report: ReportContext) -> Iterator[Table]:
    t, results = report.t, report.results
    spread = {row.portfolio: row for row in results.rows("placement_concentration")}
    rows, comparable = results.rows("stability"), comparable_portfolios(results)
    rows.sort(key=lambda row: (row.portfolio not in PORTFOLIOS, -(row.steady_jpod or row.jpod)))

    def name(row: Row) -> Text:
        if row.portfolio in PORTFOLIOS:
            return Text(sentence_case(portfolio_name(t, row.portfolio)))
        return report.link(row.portfolio)

    def of_spread(header: str, column: str, kind: Kind) -> Field:
        return Field(header, lambda row: getattr(spread.get(row.portfolio), column, None), kind)

    def jpod(row: Row) -> Text:
        if row.portfolio not in comparable:
            return Text(t("not comparable"), "quiet")
        return Text(_from_logarithm(t, row))

    def jpod_range(row: Row) -> Text | None:
        return range_cell(t, row, "jpod", "fraction") if row.portfolio in comparable else None

    who = [Field(t("Portfolio"), name), Field(t("Entities"), "entities", "count")]
    steady = [
        Field(t("Steady JPoD"), lambda row: Text(t.percent(row.steady_jpod)), "fraction"),
        range_field(t, "steady_jpod", "fraction"),
        Field(t("Steady BSI"), lambda row: row.steady_bsi, "number"),
    ]
    yield from table(
        t,
        t("Every portfolio"),
        t(
            "One-year horizon. Where a row is not one holder's, the amount and concentration are "
            "those of all placements. "
        )
        + report.in_unit,
        rows,
        [
            *who,
            *(steady if any(map(has_steady, rows)) else []),
            of_spread(t("Placed"), "placements", "amount"),
            of_spread("Herfindahl", "herfindahl", "number"),
            of_spread(t("Top five"), "top_five_share", "fraction"),
            of_spread(t("With no PD"), "no_pd_share", "fraction"),
        ],
    )
    note = t("One-year horizon. ")
    if len(comparable) < len(rows):
        note += t(
            "A JPoD that comes from another matrix than the rest is not comparable, and is given "
            "only in the stored table."
        )
    fields = [
        *who,
        Field("JPoD", jpod, "fraction"),
        Field(t("90% range"), jpod_range, "fraction"),
        Field("BSI", lambda row: row.bsi, "number"),
        range_field(t, "bsi", "number"),
    ]
    yield from table(t, t("Every portfolio, by the paper's method"), note, rows, fields)
