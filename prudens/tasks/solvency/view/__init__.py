"""How the solvency model is shown."""

from collections.abc import Iterator

from prudens.report.context import ReportContext
from prudens.report.results import Results
from prudens.report.view import CAPITAL, GRAVE, MINOR, BankColumn, Caption, PageItem, Sign, View
from prudens.report.words import unit
from prudens.schemas.language import ENGLISH, Language
from prudens.schemas.settings.scenario import BASELINE
from prudens.system.banks.notes import NO_CAPITAL
from prudens.tasks.solvency.headlines import is_stressed, tested_scenario, unassessed
from prudens.tasks.solvency.notes import BELOW_MINIMUM, BELOW_MINIMUM_IN_TEST, BREAKS_OUTSIDE_TEST
from prudens.tasks.solvency.settings import ADVERSE, SEVERE, SolvencySettings, own_scenarios
from prudens.tasks.solvency.view import words
from prudens.tasks.solvency.view.charts import bridge, fan
from prudens.tasks.solvency.view.section import board, section, weakest_first

# The first page names this many scenarios that are not tests. The board's table has them all.
_MOST_MENTIONED = 3


def _basis(results: Results) -> str:
    return str(results.rows("solvency_system", quarter=0)[0].basis)


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    basis, scenario = _basis(results), words.scenario_name(t, tested_scenario(results))
    quarters = results.section(SolvencySettings).quarters
    test = t("scenario {scenario}, over {quarters} quarters", scenario=scenario, quarters=quarters)
    now = Caption(words.ratio_name(t, basis), words.ratio_meaning(t, basis), lower_is_worse=True)
    lowest = Caption(t("Lowest ratio under stress"), test, lower_is_worse=True)
    return {
        "capital_ratio": now,
        "bank_capital_ratio": now,
        "stressed_ratio": lowest,
        "bank_stressed_ratio": lowest,
        "capital_shortfall": Caption(
            t("Capital shortfall under stress"),
            t("{var}, in {unit}", var=test, unit=unit(t, results)),
        ),
        "banks_below": Caption(t("Banks under their minimum"), test),
    }


def _summary(results: Results) -> Iterator[str]:
    t, starts = ENGLISH, results.rows("solvency_system", quarter=0)
    today = f"{words.ratio_name(t, starts[0].basis).lower()} {t.percent(starts[0].ratio)}"
    yield f"{today}; {t.banks(starts[0].banks_below)} under the minimum today"
    if not is_stressed(results):
        yield "no current loans are known, so nothing is stressed"
    else:
        tests = results.section(SolvencySettings).tests
        yield from _scenario_lines(results, [tested_scenario(results), *tests])
    if others := results.rows("notes", reason=BREAKS_OUTSIDE_TEST.code):
        yield "not tests, but they break more banks: " + t.listing([n.subject for n in others], 4)


def _scenarios(results: Results) -> Iterator[str]:
    names = [row.scenario for row in results.rows("solvency_system", quarter=0)]
    return _scenario_lines(results, sorted(names, key=words.scenario_order))


def _scenario_lines(results: Results, names: list[str]) -> Iterator[str]:
    t = ENGLISH
    for name in dict.fromkeys(names):
        if path := results.rows("solvency_system", scenario=name):
            yield (
                f"{name}: as low as {t.percent(min(row.ratio for row in path))}; "
                f"{t.banks(path[-1].banks_below)} under the minimum, "
                f"short of {t.number(path[-1].shortfall)}"
            )


def _columns(t: Language, results: Results) -> Iterator[BankColumn]:
    name, basis = tested_scenario(results), _basis(results)
    rows = results.rows("solvency", scenario=name)
    meaning = words.ratio_meaning(t, basis)
    if any(row.basis != basis for row in rows):
        meaning = t("capital over risk-weighted assets, or leverage for a bank that gives none")
    today = {row.bank for row in rows if row.breach_quarter == 0}
    ratios = {row.bank: row.start_ratio for row in rows}
    header = words.ratio_name(t, basis)
    yield BankColumn(header, ratios, "fraction", CAPITAL, alarms=today, meaning=meaning)
    if not is_stressed(results):
        return
    lapsed = unassessed(results)
    rows = [row for row in rows if row.shortfall or row.bank not in lapsed]
    yield BankColumn(
        t("Lowest under stress"),
        {row.bank: row.lowest_ratio for row in rows},
        "fraction",
        CAPITAL + 1,
        "lowest",
        {row.bank for row in rows if row.shortfall},
        t("scenario {scenario}", scenario=words.scenario_name(t, name)),
    )
    lacking = {row.bank: row.shortfall or None for row in rows}
    yield BankColumn(t("Shortfall"), lacking, "amount", CAPITAL + 2, "highest")
    chances = {row.bank: t.percent(row.probability) for row in results.rows("breach_probabilities")}
    horizon = t.horizon(3 * results.section(SolvencySettings).quarters)
    yield BankColumn(t("Chance of breach"), chances, "fraction", CAPITAL + 3, meaning=horizon)


def _page(report: ReportContext, bank: str) -> Iterator[PageItem]:
    t, results = report.t, report.results
    if not (row := results.row("solvency", scenario=tested_scenario(results), bank=bank)):
        return
    said = [f"{words.ratio_name(t, row.basis)}: {t.percent(row.start_ratio)}."]
    if bank in unassessed(results):
        said.append(t("Its loan losses are not assessed, for lack of a current register."))
    elif is_stressed(results):
        said.append(
            t(
                "In the scenario {scenario}, its lowest is {lowest}.",
                scenario=words.scenario_name(t, row.scenario),
                lowest=t.percent(row.lowest_ratio),
            )
        )
        if row.reverse_multiple and not row.shortfall:
            times = t.show(row.reverse_multiple, "number", decimals=1)
            said.append(t("It would take {times} times those shocks to breach.", times=times))
        yield PageItem(fan(report, bank, row.basis), 1)
        yield from (PageItem(f, 1) for f in bridge(report, row.scenario, bank, row.start_ratio))
    if chance := results.row("breach_probabilities", bank=bank):
        months = 3 * results.section(SolvencySettings).quarters
        said.append(
            t(
                "Its chance of a breach {horizon} is {chance}.",
                horizon=t.horizon(months),
                chance=t.figure(chance, "probability", "fraction"),
            )
        )
    assumed = results.rows("solvency_assumptions", bank=bank)
    if blanks := [each.figure for each in assumed if each.flatters]:
        said.append(t("It cannot pass, as it gives no {names}.", names=t.listing(blanks)))
    yield PageItem(" ".join(said), 1)


def _concerns(t: Language, results: Results) -> Iterator[Sign]:
    settings = results.section(SolvencySettings)
    for bank in sorted(unassessed(results)):
        yield Sign(bank, GRAVE, t("its loan losses are not assessed"))
    for row in results.rows("solvency", scenario=tested_scenario(results)):
        # Without this, a bank would be in breach beside a capital ratio that looks ample.
        shown = row.start_ratio if row.breach_quarter == 0 else row.lowest_ratio
        if row.shortfall and row.basis == "capital_ratio" and shown >= settings.minimum_ratio:
            lowest = t.percent(row.lowest_leverage)
            yield Sign(
                row.bank, GRAVE, t("its leverage ratio is as low as {lowest}", lowest=lowest)
            )
        if row.buffer_quarter == 0 and row.breach_quarter != 0:
            yield Sign(row.bank, GRAVE, t("under its capital buffer"))
        elif row.verdict == "in_buffer":
            yield Sign(row.bank, MINOR, t("uses its capital buffer under stress"))


def _tested(t: Language, results: Results) -> Iterator[str]:
    yield (
        t("minimum capital, today and under stress")
        if is_stressed(results)
        else t("minimum capital")
    )


def _untested(t: Language, results: Results) -> Iterator[str]:
    return map(t.message, results.rows("notes", reason=BREAKS_OUTSIDE_TEST.code)[:_MOST_MENTIONED])


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    yield t(
        "Solvency is Prudens's own model. Banks keep their mix of assets and their risk weights, "
        "raise no capital, and provide for each loss a year before it is written off."
    )
    if not {ADVERSE, SEVERE} <= own_scenarios(results.settings).keys():
        yield t(
            "Unless they are set, the adverse and severe scenarios are downturns that 5% and 1% of "
            "the outlook's paths exceed, with the bad years of rates, the currency and income that "
            "the history shows."
        )
    for row in results.rows("notes", model="solvency", severity="info"):
        if row.reason.startswith("solvency_"):
            yield t.message(row)


VIEW = View(
    measures=_measures,
    leads={
        "capital_ratio": CAPITAL,
        "stressed_ratio": CAPITAL + 1,
        "capital_shortfall": CAPITAL + 2,
    },
    columns=_columns,
    summary=_summary,
    scenarios=_scenarios,
    board=board,
    section=section,
    page=_page,
    banks=lambda results: [row.bank for row in weakest_first(results, BASELINE)],
    concerns=_concerns,
    implied_by={
        BELOW_MINIMUM.code: [NO_CAPITAL.code],
        BELOW_MINIMUM_IN_TEST.code: [BELOW_MINIMUM.code],
    },
    tested=_tested,
    untested=_untested,
    assumptions=_assumptions,
)
