"""Joint default of the depositaries (Rodríguez Bruné; Segoviano and Goodhart, 2009)."""

from collections.abc import Iterator

import numpy as np

from prudens.report.blocks import Block, Figure, Prose, Table, Text
from prudens.report.charts.bars import Bar
from prudens.report.charts.canvas import ALARM, BLUE, FULL, GREY, HALF, INK, LIGHT, Key
from prudens.report.charts.heat import heat_map
from prudens.report.charts.lines import error_note, highlight_note, highlighted, log_note
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis, exponents
from prudens.report.context import ReportContext
from prudens.report.ranges import with_range
from prudens.report.rows import Row
from prudens.report.tables import MOST_ON_A_PAGE, Field, bar_chart, cut, table
from prudens.report.view import PageItem
from prudens.report.words import sentence_case
from prudens.schemas.language import Kind
from prudens.schemas.translations import translatable
from prudens.tasks.stability.headlines import has_steady, lead_portfolio
from prudens.tasks.stability.view.portfolios import (
    comparable_portfolios,
    papers_jpod,
    portfolio_name,
    portfolio_tables,
)

_MOST_IN_MATRIX = 28
_MOST_BARS = 12
_MEASURES = {
    "jpod": translatable("JPoD"),
    "bsi": translatable("BSI"),
    "pao": translatable("PAO"),
    "exposure_indicator": translatable("Exposure indicator"),
}
_VERDICTS = {
    "breach": translatable("▲ in breach"),
    "not_assessed": translatable("not assessed"),
}


def board(report: ReportContext) -> Iterator[Block]:
    if lead := lead_portfolio(report.results):
        yield from _introduction(report, lead)
    yield from report.tiles("stability")
    yield from _pds(report)


def section(report: ReportContext) -> Iterator[Block]:
    if lead := lead_portfolio(report.results):
        yield from _joint_history(report, lead)
        yield from _dominoes(report, lead)
        yield from _dependence(report, lead)
    yield from portfolio_tables(report)
    yield from _limits(report)
    yield from _bands(report)


def _introduction(report: ReportContext, lead: Row) -> Iterator[Prose]:
    t = report.t
    members = report.results.rows("domino", portfolio=lead.portfolio, watchlist=False)
    names = t.listing([row.entity for row in members], 6)
    steady = has_steady(lead)
    jpod = with_range(t, lead, "steady_jpod", "fraction") if steady else papers_jpod(t, lead)
    text = t(
        "The probability that {names} all default within a year is {jpod}.", names=names, jpod=jpod
    )
    if steady:
        text += t(
            " That is Prudens's steady estimate, from years of weekly changes. Other "
            "figures follow the paper's method, unless they are called steady."
        )
    if worst := max((r for r in members if r.pao is not None), key=lambda r: r.pao, default=None):
        text += t(
            " If {entity} defaults, another of them does too with probability {pao}.",
            entity=worst.entity,
            pao=with_range(t, worst, "pao", "fraction"),
        )
    if members:
        yield Prose(text)


def _pds(report: ReportContext) -> Iterator[Figure]:
    t, results = report.t, report.results
    names = results.table("weekly_pds")["entity"].unique().to_pylist()
    histories = {name: results.arrays("weekly_pds", entity=name) for name in names}
    names.sort(key=lambda name: -histories[name]["pd"][-1])
    series = [Series(n, histories[n]["date"], exponents(histories[n]["pd"])) for n in names]
    if series:
        note = t("One-year PD, from CDS quotes or as supplied; weekly.")
        yield Figure(
            t("Probability of default (PD)"),
            note
            + highlight_note(t, len(series))
            + log_note(t, min(h["pd"].min() for h in histories.values())),
            plot(t, highlighted(series), Axis("exponent"), width=FULL, height=250, name_ends=True),
        )


def _joint_history(report: ReportContext, lead: Row) -> Iterator[Figure]:
    t, who = report.t, portfolio_name(report.t, lead.portfolio)
    history = report.results.arrays("stability_history", portfolio=lead.portfolio)
    jpod = t("Probability that all default within a year; weekly, logarithmic scale.")
    bsi = t("Defaults expected within a year, given at least one; weekly.")
    noise = t(" By the paper's method, in which much of the movement is noise in the correlations.")
    charts: tuple[tuple[str, str, str, Kind], ...] = (
        ("JPoD", jpod, "log10_jpod", "exponent"),
        ("BSI", bsi, "bsi", "number"),
    )
    for name, note, column, kind in charts:
        if np.isfinite(history[column]).sum() > 1:
            line = Series("", history["date"], history[column], errors=history[f"{column}_se"])
            chart = plot(t, [line], Axis(kind, from_zero=False))
            yield Figure(f"{name}: {who}", note + noise + error_note(t), chart)


def _dominoes(report: ReportContext, lead: Row) -> Iterator[Figure]:
    t, results, who = report.t, report.results, portfolio_name(report.t, lead.portfolio)
    rows = results.rows("domino", portfolio=lead.portfolio)
    series = []
    for row in sorted(rows, key=lambda row: -(row.pao or 0)):
        past = results.arrays("domino_history", portfolio=lead.portfolio, entity=row.entity)
        if np.isfinite(past["pao"]).sum() > 1:
            series.append(Series(row.entity, past["date"], past["pao"], errors=past["pao_se"]))
    if series:
        note = t(
            "Probability that at least one other defaults within the year, given that this one "
            "does; weekly."
        )
        chart = plot(t, highlighted(series), Axis("fraction"), width=FULL, name_ends=True)
        yield Figure(f"PAO: {who}", note + highlight_note(t, len(series)) + error_note(t), chart)
    yield from _exposure_indicator(report, lead.portfolio)


def _exposure_indicator(report: ReportContext, portfolio: str) -> Iterator[Figure]:
    t = report.t
    rows = report.results.rows("domino", portfolio=portfolio)
    rows = [row for row in rows if row.exposure_indicator is not None]
    rows.sort(key=lambda row: -row.exposure_indicator)
    own = Key(t("Placed with it"), BLUE)
    dragged = Key(t("Expected to follow"), LIGHT)
    drawn = [
        Bar(
            row.entity + (" *" if row.watchlist else ""),
            {own: row.share or 0, dragged: row.exposure_indicator - (row.share or 0)},
            t.figure(row, "exposure_indicator", "fraction"),
        )
        for row in rows[:_MOST_BARS]
    ]
    note = t(
        "Share of the placements expected in default within the year, if this entity defaults."
    )
    if any(row.watchlist for row in rows[:_MOST_BARS]):
        note += t(" * On the watchlist.")
    title = f"{t(_MEASURES['exposure_indicator'])}: {portfolio_name(t, portfolio)}"
    return bar_chart(t, title, note, drawn, "fraction", len(rows))


def _dependence(report: ReportContext, lead: Row) -> Iterator[Figure]:
    t, results = report.t, report.results
    portfolio = "all" if results.row("stability", portfolio="all") else lead.portfolio
    members = results.rows("domino", portfolio=portfolio, watchlist=False)
    members.sort(key=lambda row: -(row.systemic_importance or 0))
    names = [row.entity for row in members[:_MOST_IN_MATRIX]]
    rows = [
        row
        for name in names
        for row in results.rows("dependence", portfolio=portfolio, entity=name)
        if row.given in names and row.given != name
    ]
    if not rows:
        return
    note = t(
        "Probability, in percent, that the row defaults within the year if the column does. Those "
        "whose default tells most come first."
    )
    if error := max(row.probability_se for row in rows):
        note += t(" Largest standard error: {shown}.", shown=t.percent(error))
    values = {(row.entity, row.given): row.probability for row in rows}
    chart = heat_map(t, names, names, values, 1)
    title = f"{t('Dependence')}: {portfolio_name(t, portfolio)}"
    yield Figure(title, note + cut(t, _MOST_IN_MATRIX, len(members)), chart)


def _limits(report: ReportContext) -> list[Table]:
    t = report.t

    def verdict(row: Row) -> Text:
        return Text(t(_VERDICTS[row.status]), "bad" if row.status == "breach" else "warn")

    fields = [
        Field(t("Holder"), lambda row: report.link(row.holder)),
        Field(t("Economic group"), "economic_group"),
        Field(t("Rating"), "rating"),
        Field(t("Placed"), "amount", "amount"),
        Field(t("Share of capital"), "share_of_capital", "fraction"),
        Field(t("Limit"), "limit_share", "fraction"),
        Field(t("Verdict"), verdict),
    ]
    rows = [row for row in report.results.rows("placement_limits") if row.status != "pass"]
    title = t("Placements in breach or not assessed")
    return table(t, title, report.in_unit, sorted(rows, key=_nearest_limit), fields, most=30)


def _nearest_limit(row: Row) -> tuple[bool, float, float]:
    return row.status != "breach", -(row.share_of_capital or 0), -row.amount


def _bands(report: ReportContext) -> list[Table]:
    t, comparable = report.t, comparable_portfolios(report.results)

    def value(row: Row) -> str:
        if row.measure == "jpod" and row.portfolio not in comparable:
            return t("not comparable")
        return t.figure(row, "value", "number" if row.measure == "bsi" else "fraction")

    return table(
        t,
        t("Risk bands that ask for more capital"),
        t("One-year horizon. ") + report.in_unit,
        [row for row in report.results.rows("risk_bands") if row.add_on],
        [
            Field(t("Holder"), lambda row: report.link(row.portfolio)),
            Field(t("Measure"), lambda row: t(_MEASURES[row.measure])),
            Field(t("Band"), "band"),
            Field(t("Value"), value, "number"),
            Field(t("Share of placements"), "add_on_share", "fraction"),
            Field(t("Extra capital"), "add_on", "amount"),
        ],
    )


def page(report: ReportContext, holder: str) -> Iterator[PageItem]:
    """Chart a bank's placements against their limits."""
    t = report.t
    rows = sorted(report.results.rows("placement_limits", holder=holder), key=_nearest_limit)
    keys = {
        "pass": Key("", BLUE),
        "breach": Key("", ALARM),
        "not_assessed": Key(sentence_case(t(_VERDICTS["not_assessed"])), GREY),
    }
    limit = Key(t("Limit for its rating"), INK, "tick")
    drawn = [
        Bar(
            row.economic_group,
            {keys[row.status]: row.amount},
            t.number(row.amount) + (f" ({row.rating})" if row.rating else ""),
            {} if row.status == "not_assessed" else {limit: row.limit_share * max(0, row.capital)},
            alarm=row.status == "breach",
        )
        for row in rows[:MOST_ON_A_PAGE]
    ]
    title = t("Placements by economic group")
    for figure in bar_chart(t, title, report.in_unit, drawn, "amount", len(rows), HALF):
        yield PageItem(figure, 30)
