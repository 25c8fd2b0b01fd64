"""Merton PDs, early warning and counterparty VaR (Martínez and Ballón)."""

from collections.abc import Iterator

import numpy as np

from prudens.report.blocks import Block, Figure, Prose, Table, Text
from prudens.report.charts.bars import Bar
from prudens.report.charts.canvas import ALARM, BLUE, HALF, INK, ORANGE, THIRD, Chart, Key
from prudens.report.charts.lines import MOST_BARS, log_note
from prudens.report.charts.plot import Reference, Series, plot
from prudens.report.charts.scales import Axis, exponents
from prudens.report.context import ReportContext
from prudens.report.ranges import range_field
from prudens.report.rows import Row
from prudens.report.tables import MOST_FOR_BOARD, Field, bar_chart, table
from prudens.report.words import bank_name
from prudens.schemas.translations import translatable
from prudens.tasks.merton.headlines import limit_vars, var_level
from prudens.tasks.merton.settings import MertonSettings

_MOST_PANELS = 6
_ALERTS = {
    "level": translatable("high PD"),
    "change": translatable("fast rise"),
    "rating": translatable("low rating"),
}


def board(report: ReportContext) -> Iterator[Block]:
    listed, holders = _by_pd(report), limit_vars(report.results)
    if text := " ".join(_introduction(report, listed, holders)):
        yield Prose(text)
    yield from report.tiles("merton")
    if holders:
        yield from _against_limit(report, holders, MOST_FOR_BOARD)
    else:
        yield from _against_cds(report, listed, MOST_FOR_BOARD)


def section(report: ReportContext) -> Iterator[Block]:
    t, listed, holders = report.t, _by_pd(report), limit_vars(report.results)
    yield from _against_cds(report, listed, MOST_BARS)
    riskiest = [row.entity for row in listed[:_MOST_PANELS]]
    if panels := {name: c for name in riskiest if (c := assets_chart(report, name, THIRD))}:
        title = t("Assets against the default point")
        note = t("The entities with the highest PD; daily, each on its own scale. ")
        yield Figure(title, note + report.in_unit, panels)
    yield from _listed(report, listed)
    yield from _against_limit(report, holders, MOST_BARS)
    yield from _holders(report, holders)


def _by_pd(report: ReportContext) -> list[Row]:
    return sorted(report.results.rows("merton"), key=lambda row: -row.pd)


def _introduction(report: ReportContext, listed: list[Row], holders: list[Row]) -> Iterator[str]:
    t = report.t
    if listed:
        names = t.listing([f"{row.entity} ({t.percent(row.pd)})" for row in listed[:3]])
        yield t("Share prices put the one-year PD highest at {names}.", names=names)
    if holders:
        worst = max(holders, key=lambda row: row.var)
        yield t(
            "The largest counterparty VaR is that of {name}: {var} on {exposure} placed, "
            "supposing that a default loses {lgd} on average.",
            name=bank_name(t, worst.holder),
            var=t.figure(worst, "var", "amount"),
            exposure=t.number(worst.exposure),
            lgd=t.percent(worst.mean_lgd),
        )
    if unpriced := sum(row.exposure_without_pd for row in holders):
        amount = report.money(unpriced)
        yield t("VaR leaves out placements of {amount} that have no current PD.", amount=amount)


def _against_cds(report: ReportContext, listed: list[Row], most: int) -> Iterator[Figure]:
    t, threshold = report.t, report.results.section(MertonSettings).alert_pd
    from_shares = Key(t("Merton, from share prices"), BLUE, "dot")
    from_cds = Key(t("From CDS quotes"), ORANGE, "diamond")
    drawn = [
        Bar(
            row.entity,
            {},
            t.percent(row.pd) + ("" if row.cds_pd is None else f" / {t.percent(row.cds_pd)}"),
            {
                from_shares: exponents([row.pd])[0],
                from_cds: None if row.cds_pd is None else exponents([row.cds_pd])[0],
            },
            alarm=row.pd >= threshold,
        )
        for row in listed[:most]
    ]
    if drawn:
        note = t("One-year PD; ▲ marks a Merton PD of {level} or more.", level=t.level(threshold))
        note += log_note(t, listed[:most][-1].pd)
        yield from bar_chart(t, t("Merton against CDS"), note, drawn, "exponent", len(listed))


def assets_chart(report: ReportContext, entity: str, width: int = HALF) -> Chart | None:
    t, history = report.t, report.results.arrays("merton_history", entity=entity)
    if len(days := history["date"]) < 2:
        return None
    point = t("Default point")
    series = [
        Series(t("Market value of assets"), days, history["asset_value"]),
        Series(point, days, history["default_point"], INK, "dashed"),
    ]
    return plot(t, series, Axis("amount", from_zero=False), width=width, height=150)


def pd_chart(report: ReportContext, entity: str) -> Chart | None:
    t, history = report.t, report.results.arrays("merton_history", entity=entity)
    if len(days := history["date"]) < 2:
        return None
    series = [Series("Merton", days, exponents(history["pd"]))]
    if np.isfinite(history["cds_pd"]).any():
        series.append(Series("CDS", days, exponents(history["cds_pd"]), ORANGE))
    threshold = report.results.section(MertonSettings).alert_pd
    label = f"{t('Alert level')}: {t.level(threshold)}"
    alert = Reference(label, exponents([threshold])[0], INK, "dotted")
    return plot(t, series, Axis("exponent"), references=[alert], height=150)


def _listed(report: ReportContext, listed: list[Row]) -> list[Table]:
    t = report.t

    def warnings(row: Row) -> Text | None:
        standing = report.results.rows("early_warnings", entity=row.entity)
        kinds = ", ".join(t(_ALERTS[each.kind]) for each in standing)
        return Text(kinds, "warn") if kinds else None

    return table(
        t,
        t("Listed entities"),
        t("One-year horizon; the distance is in standard deviations. ") + report.in_unit,
        listed,
        [
            Field(t("Entity"), lambda row: report.link(row.entity)),
            Field(t("Equity"), "equity", "amount"),
            Field(t("Assets"), "asset_value", "amount"),
            Field(t.within("column", "Default point"), "default_point", "amount"),
            Field(t("Asset volatility"), "asset_vol", "fraction"),
            Field(t("Distance"), lambda r: t.fixed(r.distance_to_default, 2), "number"),
            Field("PD", "pd", "fraction"),
            range_field(t, "pd", "fraction"),
            Field(t("Early warning"), warnings),
        ],
    )


def _against_limit(report: ReportContext, holders: list[Row], most: int) -> Iterator[Figure]:
    if not holders:
        return
    t, settings = report.t, report.results.section(MertonSettings)
    var = f"VaR {t.level(holders[0].level)} {t.horizon(12)}"
    within = Key(t("VaR, within the limit"), BLUE)
    beyond = Key(t("VaR, above the limit"), ALARM)
    limit = Key(f"{t('Limit')}: {t.level(settings.loss_limit)}", INK, "tick")
    defaulted = Key(t("With those that have no PD in default"), ORANGE, "diamond")
    at_limit = holders[0].level == settings.loss_limit_level
    assessed = [row for row in holders if row.var_share is not None and at_limit]
    drawn = [
        Bar(
            bank_name(t, row.holder),
            {beyond if row.var_share > settings.loss_limit else within: row.var_share},
            t.figure(row, "var_share", "fraction"),
            {
                limit: settings.loss_limit,
                defaulted: row.var_with_default and row.var_with_default / row.total_assets,
            },
            row.var_share_se,
            row.var_share > settings.loss_limit,
        )
        for row in assessed[:most]
    ]
    title = t("Counterparty VaR against its limit")
    note = t(
        "{var}, as a share of the holder's total assets. Simulated; ± is one standard error.",
        var=var,
    )
    yield from bar_chart(t, title, note, drawn, "fraction", len(assessed))
    if others := [row for row in holders if row.var_share is None or not at_limit]:
        why = t("Simulated. The limit is not tested, since total assets are not known. ")
        if not at_limit:
            why = t(
                "Simulated. The limit applies at {level}, which is not among merton.levels. ",
                level=t.level(settings.loss_limit_level),
            )
        plain = Key("", BLUE)
        drawn = [
            Bar(
                bank_name(t, row.holder),
                {plain: row.var},
                t.figure(row, "var", "amount"),
                {defaulted: row.var_with_default},
                row.var_se,
            )
            for row in others[:most]
        ]
        note = f"{var}. {why}{report.in_unit}"
        yield from bar_chart(t, t("Counterparty VaR"), note, drawn, "amount", len(others))


def _holders(report: ReportContext, holders: list[Row]) -> list[Table]:
    t, settings = report.t, report.results.section(MertonSettings)
    level, most = t.level(var_level(report.results)), t.level(settings.share_limit)

    def over(row: Row) -> bool:
        return bool(row.share_in_banks > settings.share_limit)

    return table(
        t,
        t("Each holder's placements"),
        t(
            "VaR and ES at {level} over one year; ± is one standard error. At most {most} of "
            "assets may be placed in banks. ",
            level=level,
            most=most,
        )
        + report.in_unit,
        holders,
        [
            Field(t("Holder"), lambda row: report.link(row.holder)),
            Field(t("Placed, with a PD"), "exposure", "amount"),
            Field(t("With no PD"), lambda row: row.exposure_without_pd or None, "amount"),
            Field(t("Mean LGD"), "mean_lgd", "fraction"),
            Field(t("Expected loss"), "expected_loss", "amount"),
            Field("VaR", "var", "amount"),
            Field("ES", "es", "amount"),
            Field(t("VaR if those default"), "var_with_default", "amount"),
            Field(t("Assets in banks"), "share_in_banks", "fraction", over),
        ],
    )
