"""The solvency model's part for the board, and its annex."""

from collections.abc import Callable, Iterator

from prudens.report.blocks import Block, Prose, Table
from prudens.report.context import ReportContext
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.tables import MOST_FOR_BOARD, MOST_ROWS, Field, table
from prudens.report.words import bank_name
from prudens.schemas.settings.scenario import BASELINE
from prudens.tasks.solvency.headlines import is_stressed, tested_scenario, unassessed
from prudens.tasks.solvency.settings import SolvencySettings, own_scenarios
from prudens.tasks.solvency.tables import VERDICTS
from prudens.tasks.solvency.view import words
from prudens.tasks.solvency.view.charts import bridge, fan

# The annex gives the banks and the bridge of this many scenarios.
_MOST_SCENARIOS = 6


def weakest_first(results: Results, scenario: str) -> list[Row]:
    rows = results.rows("solvency", scenario=scenario)
    return sorted(rows, key=lambda r: (-VERDICTS.index(r.verdict), -r.shortfall, r.lowest_ratio))


def board(report: ReportContext) -> Iterator[Block]:
    t, results = report.t, report.results
    name = tested_scenario(results)
    path = results.rows("solvency_system", scenario=name)
    if not is_stressed(results):
        yield Prose(t("No current loans are known, so loan losses are not assessed."), "warn")
        yield from report.tiles("solvency")
        yield from _banks(report, name, MOST_FOR_BOARD)
        return
    lowest = min(path, key=lambda row: row.ratio)
    values = {"scenario": words.scenario_name(t, name), "start": t.percent(path[0].ratio)}
    if lowest.quarter:
        first = t(
            "By quarter {quarter} of the scenario {scenario}, the system's ratio falls from "
            "{start} to {lowest}.",
            lowest=t.percent(lowest.ratio),
            quarter=lowest.quarter,
            **values,
        )
    else:
        first = t(
            "In the scenario {scenario}, the system's ratio stays at {start} or more.", **values
        )
    second = t("No bank falls under its minimum.")
    if below := path[-1].banks_below:
        second = t.plural(
            "In all, {banks} falls under its minimum, and needs {amount}.",
            "In all, {banks} fall under their minimum, and need {amount}.",
            below,
            banks=t.banks(below),
            amount=report.money(path[-1].shortfall),
        )
    yield Prose(f"{first} {second}")
    yield from report.tiles("solvency")
    yield fan(report, None, path[0].basis)
    yield from bridge(report, name, None, path[0].ratio)
    yield from _scenarios(report)
    yield from _banks(report, name, MOST_FOR_BOARD)


def section(report: ReportContext) -> Iterator[Block]:
    results, tested = report.results, tested_scenario(report.results)
    if len(results.rows("solvency", scenario=tested)) > MOST_FOR_BOARD:
        yield from _banks(report, tested, MOST_ROWS)
    starts = {row.scenario: row.ratio for row in results.rows("solvency_system", quarter=0)}
    others = sorted(starts.keys() - {tested}, key=words.scenario_order)[:_MOST_SCENARIOS]
    # With nothing to stress, the scenarios that are built in are all alike.
    if not is_stressed(results):
        others = [name for name in others if name in own_scenarios(results.settings)]
    for name in others:
        yield from bridge(report, name, None, starts[name])
    for name in others:
        yield from _banks(report, name, MOST_ROWS)
    yield from _probabilities(report)
    yield from _assumed(report)


def _scenarios(report: ReportContext) -> list[Table]:
    t, results, rows = report.t, report.results, []
    names = {row.scenario for row in results.rows("solvency_system", quarter=0)}
    for name in sorted(names, key=words.scenario_order):
        path = results.rows("solvency_system", scenario=name)
        peaks = {
            shock: max((getattr(row, shock) for row in path[1:]), key=abs)
            for shock in ("pd_multiple", "collateral_haircut", "rate_shift", "depreciation")
        }
        # What rounds to nothing is no shock.
        peaks = {shock: peak if abs(peak) >= 5e-4 else None for shock, peak in peaks.items()}
        rows.append(Row(**vars(path[-1]) | peaks, lowest=min(row.ratio for row in path)))
    fields = [
        Field(t("Scenario"), lambda row: words.scenario_name(t, row.scenario)),
        Field(t("PD multiple"), "pd_multiple", "number"),
        Field(t("Collateral haircut"), "collateral_haircut", "fraction"),
        Field(t("Shift in rates"), "rate_shift", "fraction"),
        Field(t("Depreciation"), "depreciation", "fraction"),
        Field(t("Lowest ratio"), "lowest", "fraction"),
        Field(t("Banks under minimum"), "banks_below", "count", lambda row: row.banks_below),
        Field(t("Shortfall"), "shortfall", "amount"),
    ]
    note = (
        t("Shocks to all banks at their peak. The assumptions list the others. ") + report.in_unit
    )
    return table(t, t("The scenarios"), note, rows, fields)


def _banks(report: ReportContext, scenario: str, most: int) -> list[Table]:
    t, rows = report.t, weakest_first(report.results, scenario)

    lapsed = unassessed(report.results)

    def breach_quarter(row: Row) -> int | str | None:
        return t("today") if row.breach_quarter == 0 else row.breach_quarter

    def if_assessed(column: str) -> Callable[[Row], object]:
        return lambda row: None if row.bank in lapsed and not row.shortfall else vars(row)[column]

    fields = [
        Field(t("Bank"), lambda row: report.link(row.bank)),
        Field(t("Verdict"), lambda row: words.verdict(t, row)),
        Field(t("Start"), "start_ratio", "fraction"),
        Field(t("Lowest ratio"), if_assessed("lowest_ratio"), "fraction"),
        Field(t("Quarter of breach"), breach_quarter, "count"),
        Field(t("Shortfall"), lambda row: row.shortfall or None, "amount"),
        Field(t("Multiple to breach"), if_assessed("reverse_multiple"), "number"),
    ]
    bases = {row.basis for row in rows[:most]}
    if len(bases) > 1:
        fields.insert(2, Field(t("Ratio"), lambda row: words.ratio_name(t, row.basis)))
    note = f"{words.ratio_name(t, min(bases))}. " if len(bases) == 1 else ""
    if scenario != BASELINE:
        note += t(
            "A bank breaches at that multiple of the scenario's shocks: at 0 it needs none, and 10 "
            "is the most tried. "
        )
    title = t("Each bank's capital: {scenario}", scenario=words.scenario_name(t, scenario))
    return table(t, title, note + report.in_unit, rows, fields, most=most)


def _probabilities(report: ReportContext) -> list[Table]:
    t = report.t
    places = {bank: place for place, bank in enumerate(report.every_bank)}
    rows = report.results.rows("breach_probabilities")
    rows.sort(key=lambda row: (-row.probability, places.get(row.bank, 0)))
    quarters = report.results.section(SolvencySettings).quarters
    fields = [
        Field(t("Bank"), lambda row: report.link(row.bank)),
        Field(t("Within a year"), "first_year", "fraction"),
        Field(t("Within {quarters} quarters", quarters=quarters), "probability", "fraction"),
    ]
    note = t(
        "From loan losses and income alone. ± is the error of the simulation; that of the "
        "assumptions is far greater."
    )
    return table(t, t("Chance of falling under the minimum"), note, rows, fields)


def _assumed(report: ReportContext) -> list[Table]:
    t = report.t
    groups = report.results["solvency_assumptions"].groupby(["figure", "assumption"])["bank"]
    rows = [Row(key=key, banks=list(banks)) for key, banks in groups]
    every = len(report.results.rows("solvency", scenario=BASELINE))
    fields = [
        Field(t("Not given"), lambda row: row.key[0]),
        Field(t("Taken to be"), lambda row: t(words.ASSUMPTIONS[row.key[1]])),
        Field(
            t("Banks"),
            lambda r: (
                t("All banks")
                if len(r.banks) == every
                else t.listing([bank_name(t, name) for name in r.banks])
            ),
        ),
    ]
    note = t("The table solvency_assumptions has each bank's figures.")
    return table(t, t("What was assumed for the banks"), note, rows, fields)
