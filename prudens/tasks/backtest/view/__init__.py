"""How the backtests are shown."""

from collections import Counter
from collections.abc import Iterator

from prudens.report.context import ReportContext
from prudens.report.results import Results
from prudens.report.view import MINOR, Caption, PageItem, Sign, View
from prudens.report.words import model_title
from prudens.schemas.language import ENGLISH, Language
from prudens.tasks.backtest.headlines import counts_as_failing, judged_records
from prudens.tasks.backtest.settings import BacktestSettings
from prudens.tasks.backtest.view.section import board, section
from prudens.tasks.backtest.view.words import title, what


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    judged = t.plain(len({row.model for row in judged_records(results)}))
    meaning = t("models failing their backtest, of {judged} that can be judged", judged=judged)
    return {"failing_models": Caption(t("Models failing their backtest"), meaning)}


def _idle(t: Language, results: Results) -> str | None:
    if len(results.table("backtests")) or len(results.table("backtest_failures")):
        return None
    return t("No earlier forecast has an outcome yet. A backfill builds the record.")


def _summary(results: Results) -> Iterator[str]:
    lights = Counter(row.verdict for row in judged_records(results))
    counts = [f"{lights[name]} {name}" for name in ("red", "yellow", "green") if lights[name]]
    yield _idle(ENGLISH, results) or ", ".join(counts) or "too few outcomes to judge"


def _cautions(t: Language, results: Results) -> Iterator[str]:
    failing: dict[str, list[str]] = {}
    for row in filter(counts_as_failing, results.rows("backtest_record")):
        failing.setdefault(row.model, []).append(what(t, row))
    if names := [f"{model_title(t, results, m)} ({t.listing(w, 2)})" for m, w in failing.items()]:
        yield t("Failing against what has happened: {names}.", names=t.listing(names))


def _page(report: ReportContext, name: str) -> Iterator[PageItem]:
    t = report.t
    for row in report.results.rows("backtest_record", measure="var", subject=name):
        if row.misses:
            sentence = t(
                "Its losses passed the forecast in {misses} of {forecasts} periods ({what}).",
                misses=t.plain(row.misses),
                forecasts=t.plain(row.forecasts),
                what=title(t, report.results, row),
            )
            yield PageItem(sentence, 15)


def _concerns(t: Language, results: Results) -> Iterator[Sign]:
    lenders = {row.bank for row in results.rows("roster", included=True)}
    for row in results.rows("backtest_record", measure="var", verdict="red"):
        if row.subject in lenders:
            yield Sign(row.subject, MINOR, t("past losses far beyond VaR"))


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    if _idle(t, results):
        return
    yield t(
        "Forecasts are those of each date's official run, and outcomes are as today's data has "
        "them. Tests of a PD allow for an asset correlation of {correlation}. An entity that "
        "events does not list as failed has survived.",
        correlation=t.level(results.section(BacktestSettings).correlation),
    )
    sources = set(results.table("backtests")["source"].unique().to_pylist())
    if "register" in sources:
        yield t(
            "Where loan_losses has no figure, a default is taken to lose its balance net of "
            "collateral. That tests the defaults, but not the recoveries."
        )
    if "priced_register" in sources:
        yield t("The register's defaults are taken to lose the share that loan_losses shows.")
    if "loan_losses" in sources:
        yield t(
            "Where the register cannot be followed, the loss is what loan_losses shows as resolved "
            "within the horizon, which lags the defaults."
        )
    if results.row("backtests", provisional=True):
        yield t("The latest outcomes are provisional: some overdue borrowers may yet cure.")


VIEW = View(
    measures=_measures,
    summary=_summary,
    board=board,
    section=section,
    page=_page,
    concerns=_concerns,
    cautions=_cautions,
    assumptions=_assumptions,
    idle=_idle,
)
