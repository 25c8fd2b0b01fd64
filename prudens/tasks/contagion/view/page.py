"""A bank's claims and debts to other banks, for its page."""

from collections.abc import Iterator

from prudens.report.blocks import Figure
from prudens.report.charts.bars import Bar
from prudens.report.charts.canvas import ALARM, BLUE, HALF, INK, Key
from prudens.report.context import ReportContext
from prudens.report.ranges import with_range
from prudens.report.rows import Row
from prudens.report.tables import MOST_ON_A_PAGE, bar_chart
from prudens.report.view import PageItem
from prudens.report.words import bank_name, sentence_case
from prudens.system.claims.words import failing_means
from prudens.tasks.contagion.settings import ContagionSettings


def page(report: ReportContext, name: str) -> Iterator[PageItem]:
    if (bank := report.results.row("contagion_banks", bank=name)) is None:
        return
    t = report.t
    assets, capital = report.money(bank.total_assets), t.number(bank.capital)
    yield PageItem(
        t("Assets of {assets} and capital of {capital}.", assets=assets, capital=capital), 5
    )
    sentences = list(_sentences(report, bank))
    ranged = report.results.row("contagion_bank_ranges", bank=name)
    if ranged and ranged.fall_probability_high:
        sentences.append(
            t(
                "Over the networks that meet the totals, its chance of falling is {chance}.",
                chance=with_range(t, ranged, "fall_probability", "fraction"),
            )
        )
    if bank.claims or bank.debts:
        sentences.append(f"{sentence_case(failing_means(t, report.results))}.")
    yield PageItem(" ".join(sentences), 40)
    yield from (PageItem(figure, 40) for figure in _links(report, bank))


def _sentences(report: ReportContext, bank: Row) -> Iterator[str]:
    t = report.t
    if not (bank.claims or bank.debts):
        yield t("No claim between it and another bank can carry contagion.")
        return
    netted = t(", net") if report.results.section(ContagionSettings).netting else ""
    yield t(
        "Other banks owe it {claims}, and it owes them {debts}{netted}.",
        claims=t.number(bank.claims),
        debts=t.number(bank.debts),
        netted=netted,
    )
    if bank.failures_caused:
        felled = report.results.rows("contagion_cascades", trigger=bank.bank)
        who = t.banks(bank.failures_caused)
        if len(felled) == bank.failures_caused:
            who = t.listing([bank_name(t, row.bank) for row in felled], 5)
        yield t("Its failure would take down {who}.", who=who)
    if not bank.claims:
        return
    if bank.immune:
        yield t("It would survive the failure of all its debtors.")
    else:
        chance = t.figure(bank, "fall_probability", "fraction")
        yield t("Over all shocks, it falls by contagion with probability {chance}.", chance=chance)


def _links(report: ReportContext, bank: Row) -> Iterator[Figure]:
    t, results, lgd = report.t, report.results, report.results.section(ContagionSettings).lgd
    limit = Key(t("Most that it can lose"), INK, "tick")
    # Where it would bear the loss of every claim, its threshold would only flatten the bars.
    threshold: dict[Key, float | None] = {} if bank.immune else {limit: max(0, bank.threshold)}
    claims = t("Its claims on other banks")
    its_loss = t("Its loss if each failed. ")
    debts = t("Its debts to other banks")
    their_loss = t("Their loss if it failed. ")
    for title, note, own, other, marks in (
        (claims, its_loss, "lender", "borrower", threshold),
        (debts, their_loss, "borrower", "lender", {}),
    ):
        rows = results.rows("contagion_links", **{own: bank.bank})
        rows.sort(key=lambda row: (not row.fatal, -row.amount))
        drawn = [
            Bar(
                bank_name(t, getattr(row, other)),
                {Key("", ALARM) if row.fatal else Key("", BLUE): row.amount * lgd},
                t.number(row.amount * lgd),
                marks,
                alarm=row.fatal,
            )
            for row in rows[:MOST_ON_A_PAGE]
        ]
        if any(row.fatal for row in rows):
            note += t("▲ fells the lender. ")
        if any(row.estimated for row in rows[:MOST_ON_A_PAGE]):
            note += t("Partly estimated. ")
        yield from bar_chart(t, title, note + report.in_unit, drawn, "amount", len(rows), HALF)
