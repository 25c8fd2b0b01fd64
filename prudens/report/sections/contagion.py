"""Interbank contagion and the instability index (Bellingeri)."""

from collections.abc import Iterator

import numpy as np

from prudens.report.attention import natural_order
from prudens.report.blocks import Block, Figure, Prose, Table
from prudens.report.charts.canvas import ALARM, BLUE, FULL, ORANGE, Key
from prudens.report.charts.network import MOST_NODES, Link, Node, network
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis
from prudens.report.edition import Edition
from prudens.report.language import Language
from prudens.report.results import Row
from prudens.report.sections.lines import error_note, highlighted
from prudens.report.tables import Field, table
from prudens.report.words import bank_name, sentence_case, word

_MOST_LINKS = 150
_MOST_BANKS = 20
_FAINT = "#b4bdc7"


def contagion(edition: Edition) -> Iterator[Block]:
    for system in edition.results.rows("contagion"):
        yield Prose(_introduction(edition, system))
    yield from edition.tiles("contagion")
    yield from _network(edition)
    yield from _by_size(edition)
    yield from _banks(edition)
    yield from _sensitivity(edition)
    yield from _estimates(edition)


def _introduction(edition: Edition, system: Row) -> str:
    t, banks = edition.t, edition.results.rows("contagion_banks")
    total, claims = t.count(system.banks, "bank"), t.count(system.links, "claim")
    amount = edition.money(system.net_exposure)
    text = t(
        f"The system has {total} and {claims} among them, worth {amount}.",
        f"El sistema tiene {total} y {claims} entre ellos, por {amount}.",
    )
    if system.estimate:
        share, how = t.percent(system.estimated_share), word(t, "estimate", system.estimate)
        text += t(
            f" Of their gross value, {share} is estimated by {how}, not observed.",
            f" De su valor bruto, {share} no se observa: se estima por {how}.",
        )
    worst = max(banks, key=lambda row: row.assets_lost)
    if not worst.failures_caused:
        return text + t(
            " No single failure takes another bank down.",
            " Ninguna quiebra aislada arrastra a otro banco.",
        )
    name, felled = bank_name(t, worst.bank), t.count(worst.failures_caused, "bank")
    share = t.percent(worst.assets_lost_share)
    return text + t(
        f" The worst single failure is that of {name}, which takes down {felled} with {share} of "
        "the others' assets.",
        f" La peor quiebra aislada es la de {name}, que arrastra a {felled} con {share} de los "
        "activos ajenos.",
    )


def _network(edition: Edition) -> Iterator[Figure]:
    t, results = edition.t, edition.results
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
    fatal = Key(
        t("Claim whose loss fells the lender", "Crédito cuya pérdida hace quebrar al acreedor"),
        ALARM,
        "line",
    )
    observed = Key(t("Other claim", "Otro crédito"), _FAINT, "line")
    estimated = Key(t("Estimated claim", "Crédito estimado"), observed.colour, "dashed")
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
        "mark, more assets.",
        "Cada flecha va del deudor al acreedor, como iría la pérdida. Más gruesa, mayor crédito; "
        "marca más grande, más activos.",
    )
    total = sum(row.links for row in results.rows("contagion"))
    if total > len(links):
        note += t(
            f" Of {t.plain(total)} claims, {len(links)} are drawn: the fatal ones and the largest.",
            f" De {t.plain(total)} créditos se dibujan {len(links)}: los fatales y los mayores.",
        )
    if len(nodes) < len(banks):
        note += t(" Only their banks are shown.", " Solo se muestran sus bancos.")
    yield Figure(t("The interbank network", "La red interbancaria"), note, network(nodes, arrows))


def _node(t: Language, bank: Row) -> Node:
    key = Key(t("Other bank", "Otro banco"), BLUE, "dot")
    if bank.failures_caused:
        key = Key(t("Takes others down", "Arrastra a otros"), ALARM, "diamond")
    elif bank.felled_by:
        key = Key(t("Falls with another", "Quiebra con otro"), ALARM, "ring")
    tip = f"{bank.bank}: {t('assets', 'activos')} {t.number(bank.total_assets)}"
    return Node(bank.bank, max(0, bank.total_assets), key, tip)


def _by_size(edition: Edition) -> Iterator[Figure]:
    t, terms = edition.t, edition.results.arrays("contagion_by_size")
    sizes, errors = terms["shock_size"], terms["loss_share_se"]
    if not len(sizes):
        return
    axis = Axis(
        "count", t("Banks that fail at the start, n", "Bancos que quiebran al inicio, n"), False
    )
    note = t(
        "Mean share of the other banks' assets that fails by contagion.",
        "Parte media de los activos de los demás bancos que se pierde por contagio.",
    )
    line = Series(
        "", sizes, terms["loss_share"], shape="box" if len(sizes) <= 30 else "line", errors=errors
    )
    yield Figure(
        t("Loss by size of shock, λ(n)", "Pérdida según el tamaño del choque, λ(n)"),
        note
        + (
            error_note(t, whiskers=line.shape == "box")
            if errors.any()
            else t(" Exact.", " Exacta.")
        ),
        plot(t, [line], Axis("fraction"), axis),
    )
    # Far in the tail no column would be tall enough to see.
    visible = terms["probability"] >= 1e-4 * terms["probability"].max()
    last = max(min(len(sizes), 30), int(np.flatnonzero(visible)[-1]) + 1)
    columns = Series("", sizes[:last], terms["probability"][:last], ORANGE, "box")
    yield Figure(
        t("Probability of the shock, P(n)", "Probabilidad del choque, P(n)"),
        t(
            "From assumed probabilities of failure, whose horizon is the index's. The index is "
            "the sum of λ(n) × P(n).",
            "Según probabilidades de quiebra supuestas, cuyo horizonte es el del índice. El índice "
            "es la suma de λ(n) × P(n).",
        ),
        plot(t, [columns], Axis("fraction"), axis),
    )


def _banks(edition: Edition) -> list[Table]:
    t, results = edition.t, edition.results
    rows = [
        row
        for row in results.rows("contagion_banks")
        if row.trigger_contribution or row.fall_probability
    ]
    rows.sort(key=lambda row: (-row.assets_lost, -row.felled_by, -row.trigger_contribution))
    debtranks = {row.bank: row.debtrank for row in results.rows("contagion_comparison")}
    return table(
        t,
        t("Sources and victims of contagion", "Fuentes y víctimas del contagio"),
        t(
            "The first three figures suppose that the bank fails alone; the last is over all "
            "shocks. ± is one standard error.",
            "Las tres primeras cifras suponen que el banco quiebra solo; la última abarca todos "
            "los "
            "choques. ± es un error estándar.",
        ),
        rows,
        [
            Field(t("Bank", "Banco"), lambda row: edition.link(row.bank)),
            Field(t("Banks it takes down", "Bancos que arrastra"), "failures_caused", "count"),
            Field(
                t("Others' assets lost", "Activos ajenos perdidos"), "assets_lost_share", "fraction"
            ),
            Field("DebtRank", lambda row: debtranks.get(row.bank), "fraction"),
            Field(t("Banks that take it down", "Bancos que lo arrastran"), "felled_by", "count"),
            Field(t("Falls by contagion", "Quiebra por contagio"), "fall_probability", "fraction"),
        ],
        most=_MOST_BANKS,
    )


def _sensitivity(edition: Edition) -> Iterator[Figure]:
    t, results = edition.t, edition.results
    names = {
        "capital_share": t("Share of capital borne", "Capital que se soporta"),
        "lgd": t("Loss given default", "Pérdida dado el impago"),
        "stress_probability": t("Probability of stress", "Probabilidad de estrés"),
        "pd_stress": t("PD under stress", "PD bajo estrés"),
        "pd_normal": t("PD in normal times", "PD en tiempos normales"),
    }
    series = []
    for parameter, label in names.items():
        found = results.arrays("contagion_sensitivity", parameter=parameter)
        if len(found["multiple"]) > 1 and found["instability"].any():
            figures = found["multiple"], found["instability"]
            series.append(Series(label, *figures, errors=found["instability_se"]))
    if series:
        axis = Axis(
            "number", t("Multiple of the assumed value", "Múltiplo del valor supuesto"), False
        )
        note = t(
            "The instability index, with one assumption changed at a time.",
            "El índice de inestabilidad, cambiando un supuesto por vez.",
        )
        yield Figure(
            t("How much the assumptions matter", "Cuánto pesan los supuestos"),
            note + error_note(t) * any(each.errors.any() for each in series),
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


def _estimates(edition: Edition) -> list[Table]:
    t = edition.t

    def name(row: Row) -> str:
        return sentence_case(word(t, "estimate", row.estimate)) + t(" (used)", " (usada)") * bool(
            row.chosen
        )

    return table(
        t,
        t(
            "The index under each estimate of the network",
            "El índice según cada estimación de la red",
        ),
        edition.in_unit,
        edition.results.rows("contagion_estimates"),
        [
            Field(t("Estimate", "Estimación"), name),
            Field(t("Claims", "Créditos"), "links", "count"),
            Field(t("Their value", "Su valor"), "net_exposure", "amount"),
            Field(t("Instability", "Inestabilidad"), "instability", "fraction"),
        ],
    )
