"""The stress test across loans, placements and interbank claims, scenario by scenario."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Figure, Prose, Table, Text
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import ALARM, FULL, GREY, HALF, INK, Key
from prudens.report.charts.lines import MOST_BARS, error_note
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.tables import MOST_FOR_BOARD, Field, bar_chart, table
from prudens.report.view import PageItem
from prudens.report.words import bank_name, sentence_case
from prudens.schemas.language import Language
from prudens.schemas.translations import translatable
from prudens.system.claims.words import failing_means
from prudens.tasks.stress.headlines import stress_tail
from prudens.tasks.stress.settings import StressSettings, own_scenarios
from prudens.tasks.stress.view import draws

_MOST_PAST, _MOST_CHARTED = 3, 3
_OUTCOMES = {
    "survives": translatable("survives"),
    "named": translatable("fails by assumption"),
    "direct": translatable("fails directly"),
    "contagion": translatable("fails by contagion"),
}


def board(report: ReportContext) -> Iterator[Block]:
    t, results = report.t, report.results
    featured = _featured_scenarios(results)
    if featured:
        yield Prose(_introduction(report, featured[0]))
    yield Prose(t("Throughout, {means}, or to have none left.", means=failing_means(t, results)))
    yield from map(Prose, _against_solvency(t, results))
    yield from report.tiles("stress")
    for scenario in featured[:1]:
        banks = results.rows("stress_waterfall", scenario=scenario.scenario)
        title = t("The system's capital")
        yield _waterfall(report, title, scenario, sum(row.capital for row in banks), scenario, FULL)
    yield from draws.failure_probabilities(report, MOST_FOR_BOARD)


def section(report: ReportContext) -> Iterator[Block]:
    for scenario in _featured_scenarios(report.results):
        yield from _by_bank(report, scenario)
    yield from _scenarios(report)
    yield from _reverse(report)
    yield from draws.failure_probabilities(report, MOST_BARS)
    yield from draws.capital_needed(report)
    yield from draws.system_tail(report)


def _against_solvency(t: Language, results: Results) -> Iterator[str]:
    """Say why, wherever the two models give a bank opposite verdicts."""
    if not results.done("solvency"):
        return
    ends = results["stress_waterfall"].merge(results["solvency"], on=["scenario", "bank"])
    fails, is_short = ends["outcome"] != "survives", ends["shortfall"] > 0
    short, failing = (
        {row.subject for row in results.rows("breaches", model=model)}
        for model in ("solvency", "stress")
    )

    def who(banks: set[str]) -> str:
        return t.listing([bank_name(t, name) for name in sorted(banks)], 5)

    if banks := {*ends["bank"][fails & ~is_short], *(failing - short)}:
        yield t(
            "This test fails {who} where solvency does not, because it counts no income and takes "
            "a bank to fail long before its capital is gone.",
            who=who(banks),
        )
    if banks := {*ends["bank"][is_short & ~fails], *(short - failing) & {*ends["bank"]}}:
        yield t(
            "Solvency finds {who} under the minimum where this test sees no failure, because this "
            "one asks how much capital is lost, not how much the law requires.",
            who=who(banks),
        )


def _featured_scenarios(results: Results) -> list[Row]:
    """Return the worst named scenarios; with none, the worst past period or the baseline."""
    rows = sorted(results.rows("stress_scenarios"), key=_severity)
    rows = [row for row in rows if row.total_loss or row.kind != "baseline"]
    return [row for row in rows if row.kind == "named"][:_MOST_CHARTED] or rows[:1]


def _scenario_name(t: Language, scenario: Row) -> str:
    if scenario.kind == "past":
        return t("replay of {day}", day=t.day(scenario.date))
    return t("baseline") if scenario.kind == "baseline" else str(scenario.scenario)


def scenario_terms(t: Language, results: Results, name: str) -> str:
    """Say what a named scenario supposes."""
    scenario = own_scenarios(results.settings)[name]
    terms = []
    if scenario.period:
        terms.append(t("the factors of {day}", day=t.day(scenario.period)))

    def written(path: float | list[float]) -> str:
        return " → ".join(map(t.plain, path if isinstance(path, list) else [path]))

    terms += [f"{factor} = {written(path)}" for factor, path in scenario.factors.items()]
    if scenario.pd_multiple != 1:
        terms.append(t("loans' PDs") + f" × {written(scenario.pd_multiple)}")
    if scenario.pd_scale != 1:
        terms.append(t("counterparties' PDs") + f" × {t.plain(scenario.pd_scale)}")
    terms += [f"PD ({who}) × {t.plain(scale)}" for who, scale in scenario.pd_scales.items()]
    terms += [f"PD ({who}) = {t.level(pd)}" for who, pd in scenario.pds.items()]
    if failed := t.listing([bank_name(t, who) for who in scenario.fail], 6):
        terms.append(t("the failure of {failed}", failed=failed))
    return t.listing(terms, 8) or t("no change")


def _severity(scenario: Row) -> tuple[float, float]:
    return -scenario.failed_assets_share, -scenario.total_loss


def _introduction(report: ReportContext, scenario: Row) -> str:
    t, rows = report.t, report.results.rows("stress_waterfall", scenario=scenario.scenario)
    text = t(
        "In the scenario “{name}” the banks lose {loss} {horizon}.",
        name=_scenario_name(t, scenario),
        loss=report.money(scenario.total_loss),
        horizon=t.horizon(scenario.horizon_months),
    )
    if scenario.kind == "named":
        terms = scenario_terms(t, report.results, scenario.scenario)
        text += t(" It supposes {terms}.", terms=terms)
    if not (failed := [bank_name(t, row.bank) for row in rows if row.outcome != "survives"]):
        return text + t(" No bank fails.")
    who, share = t.listing(failed, 5), t.percent(scenario.failed_assets_share)
    text += t(" It brings down {who}, with {share} of the system's assets.", who=who, share=share)
    if who := t.listing([bank_name(t, row.bank) for row in rows if row.only_together]):
        text += t(" No channel alone would fell {who}.", who=who)
    return text


def _channel_losses(t: Language, row: Row) -> dict[Key, float]:
    return {
        Key(t(name), colour): loss
        for name, column, colour in draws.CHANNELS.values()
        if (loss := getattr(row, column)) is not None
    }


def _waterfall(
    report: ReportContext, title: str, scenario: Row, capital: float, losses: Row, width: int = HALF
) -> Figure:
    """Chart the starting capital, each channel's loss, and what is left."""
    t, level = report.t, Key("", GREY)
    steps = [Bar(t("Capital before"), {level: capital}, t.number(capital))]
    left = capital
    for name, column, colour in draws.CHANNELS.values():
        if (loss := getattr(losses, column)) is not None:
            shown = ("−" if loss > 0 else "") + t.figure(losses, column, "amount")
            steps.append(Bar(t(name), {Key("", colour): -loss}, shown, start=left))
            left -= loss
    marks: dict[Key, float | None] = {}
    if (threshold := getattr(losses, "threshold", None)) is not None:
        marks[Key(t("It fails below this"), INK, "tick")] = capital - threshold
    fails = getattr(losses, "outcome", "survives") != "survives"
    shown = t.show(left, "amount", losses.total_loss_se)
    end = {Key("", ALARM) if fails else level: left}
    steps.append(Bar(t("Capital after"), end, shown, marks, alarm=fails))
    horizon = t.horizon(scenario.horizon_months)
    note = t("Expected losses {horizon}; loans are net of provisions. ", horizon=horizon)
    chart = bars(t, steps, Axis("amount"), width)
    return Figure(f"{title}: {_scenario_name(t, scenario)}", note + report.in_unit, chart)


def _by_bank(report: ReportContext, scenario: Row) -> Iterator[Figure]:
    t, rows = report.t, report.results.rows("stress_waterfall", scenario=scenario.scenario)
    funded = [row for row in rows if row.capital > 0]
    funded.sort(key=lambda row: (row.outcome == "survives", -row.total_loss / row.capital))
    limit = Key(t("It fails beyond this"), INK, "tick")
    drawn = [
        Bar(
            bank_name(t, row.bank),
            {key: loss / row.capital for key, loss in _channel_losses(t, row).items()},
            t.percent(row.total_loss / row.capital)
            + (f", {t(_OUTCOMES[row.outcome])}" if row.outcome != "survives" else ""),
            {limit: row.threshold / row.capital},
            row.total_loss_se / row.capital,
            row.outcome != "survives",
        )
        for row in funded[:MOST_BARS]
        if row.total_loss or row.outcome != "survives"
    ]
    horizon = t.horizon(scenario.horizon_months)
    note = t("Expected loss {horizon}, as a share of starting capital.", horizon=horizon)
    if any(row.error for row in drawn):
        note += error_note(t, whiskers=True)
    title = f"{t('Loss by bank and channel')}: {_scenario_name(t, scenario)}"
    return bar_chart(t, title, note, drawn, "fraction", len(rows))


def _scenarios(report: ReportContext) -> list[Table]:
    t, rows = report.t, sorted(report.results.rows("stress_scenarios"), key=_severity)
    past = [row for row in rows if row.kind == "past"]
    shown = [row for row in rows if row.kind != "past" or row in past[:_MOST_PAST]]
    note = draws.horizon_note(t, rows)
    if len(past) > _MOST_PAST:
        note += t(
            "Of {count} past periods, the worst {most_past}. ",
            count=len(past),
            most_past=_MOST_PAST,
        )

    def failures(row: Row) -> Text:
        return Text(t.plain(row.failures), "bad" if row.failures else "plain")

    return table(
        t,
        t("Losses in each scenario"),
        note + report.in_unit,
        shown,
        [
            Field(t("Scenario"), lambda row: _scenario_name(t, row)),
            *(Field(t(name), column, "amount") for name, column, _ in draws.CHANNELS.values()),
            Field("Total", "total_loss", "amount"),
            Field(t("Banks failed"), failures, "count"),
            Field(t("Their share of assets"), "failed_assets_share", "fraction"),
            Field(t("Instability"), "instability", "fraction"),
        ],
    )


def _reverse(report: ReportContext) -> list[Table]:
    t, results = report.t, report.results
    names = {row.scenario: _scenario_name(t, row) for row in results.rows("stress_scenarios")}
    rows = results.rows("stress_reverse")
    most = t.plain(results.section(StressSettings).max_multiple)

    def goal(row: Row) -> str:
        if row.goal == "first_bank":
            return t("a first bank")
        return t.level(row.asset_share) + t(" of assets")

    def banks(row: Row) -> str | None:
        names = [bank_name(t, name.strip()) for name in (row.banks or "").split(";")]
        return t.listing(names, 3) or None

    def multiple(row: Row) -> str:
        return f"> {most}" if row.multiple is None else t.figure(row, "multiple", "number")

    return table(
        t,
        t("Reverse stress"),
        t(
            "The mildest multiple of a scenario at which banks fail: 0 is the baseline, 1 the "
            "scenario. "
        )
        + draws.horizon_note(t, rows),
        sorted(rows, key=lambda row: (row.scenario, row.goal != "first_bank")),
        [
            Field(t("Scenario"), lambda row: names.get(row.scenario, row.scenario)),
            Field(t("To fell"), goal),
            Field(t("Multiple"), multiple, "number"),
            Field(t("Banks that fail"), banks),
        ],
    )


def page(report: ReportContext, bank: str) -> Iterator[PageItem]:
    """Give a bank's chance of failing and its losses under stress."""
    t, results = report.t, report.results
    if (row := results.row("stress_banks", bank=bank)) and stress_tail(results):
        sentence = t("It fails in none of {draws} joint draws.", draws=t.plain(row.draws))
        if row.failure_probability:
            sentence = t(
                "With all channels together, its probability of failing {horizon} is {chance}.",
                horizon=t.horizon(row.horizon_months),
                chance=t.figure(row, "failure_probability", "fraction"),
            )
        yield PageItem(f"{sentence} {sentence_case(failing_means(t, results))}.", 50)
    for scenario in _featured_scenarios(results)[:1]:
        for row in results.rows("stress_waterfall", scenario=scenario.scenario, bank=bank):
            if row.total_loss:
                yield PageItem(_waterfall(report, t("Stress"), scenario, row.capital, row), 50)
