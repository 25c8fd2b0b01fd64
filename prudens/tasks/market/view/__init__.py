"""How the market model is shown."""

from collections.abc import Iterator

from prudens.report.results import Results
from prudens.report.view import MINOR, Caption, Sign, View
from prudens.report.words import unit
from prudens.schemas.language import ENGLISH, Language
from prudens.schemas.notes import listing
from prudens.system.markets.stored import placed_with
from prudens.tasks.market.headlines import by_srisk, index_used, total_srisk
from prudens.tasks.market.settings import MarketSettings
from prudens.tasks.market.view.section import board, by_leverage, page, section


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    return {
        "srisk": Caption(
            "SRISK",
            t(
                "capital that the listed entities would lack if the market fell {crash} (SRISK), "
                "in {unit}",
                crash=t.level(results.section(MarketSettings).crash),
                unit=unit(t, results),
            ),
        ),
        "market_leverage": Caption(
            t("Market leverage"), t("the listed entities' assets over their market value")
        ),
        "market_alerted": Caption(
            t("Entities under a market alert"), t("for high leverage, or little equity in a crash")
        ),
    }


def _summary(results: Results) -> Iterator[str]:
    if fitted := by_srisk(results):
        crash = ENGLISH.level(results.section(MarketSettings).crash)
        largest = [f"{row.entity} {ENGLISH.number(row.srisk)}" for row in fitted if row.srisk > 0]
        total = f"SRISK if the market fell {crash}: {ENGLISH.number(total_srisk(fitted))}"
        yield f"{total}; {', '.join(largest[:3])}" if largest else total
    if highest := by_leverage(results)[:3]:
        names = ", ".join(f"{row.entity} {ENGLISH.fixed(row.leverage, 1)}" for row in highest)
        yield f"highest market leverage: {names}"
    if alerted := sorted({row.entity for row in results.rows("market_alerts")}):
        yield f"market alert on {len(alerted)}: {listing(alerted, 3)}"


def _counterparty_concerns(t: Language, results: Results) -> Iterator[Sign]:
    alerts = results.rows("market_alerts")
    for row in alerts:
        if row.kind == "leverage":
            reason = t("market leverage {leverage}", leverage=t.fixed(row.value, 1))
            yield Sign(row.entity, MINOR * (3 - 1 / row.value), reason)
        else:
            reason = t("equity of {ratio} in a crash", ratio=t.percent(row.value))
            yield Sign(row.entity, MINOR * (2 - row.value), reason)
    yield from placed_with(t, results, {row.entity for row in alerts})


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    settings = results.section(MarketSettings)
    yield t(
        "SRISK is what an entity would lack for equity of {ratio} of its assets if the market fell "
        "{crash} in six months (Brownlees and Engle). Equity is at market value and falls with "
        "today's beta; debt is at book value and stays. It is no regulatory requirement.",
        ratio=t.level(settings.capital_ratio),
        crash=t.level(settings.crash),
    )
    if index_used(results) == "own":
        yield t("The market is the listed entities' own index, weighted by value.")


def _idle(t: Language, results: Results) -> str | None:
    if results.rows("market_risk"):
        return None
    return t("No listed entity has both a current market value and a balance sheet.")


VIEW = View(
    measures=_measures,
    summary=_summary,
    board=board,
    section=section,
    page=page,
    assumptions=_assumptions,
    entities=lambda results: [row.entity for row in by_leverage(results)],
    counterparty_concerns=_counterparty_concerns,
    idle=_idle,
)
