"""The stress test's joint simulation: who fails how often, and the system's tail."""

from collections.abc import Iterator, Sequence

import numpy as np

from prudens.report.blocks import Block, Figure, Table
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import BLUE, HALF, INK, ORANGE, ROSE, Key
from prudens.report.charts.plot import Reference, Series, plot
from prudens.report.charts.scales import Axis, exponents
from prudens.report.edition import Edition
from prudens.report.language import Language
from prudens.report.measures import stress_tail
from prudens.report.results import Row
from prudens.report.sections.lines import MOST_BARS, error_note
from prudens.report.tables import Field, cut, table
from prudens.report.words import word

# Each channel's column in the waterfall, and its colour.
CHANNELS = {
    "loans": ("loan_loss", BLUE),
    "placements": ("placement_loss", ORANGE),
    "interbank": ("interbank_loss", ROSE),
}


def simulation(edition: Edition) -> Iterator[Block]:
    yield from _failure_probabilities(edition)
    yield from _capital_needed(edition)
    yield from _tail(edition)


def horizon_note(t: Language, rows: Sequence[Row]) -> str:
    span = t.count(rows[0].horizon_months, "month") if rows else ""
    return t(
        f"Horizon of {span}; ± is one standard error. ",
        f"Horizonte de {span}; ± es un error estándar. ",
    )


def _failure_probabilities(edition: Edition) -> Iterator[Figure]:
    t, rows = edition.t, edition.results.rows("stress_banks")
    at_risk = sorted(
        (r for r in rows if r.failure_probability), key=lambda r: -r.failure_probability
    )
    if not at_risk:
        return
    first = at_risk[0]
    direct = Key(t("Directly", "Directamente"), BLUE)
    dragged = Key(t("By contagion", "Por contagio"), ROSE)
    target = Key(f"{t('Target', 'Objetivo')}: {t.level(first.target_probability)}", INK, "tick")
    drawn = [
        Bar(
            row.bank,
            {direct: row.direct_probability, dragged: row.contagion_probability},
            t.figure(row, "failure_probability", "fraction"),
            {target: row.target_probability},
            row.failure_probability_se,
            row.failure_probability > row.target_probability,
        )
        for row in at_risk[:MOST_BARS]
    ]
    horizon, draws = t.horizon(first.horizon_months), t.plain(first.draws)
    note = t(
        f"All channels together, {horizon}; {draws} draws. ± is one standard error.",
        f"Con todos los canales, {horizon}; {draws} simulaciones. ± es un error estándar.",
    )
    title = t("Each bank's probability of failing", "Probabilidad de quiebra de cada banco")
    yield Figure(title, note + cut(t, len(drawn), len(rows)), bars(t, drawn, Axis("fraction")))


def _tail(edition: Edition) -> Iterator[Figure]:
    t, results = edition.t, edition.results
    if (system := stress_tail(results)) is None:
        return
    horizon, level = t.horizon(system.horizon_months), t.level(system.level)
    tail = results.arrays("stress_distribution")
    seen = tail["probability"] > 0
    if seen.sum() > 1:
        chances = tail["probability"][seen]
        errors = tail["probability_se"][seen] / (chances * np.log(10))
        line = Series("", tail["loss"][seen], exponents(chances), errors=errors)
        var = Reference(
            f"VaR {level}: {t.figure(system, 'var', 'amount')}", system.var, upright=True
        )
        axis = Axis("amount", t(f"Loss, in {edition.unit}", f"Pérdida, en {edition.unit}"))
        note = t(
            f"Probability of a greater loss {horizon}; logarithmic scale.",
            f"Probabilidad de una pérdida mayor {horizon}; escala logarítmica.",
        )
        title = t("The system's loss", "La pérdida del sistema")
        yield Figure(title, note + error_note(t), plot(t, [line], Axis("exponent"), axis, [var]))
    drawn = [
        Bar(
            word(t, "channel", row.channel),
            {Key("", CHANNELS[row.channel][1]): row.es},
            t.figure(row, "es", "amount"),
            error=row.es_se,
        )
        for row in sorted(
            results.rows("stress_by_channel", level=system.level), key=lambda r: -r.es
        )
    ]
    if drawn:
        note = t(
            f"Each channel's part of the expected shortfall at {level} {horizon}. ",
            f"Parte de cada canal en la pérdida esperada en la cola (ES) al {level} {horizon}. ",
        )
        title = t("Where the tail comes from", "De dónde viene la cola")
        yield Figure(title, note + edition.in_unit, bars(t, drawn, Axis("amount"), HALF))


def _capital_needed(edition: Edition) -> list[Table]:
    t, rows = edition.t, edition.results.rows("stress_banks")
    over = [row for row in rows if row.failure_probability > row.target_probability]
    return table(
        t,
        t("Capital needed to meet the target", "Capital necesario para cumplir el objetivo"),
        horizon_note(t, rows) + edition.in_unit,
        sorted(over, key=lambda row: -row.failure_probability),
        [
            Field(t("Bank", "Banco"), lambda row: edition.link(row.bank)),
            Field(
                t("Probability of failing", "Probabilidad de quiebra"),
                "failure_probability",
                "fraction",
            ),
            Field("Capital", "capital", "amount"),
            Field(t("Needed", "Necesario"), "capital_needed", "amount"),
            Field(t("Shortfall", "Déficit"), "shortfall", "amount"),
        ],
    )
