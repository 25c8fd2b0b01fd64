"""The outlook's section: the system, then the banks, then what lies behind their figures."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Figure, Prose, Table
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import BLUE, FULL, HALF, INK, LIGHT, Chart, Key
from prudens.report.charts.lines import MOST_BARS
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.ranges import span
from prudens.report.rows import Row
from prudens.report.tables import Field, cut, table
from prudens.report.words import bank_name
from prudens.schemas.language import Language
from prudens.tasks.outlook.headlines import bank_rows, system_row
from prudens.tasks.outlook.view.drivers import band_field, cycle, drivers


def board(report: ReportContext) -> Iterator[Block]:
    t = report.t
    if system := system_row(report.results):
        apart = t(" Losses on loans that are already non-performing come on top of these.")
        yield Prose(expectation(report, system) + apart)
        yield from report.tiles("outlook")
    else:
        yield Prose(t("No bank has performing loans that all have a PD, so only PDs are forecast."))
    yield from cycle(report)


def section(report: ReportContext) -> Iterator[Block]:
    t, banks = report.t, bank_rows(report.results)
    if banks:
        note = t("As shares of each bank's performing balance.") + cut(t, MOST_BARS, len(banks))
        chart = _chart(t, [(bank_name(t, row.bank), row) for row in banks[:MOST_BARS]], FULL)
        yield Figure(t("Next year's loan losses, by bank"), note, chart)
        yield from _figures(report, banks)
    yield from drivers(report)


def expectation(report: ReportContext, row: Row) -> str:
    """Say in words what a bank, or the system, should expect."""
    t = report.t
    return t(
        "In the next twelve months {rate} of performing borrowers are expected to default (90% "
        "band: {band}), for a loss of {loss}. In a bad year the loss is {var} (VaR {level}).",
        rate=t.percent(row.default_rate),
        band=span(t, row.default_rate_low, row.default_rate_high, "fraction"),
        loss=report.money(row.expected_loss),
        var=report.money(row.var),
        level=t.level(row.level),
    )


def against_system(report: ReportContext, row: Row) -> Iterator[Figure]:
    t, system = report.t, system_row(report.results)
    if system and system.borrowers > row.borrowers:
        yield Figure(
            t("Next year's loan losses"),
            t("As shares of the performing balance."),
            _chart(t, [(bank_name(t, row.bank), row), (t("All banks"), system)], HALF),
        )


def _chart(t: Language, rows: list[tuple[str, Row]], width: int) -> Chart:
    expected, provisions = Key(t("Expected loss"), BLUE), Key(t("Provisions"), INK, "tick")
    bad = Key(t("Up to VaR {level}", level=t.level(rows[0][1].level)), LIGHT)
    drawn = []
    for name, row in rows:
        mean, var = row.expected_loss / row.balance, row.var / row.balance
        marks = {provisions: row.provisions / row.balance} if hasattr(row, "provisions") else {}
        parts = {expected: mean, bad: max(0.0, var - mean)}
        drawn.append(Bar(name, parts, f"{t.percent(mean)} / {t.percent(var)}", marks))
    return bars(t, drawn, Axis("fraction"), width)


def _figures(report: ReportContext, banks: list[Row]) -> list[Table]:
    t, level = report.t, report.t.level(banks[0].level)
    return table(
        t,
        t("The outlook of each bank"),
        t("Performing loans, over one year. ") + report.in_unit,
        banks,
        [
            Field(t("Bank"), lambda row: report.link(row.bank)),
            Field(t("Balance"), "balance", "amount"),
            Field(t("Default rate"), "default_rate", "fraction"),
            band_field(t, "default_rate"),
            Field(t("LGD"), "lgd", "fraction"),
            Field(t("Expected loss"), "expected_loss", "amount"),
            Field(t("Provisions"), "provisions", "amount"),
            # Its standard error would pass for the error of the forecast, which is far greater.
            Field(f"VaR {level}", lambda row: row.var, "amount"),
            Field(f"ES {level}", "es", "amount"),
            Field(t("Actual capital"), "capital", "amount"),
        ],
    )
