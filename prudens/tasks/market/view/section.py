"""The market model's section of the report, and its part of an entity's page."""

from collections.abc import Iterator

import numpy as np

from prudens.report.blocks import Block, Figure, Prose, Table
from prudens.report.charts.bars import Bar
from prudens.report.charts.canvas import BLUE, HALF, INK, Key
from prudens.report.charts.plot import Reference, Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.rows import Row, Tables
from prudens.report.tables import MOST_FOR_BOARD, Field, bar_chart, table
from prudens.report.view import PageItem
from prudens.tasks.market.headlines import by_srisk, index_used, total_srisk
from prudens.tasks.market.settings import MarketSettings


def by_leverage(results: Tables) -> list[Row]:
    return sorted(results.rows("market_risk"), key=lambda row: -row.leverage)


def board(report: ReportContext) -> Iterator[Block]:
    yield Prose(" ".join(_introduction(report)))
    yield from report.tiles("market")
    yield from _shortfalls(report)
    yield from _system_history(report)


def _introduction(report: ReportContext) -> Iterator[str]:
    t, results = report.t, report.results
    highest = [f"{row.entity} ({t.fixed(row.leverage, 1)})" for row in by_leverage(results)[:3]]
    yield t("Market leverage is highest at {names}.", names=t.listing(highest))
    fitted, crash = by_srisk(results), t.level(results.section(MarketSettings).crash)
    if short := [row.entity for row in fitted if row.srisk > 0]:
        yield t(
            "If the market fell {crash}, the listed entities would lack {amount} of capital, above "
            "all {names}.",
            crash=crash,
            amount=report.money(total_srisk(fitted)),
            names=t.listing(short[:3]),
        )
    elif fitted:
        yield t("If the market fell {crash}, none would lack capital.", crash=crash)
    if unfitted := [row.entity for row in results.rows("market_risk", srisk=None)]:
        yield t("There is no SRISK for {names}.", names=t.listing(unfitted))
    if index_used(results) == "own":
        yield t("The market is the listed entities' own index, weighted by value.")


def _shortfalls(report: ReportContext) -> Iterator[Figure]:
    t, short = report.t, [row for row in by_srisk(report.results) if row.srisk > 0]
    drawn = [
        Bar(row.entity, {Key("", BLUE): row.srisk}, t.number(row.srisk))
        for row in short[:MOST_FOR_BOARD]
    ]
    title = t("Capital lacking in a crash (SRISK)")
    return bar_chart(t, title, report.in_unit, drawn, "amount", len(short), HALF)


def _system_history(report: ReportContext) -> Iterator[Figure]:
    t, history = report.t, report.results["market_history"].dropna(subset="srisk")
    total = history["srisk"].clip(lower=0).groupby(history["date"]).sum()
    if len(total) > 1 and total.any():
        series = Series("", total.index.to_numpy("datetime64[D]"), total.to_numpy())
        note = t("Weekly, for the entities that have one today, with today's parameters. ")
        chart = plot(t, [series], Axis("amount"))
        yield Figure(t("Total SRISK over time"), note + report.in_unit, chart)


def section(report: ReportContext) -> list[Table]:
    t = report.t
    alerts = {(row.entity, row.kind) for row in report.results.rows("market_alerts")}
    return table(
        t,
        t("Listed entities at market value"),
        t(
            "LRMES is the share of equity lost in the crash, and a negative SRISK is a surplus. "
            "MES is the entity's loss on the market's worst days; ΔCoVaR is what its own bad day "
            "adds to the market's VaR. ▲ marks an alert. "
        )
        + report.in_unit,
        by_leverage(report.results),
        [
            Field(t("Entity"), lambda row: report.link(row.entity)),
            Field(t("Market value"), "equity", "amount"),
            Field(t("Leverage"), "leverage", "number", lambda r: (r.entity, "leverage") in alerts),
            Field("Beta", "beta", "number"),
            Field("LRMES", "lrmes", "fraction"),
            Field(
                t("Equity in a crash"),
                "crash_ratio",
                "fraction",
                lambda row: (row.entity, "crash") in alerts,
            ),
            Field("SRISK", "srisk", "amount"),
            Field("MES", "mes", "fraction"),
            Field("ΔCoVaR", "delta_covar", "fraction"),
        ],
    )


def page(report: ReportContext, name: str) -> Iterator[PageItem]:
    t, results = report.t, report.results
    if not (row := results.row("market_risk", entity=name)):
        return
    if alerts := results.rows("market_alerts", entity=name):
        yield PageItem(Prose(" ".join(map(t.message, alerts)), "warn"), 0)
    settings = results.section(MarketSettings)
    if row.srisk is not None:
        yield PageItem(
            t(
                "A fall of {crash} in the market would take {lrmes} of its market value; its SRISK "
                "is {srisk}.",
                crash=t.level(settings.crash),
                lrmes=t.percent(row.lrmes),
                srisk=t.number(row.srisk),
            ),
            60,
        )
    history = results.arrays("market_history", entity=name)
    if len(days := history["date"]) > 1:
        series = [Series(t("At market prices"), days, 1 / history["leverage"])]
        if np.isfinite(history["crash_ratio"]).any():
            series.append(Series(t("After a crash"), days, history["crash_ratio"], INK, "dashed"))
        kept = f"{t('SRISK starts below')} {t.level(settings.capital_ratio)}"
        reference = Reference(kept, settings.capital_ratio, INK, "dotted")
        chart = plot(t, series, Axis("fraction"), references=[reference], height=150)
        yield PageItem(Figure(t("Market value as a share of assets"), t("Weekly."), chart), 60)
