"""A bank's chance of failing and its losses under stress, for its page."""

from collections.abc import Iterator

from prudens.report.context import ReportContext
from prudens.report.view import PageItem
from prudens.report.words import sentence_case
from prudens.system.claims.words import failing_means
from prudens.tasks.stress.headlines import stress_tail
from prudens.tasks.stress.view.section import featured_scenarios, waterfall


def page(report: ReportContext, bank: str) -> Iterator[PageItem]:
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
    for scenario in featured_scenarios(results)[:1]:
        for row in results.rows("stress_waterfall", scenario=scenario.scenario, bank=bank):
            if row.total_loss:
                yield PageItem(waterfall(report, t("Stress"), scenario, row.capital, row), 50)
