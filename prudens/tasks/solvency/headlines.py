"""The headline figures of the solvency model."""

from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Tables
from prudens.tasks.solvency.settings import BASELINE, SolvencySettings


def tested_scenario(results: Tables) -> str:
    """Return the scenario that banks are held to, or the baseline if that could not be run."""
    name = results.section(SolvencySettings).test_scenario
    return name if results.row("solvency_system", scenario=name) else BASELINE


def is_stressed(results: Tables) -> bool:
    """Tell whether the test has anything to strike: loans, or a capital that it moves."""
    name = tested_scenario(results)
    ratios = [results.arrays("solvency_system", scenario=n)["ratio"] for n in (name, BASELINE)]
    return bool(results.row("capital_fan", bank=None) or (ratios[0] != ratios[1]).any())


def headlines(results: Tables) -> Iterator[Headline]:
    name, settings = tested_scenario(results), results.section(SolvencySettings)
    system, banks = (
        results.rows("solvency_system", scenario=name),
        results.rows("solvency", scenario=name),
    )
    names, basis = [row.bank for row in banks], system[0].basis
    terms, stressed = f"{name}, {settings.quarters} quarters", is_stressed(results)
    yield Headline("capital_ratio", "fraction", system[0].ratio, basis=basis, members=names)
    if stressed:
        lowest = min(row.ratio for row in system)
        yield Headline(
            "stressed_ratio", "fraction", lowest, basis=f"{basis}, {terms}", members=names
        )
        yield Headline(
            "capital_shortfall", "amount", system[-1].shortfall, basis=terms, members=names
        )
        yield Headline("banks_below", "count", system[-1].banks_below, basis=terms, members=names)
    for row in banks if len(banks) > 1 else []:
        yield Headline("bank_capital_ratio", "fraction", row.start_ratio, None, row.bank, row.basis)
        if stressed:
            basis = f"{row.basis}, {terms}"
            yield Headline(
                "bank_stressed_ratio", "fraction", row.lowest_ratio, None, row.bank, basis
            )
