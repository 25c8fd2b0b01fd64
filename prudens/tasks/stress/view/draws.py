"""The stress test's joint simulation: who fails how often, and the system's tail."""

from collections.abc import Iterator, Sequence

import numpy as np

from prudens.report.blocks import Figure, Table
from prudens.report.charts.bars import Bar
from prudens.report.charts.canvas import BLUE, HALF, INK, ORANGE, ROSE, Key
from prudens.report.charts.lines import error_note
from prudens.report.charts.plot import Reference, Series, plot
from prudens.report.charts.scales import Axis, exponents
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import Field, bar_chart, table
from prudens.report.words import bank_name
from prudens.schemas.language import Language
from prudens.schemas.translations import translatable
from prudens.tasks.stress.headlines import stress_tail

# Each channel's name, its column in the waterfall, and its colour.
CHANNELS = {
    "loans": (translatable("Loans"), "loan_loss", BLUE),
    "placements": (translatable("Placements"), "placement_loss", ORANGE),
    "interbank": (translatable("Interbank"), "interbank_loss", ROSE),
}


def horizon_note(t: Language, rows: Sequence[Row]) -> str:
    span = t.months(rows[0].horizon_months) if rows else ""
    return t("Horizon of {span}; ± is one standard error. ", span=span)


def failure_probabilities(report: ReportContext, most: int) -> Iterator[Figure]:
    t, rows = report.t, report.results.rows("stress_banks")
    at_risk = sorted(
        (r for r in rows if r.failure_probability), key=lambda r: -r.failure_probability
    )
    if not at_risk:
        return
    first = at_risk[0]
    direct = Key(t("Directly"), BLUE)
    dragged = Key(t("By contagion"), ROSE)
    target = Key(f"{t('Target')}: {t.level(first.target_probability)}", INK, "tick")
    drawn = [
        Bar(
            bank_name(t, row.bank),
            {direct: row.direct_probability, dragged: row.contagion_probability},
            t.figure(row, "failure_probability", "fraction"),
            {target: row.target_probability},
            row.failure_probability_se,
            row.failure_probability > row.target_probability,
        )
        for row in at_risk[:most]
    ]
    note = t(
        "All channels together, {horizon}; {draws} draws. ± is one standard error.",
        horizon=t.horizon(first.horizon_months),
        draws=t.plain(first.draws),
    )
    title = t("Each bank's probability of failing")
    yield from bar_chart(t, title, note, drawn, "fraction", len(rows))


def system_tail(report: ReportContext) -> Iterator[Figure]:
    t, results = report.t, report.results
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
        axis = Axis("amount", t("Loss, in {unit}", unit=report.unit))
        note = t("Probability of a greater loss {horizon}; logarithmic scale.", horizon=horizon)
        title = t("The system's loss")
        yield Figure(title, note + error_note(t), plot(t, [line], Axis("exponent"), axis, [var]))
    drawn = []
    for row in sorted(results.rows("stress_by_channel", level=system.level), key=lambda r: -r.es):
        name, _, colour = CHANNELS[row.channel]
        shown = t.figure(row, "es", "amount")
        drawn.append(Bar(t(name), {Key("", colour): row.es}, shown, error=row.es_se))
    note = t(
        "Each channel's part of the expected shortfall at {level} {horizon}. ",
        level=level,
        horizon=horizon,
    )
    title = t("Where the tail comes from")
    yield from bar_chart(t, title, note + report.in_unit, drawn, "amount", len(drawn), HALF)


def capital_needed(report: ReportContext) -> list[Table]:
    t, rows = report.t, report.results.rows("stress_banks")
    over = [row for row in rows if row.failure_probability > row.target_probability]
    return table(
        t,
        t("Capital needed to meet the target"),
        horizon_note(t, rows) + report.in_unit,
        sorted(over, key=lambda row: -row.failure_probability),
        [
            Field(t("Bank"), lambda row: report.link(row.bank)),
            Field(t("Probability of failing"), "failure_probability", "fraction"),
            Field("Capital", "capital", "amount"),
            Field(t("Needed"), "capital_needed", "amount"),
            Field(t("Shortfall"), "shortfall", "amount"),
        ],
    )
