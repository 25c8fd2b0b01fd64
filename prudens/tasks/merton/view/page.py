"""A holder's counterparty VaR and a listed entity's PD, for their pages."""

from collections.abc import Iterator

from prudens.report.blocks import Figure, Prose
from prudens.report.charts.bars import Bar
from prudens.report.charts.canvas import BLUE, HALF, Key
from prudens.report.charts.lines import log_note
from prudens.report.context import ReportContext
from prudens.report.ranges import with_range
from prudens.report.tables import MOST_ON_A_PAGE, bar_chart
from prudens.report.view import PageItem
from prudens.tasks.merton.headlines import var_level
from prudens.tasks.merton.view.section import assets_chart, pd_chart


def page(report: ReportContext, name: str) -> Iterator[PageItem]:
    t, results, level = report.t, report.results, var_level(report.results)
    if warnings := results.rows("early_warnings", entity=name):
        yield PageItem(Prose(" ".join(map(t.message, warnings)), "warn"), 0)
    if row := results.row("counterparty_var", holder=name, level=level):
        sentence = t(
            "On {placed} placed with counterparties that have a PD, VaR {level} over one year is "
            "{var}.",
            placed=t.number(row.exposure),
            level=t.level(level),
            var=t.figure(row, "var", "amount"),
        )
        yield PageItem(sentence, 20)
    yield from (PageItem(figure, 20) for figure in _counterparties(report, name))
    if row := results.row("merton", entity=name):
        cds = "" if row.cds_pd is None else f" (CDS: {t.percent(row.cds_pd)})"
        sentence = t(
            "Its one-year Merton PD is {pd}{cds}, at {distance} standard deviations from default.",
            pd=with_range(t, row, "pd", "fraction"),
            cds=cds,
            distance=t.fixed(row.distance_to_default, 2),
        )
        yield PageItem(sentence, 60)
    yield from (PageItem(figure, 60) for figure in _market(report, name))


def _counterparties(report: ReportContext, holder: str) -> Iterator[Figure]:
    t, level = report.t, var_level(report.results)
    rows = report.results.rows("counterparty_contributions", holder=holder, level=level)
    rows = sorted((row for row in rows if row.es > 0), key=lambda row: -row.es)
    drawn = [
        Bar(row.entity, {Key("", BLUE): row.es}, t.figure(row, "es", "amount"), error=row.es_se)
        for row in rows[:MOST_ON_A_PAGE]
    ]
    title = t("Counterparties that add most to the tail")
    note = t("Their part of {es}; simulated. ", es=f"ES {t.level(level)} {t.horizon(12)}")
    return bar_chart(t, title, note + report.in_unit, drawn, "amount", len(drawn), HALF)


def _market(report: ReportContext, entity: str) -> Iterator[Figure]:
    t = report.t
    if chart := assets_chart(report, entity):
        title = t("Assets against the default point")
        yield Figure(title, t("Daily. ") + report.in_unit, chart)
    if chart := pd_chart(report, entity):
        lowest = report.results.arrays("merton_history", entity=entity)["pd"].min()
        note = t("One-year PD; daily.") + log_note(t, lowest)
        yield Figure(t("Merton against CDS"), note, chart)
