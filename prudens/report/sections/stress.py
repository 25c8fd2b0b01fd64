"""The stress test across loans, placements and interbank claims, scenario by scenario."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Figure, Prose, Table, Text
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import ALARM, FULL, GREY, HALF, INK, Key
from prudens.report.charts.scales import Axis
from prudens.report.edition import Edition
from prudens.report.language import Language
from prudens.report.results import Results, Row
from prudens.report.sections.assumptions import scenario_terms
from prudens.report.sections.lines import MOST_BARS, error_note
from prudens.report.sections.stress_draws import CHANNELS, horizon_note, simulation
from prudens.report.tables import Field, cut, table
from prudens.report.words import bank_name, word

_MOST_PAST, _MOST_CHARTED = 3, 3


def stress(edition: Edition) -> Iterator[Block]:
    t, results = edition.t, edition.results
    featured = featured_scenarios(results)
    if featured:
        yield Prose(_introduction(edition, featured[0]))
    yield from edition.tiles("stress")
    for scenario in featured[:1]:
        banks = results.rows("stress_waterfall", scenario=scenario.scenario)
        title = t("The system's capital", "El capital del sistema")
        yield waterfall(edition, title, scenario, sum(row.capital for row in banks), scenario, FULL)
    for scenario in featured:
        yield from _by_bank(edition, scenario)
    yield from _scenarios(edition)
    yield from _reverse(edition)
    yield from simulation(edition)


def featured_scenarios(results: Results) -> list[Row]:
    """The worst named scenarios; with none, the worst past period or the baseline."""
    rows = sorted(results.rows("stress_scenarios"), key=_severity)
    rows = [row for row in rows if row.total_loss or row.kind != "baseline"]
    return [row for row in rows if row.kind == "named"][:_MOST_CHARTED] or rows[:1]


def scenario_name(t: Language, scenario: Row) -> str:
    if scenario.kind == "past":
        day = t.day(scenario.date)
        return t(f"replay of {day}", f"réplica del {day}")
    return t("baseline", "base") if scenario.kind == "baseline" else str(scenario.scenario)


def _severity(scenario: Row) -> tuple[float, float]:
    return -scenario.failed_assets_share, -scenario.total_loss


def _introduction(edition: Edition, scenario: Row) -> str:
    t, rows = edition.t, edition.results.rows("stress_waterfall", scenario=scenario.scenario)
    name, loss = scenario_name(t, scenario), edition.money(scenario.total_loss)
    horizon = t.horizon(scenario.horizon_months)
    text = t(
        f"In the scenario “{name}” the banks lose {loss} {horizon}.",
        f"En el escenario «{name}» los bancos pierden {loss} {horizon}.",
    )
    if scenario.kind == "named":
        terms = scenario_terms(t, edition.results.settings, scenario.scenario)
        text += t(f" It supposes {terms}.", f" Supone {terms}.")
    if not (failed := [bank_name(t, row.bank) for row in rows if row.outcome != "survives"]):
        return text + t(" No bank fails.", " Ningún banco quiebra.")
    who, share = t.listing(failed, 5), t.percent(scenario.failed_assets_share)
    text += t(
        f" It brings down {who}, with {share} of the system's assets.",
        f" Hace quebrar a {who}, con {share} de los activos del sistema.",
    )
    if who := t.listing([bank_name(t, row.bank) for row in rows if row.only_together]):
        text += t(
            f" No channel alone would fell {who}.",
            f" Ningún canal por sí solo haría quebrar a {who}.",
        )
    return text


def _channel_losses(t: Language, row: Row) -> dict[Key, float]:
    return {
        Key(word(t, "channel", channel), colour): loss
        for channel, (column, colour) in CHANNELS.items()
        if (loss := getattr(row, column)) is not None
    }


def waterfall(
    edition: Edition, title: str, scenario: Row, capital: float, losses: Row, width: int = HALF
) -> Figure:
    """From starting capital, less each channel's loss, to what is left."""
    t, level = edition.t, Key("", GREY)
    steps = [Bar(t("Capital before", "Capital inicial"), {level: capital}, t.number(capital))]
    left = capital
    for channel, (column, colour) in CHANNELS.items():
        if (loss := getattr(losses, column)) is not None:
            shown = "−" * (loss > 0) + t.figure(losses, column, "amount")
            steps.append(
                Bar(word(t, "channel", channel), {Key("", colour): -loss}, shown, start=left)
            )
            left -= loss
    marks: dict[Key, float | None] = {}
    if (threshold := getattr(losses, "threshold", None)) is not None:
        marks[Key(t("It fails below this", "Quiebra por debajo de esto"), INK, "tick")] = (
            capital - threshold
        )
    fails = getattr(losses, "outcome", "survives") != "survives"
    shown = t.show(left, "amount", losses.total_loss_se)
    end = {Key("", ALARM) if fails else level: left}
    steps.append(Bar(t("Capital after", "Capital final"), end, shown, marks, alarm=fails))
    horizon = t.horizon(scenario.horizon_months)
    note = t(
        f"Expected losses {horizon}; loans are net of provisions. ",
        f"Pérdidas esperadas {horizon}; la cartera, neta de previsiones. ",
    )
    chart = bars(t, steps, Axis("amount"), width)
    return Figure(f"{title}: {scenario_name(t, scenario)}", note + edition.in_unit, chart)


def _by_bank(edition: Edition, scenario: Row) -> Iterator[Figure]:
    t, rows = edition.t, edition.results.rows("stress_waterfall", scenario=scenario.scenario)
    funded = [row for row in rows if row.capital > 0]
    funded.sort(key=lambda row: (row.outcome == "survives", -row.total_loss / row.capital))
    limit = Key(t("It fails beyond this", "Quiebra más allá de esto"), INK, "tick")
    drawn = [
        Bar(
            row.bank,
            {key: loss / row.capital for key, loss in _channel_losses(t, row).items()},
            t.percent(row.total_loss / row.capital)
            + (f", {word(t, 'outcome', row.outcome)}" if row.outcome != "survives" else ""),
            {limit: row.threshold / row.capital},
            row.total_loss_se / row.capital,
            row.outcome != "survives",
        )
        for row in funded[:MOST_BARS]
        if row.total_loss or row.outcome != "survives"
    ]
    if drawn:
        horizon = t.horizon(scenario.horizon_months)
        note = t(
            f"Expected loss {horizon}, as a share of starting capital.",
            f"Pérdida esperada {horizon}, sobre el capital inicial.",
        )
        note += error_note(t, whiskers=True) * any(row.error for row in drawn) + cut(
            t, len(drawn), len(rows)
        )
        title = t("Loss by bank and channel", "Pérdida por banco y canal")
        yield Figure(
            f"{title}: {scenario_name(t, scenario)}", note, bars(t, drawn, Axis("fraction"))
        )


def _scenarios(edition: Edition) -> list[Table]:
    t, rows = edition.t, sorted(edition.results.rows("stress_scenarios"), key=_severity)
    past = [row for row in rows if row.kind == "past"]
    shown = [row for row in rows if row.kind != "past" or row in past[:_MOST_PAST]]
    note = horizon_note(t, rows)
    if len(past) > _MOST_PAST:
        note += t(
            f"Of {len(past)} past periods, the worst {_MOST_PAST}. ",
            f"De {len(past)} períodos pasados, los {_MOST_PAST} peores. ",
        )

    def failures(row: Row) -> Text:
        return Text(t.plain(row.failures), "bad" if row.failures else "plain")

    return table(
        t,
        t("Losses in each scenario", "Pérdidas en cada escenario"),
        note + edition.in_unit,
        shown,
        [
            Field(t("Scenario", "Escenario"), lambda row: scenario_name(t, row)),
            *(
                Field(word(t, "channel", name), column, "amount")
                for name, (column, _) in CHANNELS.items()
            ),
            Field("Total", "total_loss", "amount"),
            Field(t("Banks failed", "Bancos quebrados"), failures, "count"),
            Field(
                t("Their share of assets", "Su parte de los activos"),
                "failed_assets_share",
                "fraction",
            ),
            Field(t("Instability", "Inestabilidad"), "instability", "fraction"),
        ],
    )


def _reverse(edition: Edition) -> list[Table]:
    t, results = edition.t, edition.results
    names = {row.scenario: scenario_name(t, row) for row in results.rows("stress_scenarios")}
    rows, most = results.rows("stress_reverse"), t.plain(results.settings.stress.max_multiple)

    def goal(row: Row) -> str:
        if row.goal == "first_bank":
            return t("a first bank", "un primer banco")
        return t.level(row.asset_share) + t(" of assets", " de los activos")

    def banks(row: Row) -> str | None:
        names = [bank_name(t, name.strip()) for name in (row.banks or "").split(";")]
        return t.listing(names, 3) or None

    def multiple(row: Row) -> str:
        return f"> {most}" if row.multiple is None else t.figure(row, "multiple", "number")

    return table(
        t,
        t("Reverse stress", "Estrés inverso"),
        t(
            "The mildest multiple of a scenario at which banks fail: 0 is the baseline, 1 the "
            "scenario. ",
            "El menor múltiplo de un escenario con el que quiebran bancos: 0 es la base y 1 el "
            "escenario. ",
        )
        + horizon_note(t, rows),
        sorted(rows, key=lambda row: (row.scenario, row.goal != "first_bank")),
        [
            Field(t("Scenario", "Escenario"), lambda row: names.get(row.scenario, row.scenario)),
            Field(t("To fell", "Para que quiebre"), goal),
            Field(t("Multiple", "Múltiplo"), multiple, "number"),
            Field(t("Banks that fail", "Bancos que quiebran"), banks),
        ],
    )
