"""How the outlook is shown."""

from collections.abc import Iterator

from prudens.report.context import ReportContext
from prudens.report.results import Results
from prudens.report.view import GRAVE, Caption, PageItem, Sign, View
from prudens.schemas.language import ENGLISH, Language
from prudens.tasks.outlook.headlines import bank_rows, shown_level, system_row
from prudens.tasks.outlook.view.section import against_system, board, expectation, section

# A bank whose VaR takes this share of its capital, beyond its provisions, needs attention.
_MUCH_CAPITAL = 0.5


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    loss = Caption(
        t("Expected loan loss, next 12 months"),
        t("loss expected in the next year, as a share of the performing balance"),
    )
    level = t.level(shown_level(results))
    return {
        "outlook_loss": loss,
        "bank_outlook_loss": loss,
        "outlook_var": Caption(
            t("Loan loss in a bad year"),
            t("VaR {level} over one year, as a share of the performing balance", level=level),
        ),
        "outlook_default_rate": Caption(
            t("Expected default rate, next 12 months"), t("as a share of performing borrowers")
        ),
        "outlook_pd": Caption(
            t("Point-in-time PD by rating"), t.horizon(12), lambda n: t("rating {name}", name=n)
        ),
    }


def _summary(results: Results) -> Iterator[str]:
    t = ENGLISH
    if row := system_row(results):
        yield (
            f"next 12 months: {t.percent(row.default_rate)} of performing borrowers default "
            f"(90% band: {t.percent(row.default_rate_low)} to {t.percent(row.default_rate_high)})"
        )
        yield (
            f"expected loss {t.number(row.expected_loss)}, VaR {t.level(row.level)} "
            f"{t.number(row.var)}, on a balance of {t.number(row.balance)}"
        )
    elif rows := results.rows("outlook_pds"):
        pds = [f"{row.rating} {t.percent(row.pd)}" for row in rows]
        yield f"PDs of the next 12 months: {t.listing(pds, 8)}"


def _page(report: ReportContext, bank: str) -> Iterator[PageItem]:
    if row := report.results.row("outlook", bank=bank, level=shown_level(report.results)):
        yield PageItem(expectation(report, row), 12)
        yield from (PageItem(block, 12) for block in against_system(report, row))


def _concerns(t: Language, results: Results) -> Iterator[Sign]:
    for row in bank_rows(results):
        beyond = row.var - row.provisions
        if row.capital is not None and beyond > _MUCH_CAPITAL * row.capital > 0:
            reason = t(
                "a bad year's loan loss, less provisions, takes {share} of its capital",
                share=t.percent(beyond / row.capital),
            )
            yield Sign(row.bank, GRAVE, reason)


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    yield t(
        "The outlook is Prudens's own model. It counts the losses on today's performing loans that "
        "default in the next twelve months, at today's balances. Non-performing loans and new "
        "lending are outside it."
    )
    yield t(
        "Its default rates start from the latest cohorts and drift, with the uncertainty of the "
        "estimates in their bands. A rating has the same PD at every bank."
    )
    if used := [row.factor for row in results.rows("outlook_factors", used=True)]:
        yield t("They move with {names}, which improved past forecasts.", names=t.listing(used))
    for row in results.rows("notes", model="outlook", severity="info"):
        if row.reason.startswith("outlook_"):
            yield t.message(row)


def _idle(t: Language, results: Results) -> str | None:
    if system_row(results) or results.rows("outlook_pds"):
        return None
    return t("There are no default cohorts and no performing loans with a PD to look ahead from.")


VIEW = View(
    measures=_measures,
    # A loan that goes bad leaves these figures.
    may_improve=False,
    summary=_summary,
    board=board,
    section=section,
    page=_page,
    banks=lambda results: [row.bank for row in bank_rows(results)],
    concerns=_concerns,
    assumptions=_assumptions,
    idle=_idle,
)
