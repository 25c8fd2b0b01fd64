"""How the stress test is shown."""

from collections.abc import Iterator

from prudens.report.results import Results
from prudens.report.view import OTHER, BankColumn, Caption, View
from prudens.report.words import bank_name, unit
from prudens.schemas.language import ENGLISH, Language
from prudens.system.claims.words import failing_means
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.tasks.stress.headlines import is_assessed, stress_tail
from prudens.tasks.stress.settings import StressSettings, own_scenarios
from prudens.tasks.stress.view.section import board, page, scenario_terms, section


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    if (row := stress_tail(results)) is None:
        return {}
    horizon = t.horizon(row.horizon_months)
    var, means = f"VaR {t.level(row.level)} {horizon}", failing_means(t, results)
    return {
        "any_failure": Caption(
            t("Probability that a bank fails"),
            t("that at least one bank fails {horizon}, all channels together", horizon=horizon)
            + f" ({means})",
        ),
        "system_var": Caption(
            t("System VaR, all channels"), t("{var}, in {unit}", var=var, unit=unit(t, results))
        ),
        "failure": Caption(t("Probability of failing"), f"{horizon} ({means})"),
    }


def _summary(results: Results) -> Iterator[str]:
    if not is_assessed(results):
        yield "no bank is assessed, for lack of current loans or their PDs; see the notes"
        return
    if _idle(ENGLISH, results):
        yield "nothing was stressed: no draw causes a loss, and the settings name no scenario"
        return
    if row := results.row("stress_system", level=results.nearest_level("stress_system", 0.99)):
        yield (
            f"joint VaR {ENGLISH.level(row.level)}, {row.horizon_months} months: "
            f"{ENGLISH.figure(row, 'var', 'amount')}, on capital of {ENGLISH.number(row.capital)}"
        )
        banks, means = results.rows("stress_banks"), failing_means(ENGLISH, results)
        weakest = max(banks, key=lambda bank: bank.failure_probability, default=None)
        if weakest is None:
            yield "no bank has a failure probability; see the notes"
        elif weakest.failure_probability:
            chance = ENGLISH.figure(weakest, "failure_probability", "fraction")
            yield f"likeliest to fail: {weakest.bank}, {chance} ({means})"
        else:
            yield f"no bank fails in {ENGLISH.plain(weakest.draws)} draws ({means})"
    worst = max(
        results.rows("stress_scenarios"),
        key=lambda row: (row.kind == "named", row.failed_assets_share, row.total_loss),
    )
    ends = results.rows("stress_waterfall", scenario=worst.scenario)
    line = f"scenario {worst.scenario}: {worst.failures} of {len(ends)} banks fail"
    together = sum(end.only_together for end in ends)
    yield f"{line}, {together} only with the channels together" if together else line


def _scenarios(results: Results) -> Iterator[str]:
    for row in results.rows("stress_scenarios", kind="named"):
        ends = results.rows("stress_waterfall", scenario=row.scenario)
        failed = [bank_name(ENGLISH, end.bank) for end in ends if end.outcome != "survives"]
        loss = ENGLISH.figure(row, "total_loss", "amount")
        yield f"{row.scenario}: a loss of {loss} fells {ENGLISH.listing(failed) or 'no bank'}"


def _columns(t: Language, results: Results) -> Iterator[BankColumn]:
    if stress_tail(results) and (rows := results.rows("stress_banks")):
        chances = {row.bank: row.failure_probability for row in rows}
        over = [row.bank for row in rows if row.failure_probability > row.target_probability]
        header = t("Fails, all channels")
        meaning = f"{t.horizon(rows[0].horizon_months)} ({failing_means(t, results)})"
        yield BankColumn(header, chances, "fraction", OTHER + 1, alarms=over, meaning=meaning)


def _tested(t: Language, results: Results) -> Iterator[str]:
    if stress_tail(results):
        yield t("failure target ({banks})", banks=t.banks(len(results.rows("stress_banks"))))


def _idle(t: Language, results: Results) -> str | None:
    if not is_assessed(results):
        return t("No bank is assessed, for lack of current loans or their PDs. That is not a pass.")
    tried = any(row.total_loss or row.kind == "named" for row in results.rows("stress_scenarios"))
    if tried or stress_tail(results):
        return None
    return t(
        "Nothing was stressed, since no draw causes a loss and [scenarios] names no "
        "scenario. That is not a pass."
    )


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    settings = results.section(StressSettings)
    yield t(
        "A bank fails when its loss over all channels, {horizon}, is more than {share} of its "
        "capital. This test is Prudens's own extension of the four papers.",
        horizon=t.horizon(settings.horizon_months),
        share=t.level(results.section(ContagionSettings).capital_share),
    )
    yield t(
        "The correlation between a bad year at home and one abroad is {dependence}. A bank should "
        "fail with a probability of at most {target}.",
        dependence=t.plain(settings.dependence),
        target=t.level(settings.target_probability),
    )
    for name in own_scenarios(results.settings):
        yield t("“{name}”: {terms}.", name=name, terms=scenario_terms(t, results, name))


VIEW = View(
    measures=_measures,
    summary=_summary,
    scenarios=_scenarios,
    columns=_columns,
    board=board,
    section=section,
    page=page,
    assumptions=_assumptions,
    banks=lambda results: [row.bank for row in results.rows("stress_banks")],
    tested=_tested,
    idle=_idle,
)
