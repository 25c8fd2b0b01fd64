"""Loan losses by CreditRisk+ (Fernández, 2010), against provisions and capital."""

from collections.abc import Iterator

import numpy as np

from prudens.report.blocks import Block, Figure, Prose, Table, Text
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import ALARM, BLUE, FULL, HALF, INK, LIGHT, ORANGE, Key
from prudens.report.charts.plot import Reference, Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.edition import Edition
from prudens.report.language import Language
from prudens.report.measures import adequacy
from prudens.report.results import Row
from prudens.report.sections.calibration import calibration
from prudens.report.sections.lines import MOST_BARS
from prudens.report.tables import Field, cut, table
from prudens.report.words import bank_name, sentence_case, word

_BINS = 60
# Cover beyond this multiple of VaR is left off the chart, which it would flatten.
_FARTHEST_COVER = 4


def credit(edition: Edition) -> Iterator[Block]:
    t, banks = edition.t, adequacy(edition.results)
    if banks:
        yield Prose(_introduction(t, banks))
        yield from edition.tiles("credit")
        yield from _against_cover(edition, banks)
        yield from _verdicts(edition, banks)
        if pooled := edition.results.row("credit_adequacy", bank=None, decisive=True):
            yield from distribution(edition, pooled)
        yield from historical_simulation(edition, None, banks[0].level)
        yield from _cycle(edition, banks[0].level)
        yield from _named_scenarios(edition, banks[0].level)
    else:
        text = t(
            "There are no loans to assess, so no bank's losses are computed or tested.",
            "No hay préstamos que evaluar: no se calculan ni se evalúan pérdidas de ningún banco.",
        )
        yield Prose(text, "warn")
    yield from calibration(edition)


def var_name(t: Language, row: Row) -> str:
    return f"VaR {t.level(row.level)} {t.horizon(row.horizon_months)}"


def cover_name(t: Language) -> str:
    return t("Provisions plus required capital", "Previsiones más capital requerido")


def _introduction(t: Language, banks: list[Row]) -> str:
    short = [bank_name(t, row.bank) for row in banks if row.surplus < 0]
    covered, total = len(banks) - len(short), t.count(len(banks), "bank")
    var, version = var_name(t, banks[0]), word(t, "version", banks[0].model)
    text = t(
        f"Provisions and required capital cover the {var} ({version}) at {covered} of {total}.",
        f"Las previsiones y el capital requerido cubren el {var} ({version}) en {covered} de "
        f"{total}.",
    )
    if short:
        who = t.listing(short, 5)
        text += t(f" They fall short at {who}.", f" No alcanzan en {who}.")
    return text


def _against_cover(edition: Edition, banks: list[Row]) -> Iterator[Figure]:
    t = edition.t
    within = Key(t("VaR, covered", "VaR, cubierto"), BLUE)
    beyond = Key(t("VaR, not covered", "VaR, no cubierto"), ALARM)
    cover = Key(cover_name(t), INK, "tick")
    exposed = [row for row in banks if row.exposure > 0]
    drawn = [
        Bar(
            row.bank,
            {beyond if row.surplus < 0 else within: row.var / row.exposure},
            f"{t.percent(row.var / row.exposure)} / {t.percent(row.cover / row.exposure)}",
            {cover: row.cover / row.exposure},
            alarm=row.surplus < 0,
        )
        for row in exposed[:MOST_BARS]
    ]
    if drawn:
        note = t(
            f"{var_name(t, banks[0])} and its cover, as shares of each bank's exposure.",
            f"{var_name(t, banks[0])} y su cobertura, sobre la exposición de cada banco.",
        )
        yield Figure(
            t("VaR against provisions plus capital", "VaR frente a previsiones más capital"),
            note + cut(t, MOST_BARS, len(exposed)),
            bars(t, drawn, Axis("fraction")),
        )


def _surplus(t: Language) -> Field:
    return Field(t("Surplus", "Excedente"), "surplus", "amount", lambda row: row.surplus < 0)


def _verdicts(edition: Edition, banks: list[Row]) -> list[Table]:
    t, first = edition.t, banks[0]
    losses = edition.results.rows("credit_loss", model=first.model, level=first.level)
    by_bank = {row.bank: row for row in losses}

    def loss(header: str, column: str) -> Field:
        return Field(header, lambda row: getattr(by_bank.get(row.bank), column, None), "amount")

    return table(
        t,
        t("Each bank's loan losses", "Pérdidas de cartera de cada banco"),
        f"{var_name(t, first)}. "
        + t(
            "ES is the mean loss beyond it. Computed, not simulated. ",
            "ES es la pérdida media más allá de él. Cálculo exacto, no simulado. ",
        )
        + edition.in_unit,
        banks,
        [
            Field(t("Bank", "Banco"), lambda row: edition.link(row.bank)),
            Field(t("Exposure", "Exposición"), "exposure", "amount"),
            loss(t("Expected loss", "Pérdida esperada"), "expected_loss"),
            Field("VaR", "var", "amount"),
            loss("ES", "es"),
            loss(t("Provisions", "Previsiones"), "provisions"),
            loss(t("Required capital", "Capital requerido"), "required_capital"),
            _surplus(t),
            Field(t("Level covered", "Nivel cubierto"), lambda row: _covered(t, row), "fraction"),
        ],
    )


def _covered(t: Language, row: Row) -> str:
    # Rounded down, so that it never claims a level that is not covered.
    hundredths = min(9999, int(10_000 * row.level_covered))
    return "≥" * (hundredths == 9999) + f"{t.fixed(hundredths / 100, 2)}%"


def distribution(edition: Edition, verdict: Row) -> Iterator[Figure]:
    """Of a bank, or of the pooled loans, which are also shown with independent defaults."""
    t, results, pooled = edition.t, edition.results, verdict.bank is None
    if verdict.var <= 0:
        return
    shows_cover = verdict.cover <= _FARTHEST_COVER * verdict.var
    edges = np.linspace(0, max(1.35 * verdict.var, 1.04 * verdict.cover * shows_cover), _BINS + 1)
    series = []
    for version in dict.fromkeys([verdict.model, "simple" if pooled else verdict.model]):
        stored = results.arrays("credit_distribution", bank=verdict.bank, model=version)
        if not len(stored["loss"]):
            return
        below = np.interp(edges[1:], stored["loss"], stored["cumulative"], left=0)
        label = sentence_case(word(t, "version", version)) * pooled
        middles, shares = (edges[1:] + edges[:-1]) / 2, np.diff(below, prepend=0)
        decides = version == verdict.model
        series.append(
            Series(label, middles, shares, *((LIGHT, "box") if decides else (ORANGE, "line")))
        )
    var = f"VaR {t.level(verdict.level)}: {t.number(verdict.var)}"
    marks = [Reference(var, verdict.var, ALARM if verdict.surplus < 0 else BLUE, upright=True)]
    cover = f"{cover_name(t)}: {t.number(verdict.cover)}"
    step, horizon = t.number(float(edges[1])), t.horizon(verdict.horizon_months)
    note = t(
        f"Probability of a loss {horizon}, in steps of {step}.",
        f"Probabilidad de cada pérdida {horizon}, en tramos de {step}.",
    )
    if shows_cover:
        marks.append(Reference(cover, verdict.cover, INK, "line", upright=True))
    else:
        note += f" {cover} ({t('off the chart', 'fuera del gráfico')})."
    title = t("Loss distribution", "Distribución de pérdidas")
    title += t(": all banks' loans pooled", ": la cartera de todos los bancos") * pooled
    axis = Axis("amount", t(f"Loss, in {edition.unit}", f"Pérdida, en {edition.unit}"))
    width, height = (FULL, 220) if pooled else (HALF, 170)
    chart = plot(t, series, Axis("fraction"), axis, marks, width=width, height=height)
    yield Figure(title, note, chart)


def historical_simulation(edition: Edition, bank: str | None, level: float) -> Iterator[Figure]:
    t, level = edition.t, edition.results.nearest_level("credit_scenarios", level)
    rows = edition.results.rows("credit_scenarios", bank=bank, level=level)
    rows = [row for row in rows if row.date and row.var_share is not None]
    if len(rows) < 2:
        return
    series = []
    for short, label, colour in (
        (False, t("VaR, covered", "VaR, cubierto"), LIGHT),
        (True, t("VaR, not covered", "VaR, no cubierto"), ALARM),
    ):
        if some := [row for row in rows if (row.surplus < 0) == short]:
            days, shares = [row.date for row in some], [row.var_share for row in some]
            series.append(Series(label, days, shares, colour, "box"))
    share = rows[0].var_share + rows[0].surplus_share
    cover = Reference(f"{cover_name(t)}: {t.percent(share)}", share, INK, "line")
    var = var_name(t, rows[0])
    note = t(
        f"{var} on today's loans if each past period recurred, as a share of exposure.",
        f"{var} de la cartera actual si se repitiera cada período pasado, sobre la exposición.",
    )
    title = t("Historical simulation", "Simulación histórica")
    title += t(": all banks", ": todos los bancos") * (bank is None)
    width, height = (FULL, 200) if bank is None else (HALF, 170)
    chart = plot(t, series, Axis("fraction"), references=[cover], width=width, height=height)
    yield Figure(title, note, chart)


def _cycle(edition: Edition, level: float) -> list[Table]:
    t, level = edition.t, edition.results.nearest_level("credit_cycle", level)
    rows = edition.results.rows("credit_cycle", level=level)
    rows.sort(key=lambda row: (row.bank is not None, row.min_surplus))

    def deficits(row: Row) -> Text:
        return Text(f"{row.deficits} / {row.periods}", "bad" if row.deficits else "plain")

    return table(
        t,
        t("Each bank through the past cycle", "Cada banco a lo largo del ciclo pasado"),
        t("Shares of exposure", "Sobre la exposición") + f"; {var_name(t, rows[0])}."
        if rows
        else "",
        rows,
        [
            Field(t("Bank", "Banco"), lambda row: edition.link(row.bank or t("System", "Sistema"))),
            Field(t("Periods not covered", "Períodos sin cubrir"), deficits, "count"),
            Field(t("Mean VaR", "VaR medio"), "mean_var", "fraction"),
            Field(t("Cover", "Cobertura"), "cover", "fraction"),
            Field(t("Mean surplus", "Excedente medio"), "mean_surplus", "fraction"),
            Field(t("Worst surplus", "Peor excedente"), "min_surplus", "fraction"),
            Field(t("Worst period", "Peor período"), "worst_period", "date"),
        ],
    )


def _named_scenarios(edition: Edition, level: float) -> list[Table]:
    t, results = edition.t, edition.results
    rows = results.rows(
        "credit_scenarios", date=None, level=results.nearest_level("credit_scenarios", level)
    )
    system = [row for row in rows if row.bank is None]

    def short(scenario: Row) -> str:
        names = [
            r.bank for r in rows if r.scenario == scenario.scenario and r.bank and r.surplus < 0
        ]
        return t.listing([bank_name(t, name) for name in names]) or t("none", "ninguno")

    return table(
        t,
        t("Named scenarios", "Escenarios definidos"),
        f"{var_name(t, system[0])}. {edition.in_unit}" if system else "",
        system,
        [
            Field(t("Scenario", "Escenario"), "scenario"),
            Field(t("Expected loss", "Pérdida esperada"), "expected_loss", "amount"),
            Field("VaR", "var", "amount"),
            _surplus(t),
            Field(t("Banks not covered", "Bancos sin cubrir"), short),
        ],
    )
