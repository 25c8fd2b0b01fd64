"""The headline figures of the solvency model."""

from collections.abc import Iterator
from functools import partial

from prudens.report.headlines import Headline
from prudens.report.rows import Tables, lacking
from prudens.schemas.results.common import LAPSED_REGISTER
from prudens.schemas.settings.scenario import BASELINE
from prudens.tasks.solvency.settings import SolvencySettings


def tested_scenario(results: Tables) -> str:
    """Return the test with the largest shortfall, or the baseline if none could be run."""

    def severity(name: str) -> tuple[float, float]:
        path = results.arrays("solvency_system", scenario=name)
        return path["shortfall"][-1], -path["ratio"].min()

    tests = results.section(SolvencySettings).tests
    were_run = [name for name in tests if results.row("solvency_system", scenario=name)]
    return max(were_run, key=severity, default=BASELINE)


def unassessed(results: Tables) -> set[str]:
    """Return the banks whose register has lapsed, whose figures under stress say nothing."""
    return lacking(results, "solvency").get(LAPSED_REGISTER, set())


def is_stressed(results: Tables) -> bool:
    """Tell whether the test stresses anything: there are loans, or it moves the capital ratio."""
    name = tested_scenario(results)
    if len(unassessed(results)) == len(results.arrays("solvency", scenario=name)["shortfall"]):
        return False
    ratios = [results.arrays("solvency_system", scenario=n)["ratio"] for n in (name, BASELINE)]
    return bool(results.row("capital_fan", bank=None) or (ratios[0] != ratios[1]).any())


def headlines(results: Tables) -> Iterator[Headline]:
    name, settings = tested_scenario(results), results.section(SolvencySettings)
    system = results.rows("solvency_system", scenario=name)
    banks = results.rows("solvency", scenario=name)
    names, basis = [row.bank for row in banks], system[0].basis
    tests = BASELINE if name == BASELINE else ", ".join(settings.tests)
    terms, stressed = f"{tests}, {settings.quarters} quarters", is_stressed(results)
    yield Headline("capital_ratio", "fraction", system[0].ratio, basis=basis, members=names)
    assessed = set(names) - unassessed(results) if stressed else set()
    if assessed:
        lowest, joint = min(row.ratio for row in system), partial(Headline, members=assessed)
        yield joint("stressed_ratio", "fraction", lowest, basis=f"{basis}, {terms}")
        yield joint("capital_shortfall", "amount", system[-1].shortfall, basis=terms)
        yield joint("banks_below", "count", system[-1].banks_below, basis=terms)
    for row in banks if len(banks) > 1 else []:
        yield Headline("bank_capital_ratio", "fraction", row.start_ratio, None, row.bank, row.basis)
        if row.bank in assessed:
            basis = f"{row.basis}, {terms}"
            yield Headline(
                "bank_stressed_ratio", "fraction", row.lowest_ratio, None, row.bank, basis
            )
