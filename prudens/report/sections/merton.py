"""Merton PDs, early warning and counterparty VaR (Martínez and Ballón)."""

from collections.abc import Iterator

import numpy as np

from prudens.report.blocks import Block, Figure, Prose, Table, Text
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import ALARM, BLUE, HALF, INK, ORANGE, THIRD, Chart, Key
from prudens.report.charts.plot import Reference, Series, plot
from prudens.report.charts.scales import Axis, exponents
from prudens.report.edition import Edition
from prudens.report.measures import limit_vars, var_level
from prudens.report.results import Row
from prudens.report.sections.lines import MOST_BARS, log_note
from prudens.report.tables import Field, cut, table
from prudens.report.words import bank_name, word

_MOST_PANELS = 6


def merton(edition: Edition) -> Iterator[Block]:
    t = edition.t
    listed = sorted(edition.results.rows("merton"), key=lambda row: -row.pd)
    holders = limit_vars(edition.results)
    if text := " ".join(_introduction(edition, listed, holders)):
        yield Prose(text)
    yield from edition.tiles("merton")
    yield from _against_cds(edition, listed)
    riskiest = [row.entity for row in listed[:_MOST_PANELS]]
    if panels := {name: c for name in riskiest if (c := assets_chart(edition, name, THIRD))}:
        title = t("Assets against the default point", "Activos frente al punto de incumplimiento")
        note = t(
            "The entities with the highest PD; daily, each on its own scale. ",
            "Las entidades con mayor PD; datos diarios, cada una con su escala. ",
        )
        yield Figure(title, note + edition.in_unit, panels)
    yield from _listed(edition, listed)
    yield from _against_limit(edition, holders)
    yield from _holders(edition, holders)


def _introduction(edition: Edition, listed: list[Row], holders: list[Row]) -> Iterator[str]:
    t = edition.t
    if listed:
        names = t.listing([f"{row.entity} ({t.percent(row.pd)})" for row in listed[:3]])
        yield t(
            f"Share prices put the one-year PD highest at {names}.",
            f"Según el precio de las acciones, la PD a un año es mayor en {names}.",
        )
    if holders:
        worst = max(holders, key=lambda row: row.var)
        var, name = t.figure(worst, "var", "amount"), bank_name(t, worst.holder)
        exposure, lgd = t.number(worst.exposure), t.percent(worst.mean_lgd)
        yield t(
            f"The largest counterparty VaR is that of {name}: {var} on {exposure} placed, "
            f"supposing that a default loses {lgd} on average.",
            f"El mayor VaR de contrapartes es el de {name}: {var} sobre colocaciones por "
            f"{exposure}, "
            f"suponiendo que un incumplimiento pierde {lgd} en promedio.",
        )
    if unpriced := sum(row.exposure_without_pd for row in holders):
        amount = edition.money(unpriced)
        yield t(
            f"VaR leaves out placements of {amount} that have no current PD.",
            f"El VaR excluye colocaciones por {amount} que no tienen PD vigente.",
        )


def _against_cds(edition: Edition, listed: list[Row]) -> Iterator[Figure]:
    t, threshold = edition.t, edition.results.settings.merton.alert_pd
    from_shares = Key(t("Merton, from share prices", "Merton, según las acciones"), BLUE, "dot")
    from_cds = Key(t("From CDS quotes", "Según los CDS"), ORANGE, "diamond")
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
        for row in listed[:MOST_BARS]
    ]
    if drawn:
        note = t(
            f"One-year PD; ▲ marks a Merton PD of {t.level(threshold)} or more.",
            f"PD a un año; ▲ señala una PD de Merton de {t.level(threshold)} o más.",
        )
        yield Figure(
            t("Merton against CDS", "Merton frente a CDS"),
            note + log_note(t, listed[:MOST_BARS][-1].pd) + cut(t, MOST_BARS, len(listed)),
            bars(t, drawn, Axis("exponent")),
        )


def assets_chart(edition: Edition, entity: str, width: int = HALF) -> Chart | None:
    t, history = edition.t, edition.results.arrays("merton_history", entity=entity)
    if len(days := history["date"]) < 2:
        return None
    point = t("Default point", "Punto de incumplimiento")
    series = [
        Series(
            t("Market value of assets", "Valor de mercado de los activos"),
            days,
            history["asset_value"],
        ),
        Series(point, days, history["default_point"], INK, "dashed"),
    ]
    return plot(t, series, Axis("amount", from_zero=False), width=width, height=150)


def pd_chart(edition: Edition, entity: str) -> Chart | None:
    t, history = edition.t, edition.results.arrays("merton_history", entity=entity)
    if len(days := history["date"]) < 2:
        return None
    series = [Series("Merton", days, exponents(history["pd"]))]
    if np.isfinite(history["cds_pd"]).any():
        series.append(Series("CDS", days, exponents(history["cds_pd"]), ORANGE))
    threshold = edition.results.settings.merton.alert_pd
    label = f"{t('Alert level', 'Nivel de alerta')}: {t.level(threshold)}"
    alert = Reference(label, exponents([threshold])[0], INK, "dotted")
    return plot(t, series, Axis("exponent"), references=[alert], height=150)


def _listed(edition: Edition, listed: list[Row]) -> list[Table]:
    t = edition.t

    def warnings(row: Row) -> Text | None:
        standing = edition.results.rows("early_warnings", entity=row.entity)
        kinds = ", ".join(word(t, "alert", each.kind) for each in standing)
        return Text(kinds, "warn") if kinds else None

    return table(
        t,
        t("Listed entities", "Entidades que cotizan"),
        t(
            "One-year horizon; the distance is in standard deviations. ",
            "Horizonte de un año; la distancia se mide en desvíos estándar. ",
        )
        + edition.in_unit,
        listed,
        [
            Field(t("Entity", "Entidad"), lambda row: edition.link(row.entity)),
            Field(t("Equity", "Acciones"), "equity", "amount"),
            Field(t("Assets", "Activos"), "asset_value", "amount"),
            Field(t("Default point", "Punto de incump."), "default_point", "amount"),
            Field(t("Asset volatility", "Volatilidad de activos"), "asset_vol", "fraction"),
            Field(
                t("Distance", "Distancia"), lambda r: t.fixed(r.distance_to_default, 2), "number"
            ),
            Field("PD", "pd", "fraction"),
            Field(t("Early warning", "Alerta temprana"), warnings),
        ],
    )


def _against_limit(edition: Edition, holders: list[Row]) -> Iterator[Figure]:
    if not holders:
        return
    t, settings = edition.t, edition.results.settings.merton
    var = f"VaR {t.level(holders[0].level)} {t.horizon(12)}"
    within = Key(t("VaR, within the limit", "VaR, dentro del límite"), BLUE)
    beyond = Key(t("VaR, above the limit", "VaR, sobre el límite"), ALARM)
    limit = Key(f"{t('Limit', 'Límite')}: {t.level(settings.loss_limit)}", INK, "tick")
    defaulted = Key(
        t("With those that have no PD in default", "Si incumplen las que no tienen PD"),
        ORANGE,
        "diamond",
    )
    at_limit = holders[0].level == settings.loss_limit_level
    assessed = [row for row in holders if row.var_share is not None and at_limit]
    drawn = [
        Bar(
            row.holder,
            {beyond if row.var_share > settings.loss_limit else within: row.var_share},
            t.figure(row, "var_share", "fraction"),
            {
                limit: settings.loss_limit,
                defaulted: row.var_with_default and row.var_with_default / row.total_assets,
            },
            row.var_share_se,
            row.var_share > settings.loss_limit,
        )
        for row in assessed[:MOST_BARS]
    ]
    if drawn:
        note = t(
            f"{var}, as a share of the holder's total assets. Simulated; ± is one standard error.",
            f"{var}, sobre los activos del tenedor. Simulado; ± es un error estándar.",
        )
        yield Figure(
            t("Counterparty VaR against its limit", "VaR de contrapartes frente a su límite"),
            note + cut(t, MOST_BARS, len(assessed)),
            bars(t, drawn, Axis("fraction")),
        )
    if others := [row for row in holders if row.var_share is None or not at_limit]:
        why = t(
            "Simulated. The limit is not tested, since total assets are not known. ",
            "Simulado. No se evalúa el límite, pues se desconocen los activos totales. ",
        )
        if not at_limit:
            level = t.level(settings.loss_limit_level)
            why = t(
                f"Simulated. The limit applies at {level}, which is not among merton.levels. ",
                f"Simulado. El límite rige al {level}, que no está en merton.levels. ",
            )
        plain = Key("", BLUE)
        drawn = [
            Bar(
                row.holder,
                {plain: row.var},
                t.figure(row, "var", "amount"),
                {defaulted: row.var_with_default},
                row.var_se,
            )
            for row in others[:MOST_BARS]
        ]
        note = f"{var}. {why}{edition.in_unit}{cut(t, MOST_BARS, len(others))}"
        yield Figure(
            t("Counterparty VaR", "VaR de contrapartes"), note, bars(t, drawn, Axis("amount"))
        )


def _holders(edition: Edition, holders: list[Row]) -> list[Table]:
    t, settings = edition.t, edition.results.settings.merton
    level, most = t.level(var_level(edition.results)), t.level(settings.share_limit)

    def over(row: Row) -> bool:
        return bool(row.share_in_banks > settings.share_limit)

    return table(
        t,
        t("Each holder's placements", "Colocaciones de cada tenedor"),
        t(
            f"VaR and ES at {level} over one year; ± is one standard error. At most {most} of "
            "assets may be placed in banks. ",
            f"VaR y ES al {level} a un año; ± es un error estándar. En bancos puede colocarse "
            f"hasta {most} de los activos. ",
        )
        + edition.in_unit,
        holders,
        [
            Field(t("Holder", "Tenedor"), lambda row: edition.link(row.holder)),
            Field(t("Placed, with a PD", "Colocado, con PD"), "exposure", "amount"),
            Field(t("With no PD", "Sin PD"), lambda row: row.exposure_without_pd or None, "amount"),
            Field(t("Mean LGD", "LGD media"), "mean_lgd", "fraction"),
            Field(t("Expected loss", "Pérdida esperada"), "expected_loss", "amount"),
            Field("VaR", "var", "amount"),
            Field("ES", "es", "amount"),
            Field(t("VaR if those default", "VaR si esas incumplen"), "var_with_default", "amount"),
            Field(t("Assets in banks", "Activos en bancos"), "share_in_banks", "fraction", over),
        ],
    )
