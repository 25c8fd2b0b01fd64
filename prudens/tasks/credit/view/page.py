"""A bank's loan losses and its riskiest borrowers, for its page."""

from collections.abc import Iterator

from prudens.report.blocks import Table
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import MOST_ON_A_PAGE, Field, table
from prudens.report.view import PageItem
from prudens.tasks.credit.view.concentration import large_exposures, who
from prudens.tasks.credit.view.distribution import distribution
from prudens.tasks.credit.view.scenarios import historical_simulation
from prudens.tasks.credit.view.words import var_name


def page(report: ReportContext, bank: str) -> Iterator[PageItem]:
    t = report.t
    if (quality := report.results.row("asset_quality", bank=bank)) and quality.non_performing:
        yield PageItem(
            t(
                "Of its loans, {share} are non-performing, with a provisioning gap of {gap}.",
                share=t.percent(quality.npl_ratio),
                gap=t.number(quality.provision_gap),
            ),
            11,
        )
    yield from (PageItem(block, 12) for block in large_exposures(report, bank))
    if (row := report.results.row("credit_adequacy", bank=bank, decisive=True)) is None:
        return
    sentence = t(
        "On a loan exposure of {exposure}, {var} is {amount}, against {cover} of provisions and "
        "required capital.",
        exposure=t.number(row.exposure),
        var=var_name(t, row),
        amount=t.number(row.var),
        cover=t.number(row.cover),
    )
    if row.capital is not None:
        sentence += t(" Its actual capital is {capital}.", capital=t.number(row.capital))
    yield PageItem(sentence, 10)
    for blocks in (
        distribution(report, row),
        historical_simulation(report, bank, row.level),
        _borrowers(report, row),
    ):
        yield from (PageItem(block, 10) for block in blocks)


def _borrowers(report: ReportContext, verdict: Row) -> list[Table]:
    t = report.t
    rows = report.results.rows("borrower_contributions", bank=verdict.bank, model=verdict.model)
    total = sum(row.es for row in rows)
    single = [row for row in rows if row.borrower is not None][:MOST_ON_A_PAGE]
    es = f"ES {t.level(verdict.level)} {t.horizon(verdict.horizon_months)}"

    note = t("Their part of {es}. ", es=es)
    if any(row.es > row.exposure for row in single):
        note += t("It may pass the exposure, as the model lets a borrower default twice. ")

    return table(
        t,
        t("Borrowers who add most to the tail"),
        note + report.in_unit,
        single if total > 0 else [],
        [
            Field(t("Borrower"), lambda row: who(report, row.borrower, row.rank)),
            Field(t("Exposure"), "exposure", "amount"),
            Field(t("Part of ES"), "es", "amount"),
            Field(t("Share"), lambda row: row.es / total, "fraction"),
        ],
        half=True,
    )
