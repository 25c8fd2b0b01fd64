"""Today's loans in each past period, and in the named scenarios."""

from collections.abc import Iterator

from prudens.report.blocks import Figure, Table, Text
from prudens.report.charts.canvas import ALARM, FULL, HALF, INK, LIGHT
from prudens.report.charts.plot import Reference, Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.report.words import bank_name
from prudens.tasks.credit.view.words import cover_name, surplus_field, var_name


def historical_simulation(
    report: ReportContext, bank: str | None, level: float
) -> Iterator[Figure]:
    t, level = report.t, report.results.nearest_level("credit_scenarios", level)
    rows = report.results.rows("credit_scenarios", bank=bank, level=level)
    rows = [row for row in rows if row.date and row.var_share is not None]
    if len(rows) < 2:
        return
    series = []
    for short, label, colour in (
        (False, t("VaR, covered"), LIGHT),
        (True, t("VaR, not covered"), ALARM),
    ):
        if some := [row for row in rows if (row.surplus < 0) == short]:
            days, shares = [row.date for row in some], [row.var_share for row in some]
            series.append(Series(label, days, shares, colour, "box"))
    share = rows[0].var_share + rows[0].surplus_share
    cover = Reference(f"{cover_name(t)}: {t.percent(share)}", share, INK, "line")
    var = var_name(t, rows[0])
    note = t(
        "{var} on today's loans if each past period recurred, as a share of exposure.", var=var
    )
    title = t("Historical simulation")
    if bank is None:
        title += t(": all banks")
    width, height = (FULL, 200) if bank is None else (HALF, 170)
    chart = plot(t, series, Axis("fraction"), references=[cover], width=width, height=height)
    yield Figure(title, note, chart)


def cycle(report: ReportContext, level: float) -> list[Table]:
    t, level = report.t, report.results.nearest_level("credit_cycle", level)
    rows = report.results.rows("credit_cycle", level=level)
    rows.sort(key=lambda row: (row.bank is not None, row.min_surplus))

    def deficits(row: Row) -> Text:
        return Text(f"{row.deficits} / {row.periods}", "bad" if row.deficits else "plain")

    return table(
        t,
        t("Each bank through the past cycle"),
        t("Shares of exposure") + f"; {var_name(t, rows[0])}." if rows else "",
        rows,
        [
            Field(t("Bank"), lambda row: report.link(row.bank or t("System"))),
            Field(t("Periods not covered"), deficits, "count"),
            Field(t("Mean VaR"), "mean_var", "fraction"),
            Field(t("Cover"), "cover", "fraction"),
            Field(t("Mean surplus"), "mean_surplus", "fraction"),
            Field(t("Worst surplus"), "min_surplus", "fraction"),
            Field(t("Worst period"), "worst_period", "date"),
        ],
    )


def overlaid(report: ReportContext, level: float) -> list[Table]:
    t, results = report.t, report.results
    rows = results.rows(
        "credit_scenarios", date=None, level=results.nearest_level("credit_scenarios", level)
    )
    system = [row for row in rows if row.bank is None]

    def short(scenario: Row) -> str:
        names = [
            r.bank for r in rows if r.scenario == scenario.scenario and r.bank and r.surplus < 0
        ]
        return t.listing([bank_name(t, name) for name in names]) or t("none")

    return table(
        t,
        t("Named scenarios"),
        f"{var_name(t, system[0])}. {report.in_unit}" if system else "",
        system,
        [
            Field(t("Scenario"), "scenario"),
            Field(t("Expected loss"), "expected_loss", "amount"),
            Field("VaR", "var", "amount"),
            surplus_field(t),
            Field(t("Banks not covered"), short),
        ],
    )
