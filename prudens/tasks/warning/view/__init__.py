"""How the ranking is shown."""

from collections.abc import Iterator

from prudens.report.results import Results
from prudens.report.view import (
    ASSET_QUALITY,
    CAPITAL,
    GRAVE,
    OTHER,
    BankColumn,
    Caption,
    Sign,
    View,
)
from prudens.report.words import bank_name, sentence_case
from prudens.schemas.language import ENGLISH, Language
from prudens.schemas.translations import translatable
from prudens.tasks.warning.headlines import is_fitted
from prudens.tasks.warning.settings import WarningSettings
from prudens.tasks.warning.view.section import board, page, section
from prudens.tasks.warning.view.words import RATIOS, reasons, risk


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    settings, banks = results.section(WarningSettings), t.banks(len(results.table("bank_risk")))
    watched = t(
        "on watch, of {banks}: a score of {score} or more",
        banks=banks,
        score=t.plain(settings.watch_score),
    )
    if is_fitted(results):
        watched = t(
            "on watch, of {banks}: a probability of failure of {chance} or more",
            banks=banks,
            chance=t.level(settings.watch_probability),
        )
    return {
        "expected_failures": Caption(
            t("Expected bank failures"), t("failures expected in a year, of {banks}", banks=banks)
        ),
        "on_watch": Caption(t("Banks on watch"), watched),
        "failure_probability": Caption(t("One-year probability of failure")),
        "score": Caption(t("Risk score"), t("points; higher is worse")),
    }


def _summary(results: Results) -> Iterator[str]:
    t, rows = ENGLISH, results.rows("bank_risk")
    watched = f"{t.plain(sum(row.on_watch for row in rows))} of {t.banks(len(rows))} on watch"
    if expected := results.row("headlines", model="warning", measure="expected_failures"):
        yield f"{watched}; {t.number(expected.value)} failures expected in a year"
    else:
        yield f"{watched}; riskiest: {bank_name(t, rows[0].bank)}, {risk(t, rows[0])}"


def _columns(t: Language, results: Results) -> Iterator[BankColumn]:
    rows = results.rows("bank_risk")
    if not results.done("solvency"):
        capital = {row.bank: row.capital_ratio for row in rows}
        yield BankColumn(t("Capital to assets"), capital, "fraction", CAPITAL + 9)
    # The register, where there is one, says more of asset quality than the balance sheets.
    for indicator in () if results.rows("asset_quality") else ("npl_share", "allowance_share"):
        ratios = {r.bank: r.value for r in results.rows("bank_risk_reasons", indicator=indicator)}
        header = sentence_case(t(RATIOS[indicator]))
        yield BankColumn(header, ratios, "fraction", ASSET_QUALITY + 9)
    watched = [row.bank for row in rows if row.on_watch]
    if is_fitted(results):
        chances = {row.bank: row.failure_probability for row in rows}
        yield BankColumn(t("Fails in a year"), chances, "fraction", OTHER, "highest", watched)
    else:
        scores = {row.bank: row.score for row in rows}
        yield BankColumn(t("Risk score"), scores, "number", OTHER, "highest", watched)


def _concerns(t: Language, results: Results) -> Iterator[Sign]:
    for row in results.rows("bank_risk", on_watch=True):
        why = reasons(t, results, row.bank, 2)
        yield Sign(row.bank, GRAVE + row.score, f"{risk(t, row)} ({why})" if why else risk(t, row))


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    if is_fitted(results):
        yield t(
            "The points are fitted to the {failures} failures known at this date, and start from "
            "Prudens's own. The probability supposes that events lists every failure, and that "
            "weak banks go on being closed as they lately were.",
            failures=t.plain(results.rows("scorecard")[0].failures),
        )
    else:
        yield t("The points are Prudens's own judgement, and are not fitted to this system.")
    yield t(
        "Balance sheets are taken as reported, so fraud and hidden losses do not show. A ratio "
        "that most banks report takes its worst points where a bank leaves it blank."
    )


VIEW = View(
    measures=_measures,
    summary=_summary,
    columns=_columns,
    board=board,
    section=section,
    page=page,
    banks=lambda results: [row.bank for row in results.rows("bank_risk")],
    concerns=_concerns,
    assumptions=_assumptions,
    roster_reasons={"behind_peers": translatable("Its last balance sheet is behind its peers'")},
)
