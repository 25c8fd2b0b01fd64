"""A bank's placements against their limits, for its page."""

from collections.abc import Iterator

from prudens.report.blocks import Figure
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import ALARM, BLUE, GREY, HALF, INK, Key
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.tables import MOST_ON_A_PAGE, cut
from prudens.report.view import PageItem
from prudens.report.words import sentence_case
from prudens.tasks.stability.view.section import VERDICTS, nearest_limit


def page(report: ReportContext, holder: str) -> Iterator[PageItem]:
    t = report.t
    rows = sorted(report.results.rows("placement_limits", holder=holder), key=nearest_limit)
    keys = {
        "pass": Key("", BLUE),
        "breach": Key("", ALARM),
        "not_assessed": Key(sentence_case(t(VERDICTS["not_assessed"])), GREY),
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
    if drawn:
        title = t("Placements by economic group")
        note = report.in_unit + cut(t, MOST_ON_A_PAGE, len(rows))
        yield PageItem(Figure(title, note, bars(t, drawn, Axis("amount"), HALF)), 30)
