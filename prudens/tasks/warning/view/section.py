"""The ranking's section of the report, and its part of a bank's page."""

from collections import defaultdict
from collections.abc import Iterator

from prudens.report.blocks import Block, Prose
from prudens.report.charts.bars import Bar
from prudens.report.charts.canvas import BLUE, GREEN, GREY, ORANGE, ROSE, Key
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import MOST_FOR_BOARD, MOST_ON_A_PAGE, Field, bar_chart, table
from prudens.report.view import PageItem
from prudens.report.words import bank_name, sentence_case
from prudens.tasks.warning.headlines import is_fitted
from prudens.tasks.warning.view.words import AREAS, RATIOS, reasons, risk

_MOST_LISTED = 40
_COLOURS = dict(zip(AREAS, (BLUE, ORANGE, GREEN, ROSE, GREY), strict=True))


def board(report: ReportContext) -> Iterator[Block]:
    t, results = report.t, report.results
    rows = results.rows("bank_risk")
    yield from report.tiles("warning")
    if not is_fitted(results):
        yield Prose(t("Too few banks have failed to fit a probability. A score only ranks them."))
    used = set(results.table("bank_risk_reasons")["area"].unique().to_pylist())
    if unseen := [t(words).lower() for area, words in AREAS.items() if area not in used]:
        text = t("The balance sheets show nothing of {areas}.", areas=t.listing(unseen))
        yield Prose(text, "warn")
    drawn = [_bar(report, row) for row in rows[:MOST_FOR_BOARD]]
    note = t("Points; the riskiest bank first. ▲ is on watch.")
    yield from bar_chart(t, t("What makes up each score"), note, drawn, "number", len(rows))


def section(report: ReportContext) -> Iterator[Block]:
    t, results = report.t, report.results
    rows = results.rows("bank_risk")
    newest = max(row.balance_date for row in rows)
    yield from table(
        t,
        t("The ranking"),
        t("The table bank_risk has every bank, and bank_risk_reasons every ratio."),
        rows,
        [
            Field(t("Rank"), "rank", "count"),
            Field(t("Bank"), lambda row: report.link(row.bank)),
            Field(t("Fails in a year"), "failure_probability", "fraction"),
            Field(t("Score"), lambda row: t.fixed(row.score, 1), "number", lambda r: r.on_watch),
            Field(
                t("Where it is worse than its peers"),
                lambda row: sentence_case(reasons(t, results, row.bank, 3)) or None,
            ),
            Field(
                t("Older sheet"),
                lambda row: row.balance_date if row.balance_date < newest else None,
                "date",
            ),
        ],
        most=_MOST_LISTED,
    )


def _bar(report: ReportContext, row: Row) -> Bar:
    t, points = report.t, defaultdict[str, float](float)
    for each in report.results.rows("bank_risk_reasons", bank=row.bank):
        points[each.area] += each.points
    parts = {Key(t(AREAS[area]), _COLOURS[area]): points[area] for area in AREAS if area in points}
    return Bar(bank_name(t, row.bank), parts, t.fixed(row.score, 1), alarm=row.on_watch)


def page(report: ReportContext, name: str) -> Iterator[PageItem]:
    t, results = report.t, report.results
    if not (row := results.row("bank_risk", bank=name)):
        return
    sentence = t(
        "On its balance sheet of {day}, it ranks {rank} of {banks} for risk: {risk}.",
        day=t.long_day(row.balance_date),
        rank=t.plain(row.rank),
        banks=t.plain(len(results.table("bank_risk"))),
        risk=risk(t, row),
    )
    yield PageItem(sentence, 55)
    ratios = sorted(results.rows("bank_risk_reasons", bank=name), key=lambda r: -r.excess_points)
    # Growth and a fall in assets are one figure with either sign.
    ratios = [r for r in ratios if r.area != "growth" or r.value is None or r.value >= 0]
    fields = [
        Field(t("Ratio"), lambda row: sentence_case(t(RATIOS[row.indicator]))),
        Field(t("Now"), "value", "fraction"),
        Field(t("A year before"), "earlier_value", "fraction"),
        Field(t("Median bank"), "median", "fraction"),
        Field(t("Banks that do better"), "worse_than", "fraction"),
        Field(t("Points"), lambda row: t.fixed(row.points, 1), "number"),
    ]
    note = t("Those that most set it apart from its peers come first.")
    for block in table(
        t, t("The ratios behind its rank"), note, ratios, fields, most=MOST_ON_A_PAGE
    ):
        yield PageItem(block, 55)
