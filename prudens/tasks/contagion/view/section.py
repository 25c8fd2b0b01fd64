"""Interbank contagion and the instability index (Bellingeri)."""

from collections.abc import Iterator

import numpy as np

from prudens.report.attention import natural_order
from prudens.report.blocks import Block, Figure, Prose, Table
from prudens.report.charts.canvas import ALARM, BLUE, FULL, ORANGE, Key
from prudens.report.charts.lines import error_note, highlighted
from prudens.report.charts.network import MOST_NODES, Link, Node, network
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.report.words import bank_name, sentence_case
from prudens.schemas.language import Language
from prudens.schemas.translations import translatable
from prudens.system.claims.words import failing_means
from prudens.tasks.contagion.view.ranges import bank_ranges, range_sentence

_MOST_LINKS = 150
_MOST_BANKS = 20
_FAINT = "#b4bdc7"
_ESTIMATES = {
    "max_entropy": translatable("maximum entropy"),
    "min_density": translatable("minimum density"),
    "allocation": translatable("random allocation"),
}


def board(report: ReportContext) -> Iterator[Block]:
    for system in report.results.rows("contagion"):
        means = sentence_case(failing_means(report.t, report.results))
        yield Prose(f"{_introduction(report, system)} {means}.")
    yield from range_sentence(report)
    yield from report.tiles("contagion")
    yield from _network(report)


def section(report: ReportContext) -> Iterator[Block]:
    yield from _by_size(report)
    yield from _banks(report)
    yield from bank_ranges(report)
    yield from _sensitivity(report)
    yield from _estimates(report)


def _introduction(report: ReportContext, system: Row) -> str:
    t, banks = report.t, report.results.rows("contagion_banks")
    text = t(
        "The system has {total} and {claims} among them, worth {amount}.",
        total=t.banks(system.banks),
        claims=t.plural("{count} claim", "{count} claims", system.links),
        amount=report.money(system.net_exposure),
    )
    if system.estimate:
        share, how = t.percent(system.estimated_share), t(_ESTIMATES[system.estimate])
        text += t(
            " Of their gross value, {share} is estimated by {how}, not observed.",
            share=share,
            how=how,
        )
    worst = max(banks, key=lambda row: row.assets_lost)
    if not worst.failures_caused:
        return text + t(" No single failure takes another bank down.")
    share = t.percent(worst.assets_lost_share)
    return text + t(
        " The worst single failure is that of {name}, which takes down {felled} with {share} of "
        "the others' assets.",
        name=bank_name(t, worst.bank),
        felled=t.banks(worst.failures_caused),
        share=share,
    )


def _network(report: ReportContext) -> Iterator[Figure]:
    t, results = report.t, report.results
    banks = {row.bank: row for row in results.rows("contagion_banks")}
    ranked = sorted(results.rows("contagion_links"), key=lambda row: (not row.fatal, -row.amount))
    links, shown = [], set[str]()
    for row in ranked[:_MOST_LINKS]:
        if len(shown | {row.lender, row.borrower}) <= MOST_NODES:
            shown |= {row.lender, row.borrower}
            links.append(row)
    if not links:
        return
    if len(banks) <= MOST_NODES:
        shown = set(banks)
    fatal = Key(t("Claim whose loss fells the lender"), ALARM, "line")
    observed = Key(t("Other claim"), _FAINT, "line")
    estimated = Key(t("Estimated claim"), observed.colour, "dashed")
    arrows = [
        Link(
            row.borrower,
            row.lender,
            row.amount,
            fatal if row.fatal else estimated if row.estimated else observed,
            f"{row.borrower} → {row.lender}: {t.number(row.amount)}",
        )
        for row in reversed(links)
    ]
    nodes = [_node(t, banks[name]) for name in sorted(shown, key=natural_order)]
    note = t(
        "An arrow runs from debtor to lender, as a loss would. Wider is a larger claim; a larger "
        "mark, more assets."
    )
    total = sum(row.links for row in results.rows("contagion"))
    if total > len(links):
        note += t(
            " Of {total} claims, {count} are drawn: the fatal ones and the largest.",
            total=t.plain(total),
            count=len(links),
        )
    if len(nodes) < len(banks):
        note += t(" Only their banks are shown.")
    yield Figure(t("The interbank network"), note, network(nodes, arrows))


def _node(t: Language, bank: Row) -> Node:
    key = Key(t("Other bank"), BLUE, "dot")
    if bank.failures_caused:
        key = Key(t("Takes others down"), ALARM, "diamond")
    elif bank.felled_by:
        key = Key(t("Falls with another"), ALARM, "ring")
    tip = f"{bank.bank}: {t('assets')} {t.number(bank.total_assets)}"
    return Node(bank.bank, max(0, bank.total_assets), key, tip)


def _by_size(report: ReportContext) -> Iterator[Figure]:
    t, terms = report.t, report.results.arrays("contagion_by_size")
    sizes, errors = terms["shock_size"], terms["loss_share_se"]
    if not len(sizes):
        return
    axis = Axis("count", t("Banks that fail at the start, n"), False)
    note = t("Mean share of the other banks' assets that fails by contagion.")
    line = Series(
        "", sizes, terms["loss_share"], shape="box" if len(sizes) <= 30 else "line", errors=errors
    )
    yield Figure(
        t("Loss by size of shock, λ(n)"),
        note + (error_note(t, whiskers=line.shape == "box") if errors.any() else t(" Exact.")),
        plot(t, [line], Axis("fraction"), axis),
    )
    # Far in the tail no column would be tall enough to see.
    visible = terms["probability"] >= 1e-4 * terms["probability"].max()
    last = max(min(len(sizes), 30), int(np.flatnonzero(visible)[-1]) + 1)
    columns = Series("", sizes[:last], terms["probability"][:last], ORANGE, "box")
    yield Figure(
        t("Probability of the shock, P(n)"),
        t(
            "From assumed probabilities of failure, whose horizon is the index's. The index is "
            "the sum of λ(n) × P(n)."
        ),
        plot(t, [columns], Axis("fraction"), axis),
    )


def _banks(report: ReportContext) -> list[Table]:
    t, results = report.t, report.results
    rows = [
        row
        for row in results.rows("contagion_banks")
        if row.trigger_contribution or row.fall_probability
    ]
    rows.sort(key=lambda row: (-row.assets_lost, -row.felled_by, -row.trigger_contribution))
    debtranks = {row.bank: row.debtrank for row in results.rows("contagion_comparison")}
    return table(
        t,
        t("Sources and victims of contagion"),
        t(
            "The first three figures suppose that the bank fails alone; the last is over all "
            "shocks. ± is one standard error."
        ),
        rows,
        [
            Field(t("Bank"), lambda row: report.link(row.bank)),
            Field(t("Banks it takes down"), "failures_caused", "count"),
            Field(t("Others' assets lost"), "assets_lost_share", "fraction"),
            Field("DebtRank", lambda row: debtranks.get(row.bank), "fraction"),
            Field(t("Banks that take it down"), "felled_by", "count"),
            Field(t("Falls by contagion"), "fall_probability", "fraction"),
        ],
        most=_MOST_BANKS,
    )


def _sensitivity(report: ReportContext) -> Iterator[Figure]:
    t, results = report.t, report.results
    names = {
        "capital_share": t("Share of capital borne"),
        "lgd": t("Loss given default"),
        "stress_probability": t("Probability of stress"),
        "pd_stress": t("PD under stress"),
        "pd_normal": t("PD in normal times"),
    }
    series = []
    for parameter, label in names.items():
        found = results.arrays("contagion_sensitivity", parameter=parameter)
        if len(found["multiple"]) > 1 and found["instability"].any():
            figures = found["multiple"], found["instability"]
            series.append(Series(label, *figures, errors=found["instability_se"]))
    if series:
        axis = Axis("number", t("Multiple of the assumed value"), False)
        note = t("The instability index, with one assumption changed at a time.")
        yield Figure(
            t("How much the assumptions matter"),
            note + (error_note(t) if any(each.errors.any() for each in series) else ""),
            plot(
                t,
                highlighted(series),
                Axis("fraction"),
                axis,
                width=FULL,
                height=230,
                name_ends=True,
            ),
        )


def _estimates(report: ReportContext) -> list[Table]:
    t = report.t

    def name(row: Row) -> str:
        return sentence_case(t(_ESTIMATES[row.estimate])) + (t(" (used)") if row.chosen else "")

    return table(
        t,
        t("The index under each estimate of the network"),
        report.in_unit,
        report.results.rows("contagion_estimates"),
        [
            Field(t("Estimate"), name),
            Field(t("Claims"), "links", "count"),
            Field(t("Their value"), "net_exposure", "amount"),
            Field(t("Instability"), "instability", "fraction"),
        ],
    )
