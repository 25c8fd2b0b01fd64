"""A page for each bank and each listed counterparty, with whatever the run knows of it."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Figure, Index, Prose, Section, Table, Text
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import ALARM, BLUE, HALF, INK, Key
from prudens.report.charts.scales import Axis
from prudens.report.edition import Edition
from prudens.report.results import Row
from prudens.report.sections import credit, merton, stability, stress
from prudens.report.sections.lines import log_note
from prudens.report.tables import Field, cut, table
from prudens.report.words import bank_name

_MOST_BARS, _MOST_BORROWERS = 6, 6


def entity_pages(edition: Edition, anchor: str, title: str, names: list[str]) -> list[Section]:
    t, paged = edition.t, [name for name in names if name in edition.anchors]
    if not paged:
        return []
    blocks: list[Block] = []
    if len(paged) > 1:
        concerns = edition.bank_concerns
        in_breach = {concern.name for concern in concerns if concern.in_breach}
        links = [edition.link(name, "bad" if name in in_breach else "plain") for name in paged]
        blocks.append(Index(links))
    if len(paged) < len(names):
        text = t(
            f"{len(paged)} of {len(names)} have a page; report.max_pages sets how many.",
            f"Tienen página {len(paged)} de {len(names)}; report.max_pages fija cuántos.",
        )
        blocks.append(Prose(text, "quiet"))
    featured = stress.featured_scenarios(edition.results)[:1]
    pages = [
        Section(edition.anchors[name], bank_name(t, name), list(_page(edition, name, featured)))
        for name in paged
    ]
    return [Section(anchor, title, blocks, pages)]


def _page(edition: Edition, name: str, scenarios: list[Row]) -> Iterator[Block]:
    t, results = edition.t, edition.results
    for row in results.rows("breaches", subject=name):
        yield Prose(f"▲ {t.message(row)}", "bad")
    notes = [row for row in results.rows("notes", subject=name) if row.severity != "info"]
    cautions = [*results.rows("early_warnings", entity=name), *notes]
    if cautions:
        yield Prose(" ".join(dict.fromkeys(map(t.message, cautions))), "warn")
    if text := " ".join(_sentences(edition, name)):
        yield Prose(text)
    if verdict := results.row("credit_adequacy", bank=name, decisive=True):
        yield from credit.distribution(edition, verdict)
        yield from credit.historical_simulation(edition, name, verdict.level)
        yield from _borrowers(edition, verdict)
    yield from _counterparties(edition, name)
    yield from _claims(edition, name)
    for scenario in scenarios:
        row = results.row("stress_waterfall", scenario=scenario.scenario, bank=name)
        if row and row.total_loss:
            yield stress.waterfall(edition, t("Stress", "Estrés"), scenario, row.capital, row)
    yield from _market(edition, name)
    title = t("Placements against their limits", "Colocaciones frente a sus límites")
    yield from stability.placement_limits(
        edition, title, results.rows("placement_limits", holder=name)
    )


def _sentences(edition: Edition, name: str) -> Iterator[str]:
    t, results = edition.t, edition.results
    if member := results.row("contagion_banks", bank=name):
        assets, capital = t.number(member.total_assets), t.number(member.capital)
        yield t(
            f"Assets of {assets} and capital of {capital} ({edition.unit}).",
            f"Activos de {assets} y capital de {capital} ({edition.unit}).",
        )
    if row := results.row("credit_adequacy", bank=name, decisive=True):
        var, cover, exposure = t.number(row.var), t.number(row.cover), t.number(row.exposure)
        yield t(
            f"On a loan exposure of {exposure}, {credit.var_name(t, row)} is {var}, against "
            f"{cover} "
            "of provisions and required capital.",
            f"Con una exposición crediticia de {exposure}, el {credit.var_name(t, row)} es {var}, "
            f"frente a {cover} de previsiones y capital requerido.",
        )
    level = results.settings.merton.loss_limit_level
    if row := results.row("counterparty_var", holder=name, level=level):
        var, placed = t.figure(row, "var", "amount"), t.number(row.exposure)
        yield t(
            f"On {placed} placed with counterparties that have a PD, VaR {t.level(level)} over one "
            f"year is {var}.",
            f"Con {placed} colocado en contrapartes con PD, el VaR {t.level(level)} a un año es "
            f"{var}.",
        )
    if member:
        yield from _interbank_sentences(edition, member)
    if row := results.row("stress_banks", bank=name):
        chance, horizon = (
            t.figure(row, "failure_probability", "fraction"),
            t.horizon(row.horizon_months),
        )
        failing = t(
            f"With all channels together, its probability of failing {horizon} is {chance}.",
            f"Con todos los canales, su probabilidad de quiebra {horizon} es {chance}.",
        )
        draws = t.plain(row.draws)
        never = t(
            f"It fails in none of {draws} joint draws.",
            f"No quiebra en ninguna de {draws} simulaciones conjuntas.",
        )
        yield failing if row.failure_probability else never
    if row := results.row("merton", entity=name):
        pd, distance = t.percent(row.pd), t.fixed(row.distance_to_default, 2)
        cds = "" if row.cds_pd is None else f" (CDS: {t.percent(row.cds_pd)})"
        yield t(
            f"Its one-year Merton PD is {pd}{cds}, at {distance} standard deviations from default.",
            f"Su PD de Merton a un año es {pd}{cds}, a {distance} desvíos estándar del "
            "incumplimiento.",
        )


def _interbank_sentences(edition: Edition, bank: Row) -> Iterator[str]:
    t = edition.t
    if not (bank.claims or bank.debts):
        yield t(
            "It has no claim on, or debt to, another bank.",
            "No tiene créditos ni deudas con otros bancos.",
        )
        return
    claims, debts = t.number(bank.claims), t.number(bank.debts)
    yield t(
        f"Other banks owe it {claims}, and it owes them {debts}.",
        f"Otros bancos le deben {claims}, y les debe {debts}.",
    )
    if bank.failures_caused:
        felled = edition.results.rows("contagion_cascades", trigger=bank.bank)
        who = t.count(bank.failures_caused, "bank")
        if len(felled) == bank.failures_caused:
            who = t.listing([bank_name(t, row.bank) for row in felled], 5)
        yield t(f"Its failure would take down {who}.", f"Su quiebra arrastraría a {who}.")
    if bank.immune:
        yield t(
            "It would survive the failure of them all.", "Sobreviviría a la quiebra de todos ellos."
        )
    else:
        chance = t.figure(bank, "fall_probability", "fraction")
        yield t(
            f"Over all shocks, it falls by contagion with probability {chance}.",
            f"Sobre todos los choques, quiebra por contagio con probabilidad {chance}.",
        )


def _borrowers(edition: Edition, verdict: Row) -> list[Table]:
    t = edition.t
    rows = edition.results.rows("borrower_contributions", bank=verdict.bank, model=verdict.model)
    total = sum(row.es for row in rows)
    single = [row for row in rows if row.borrower is not None][:_MOST_BORROWERS]
    es = f"ES {t.level(verdict.level)} {t.horizon(verdict.horizon_months)}"

    def who(row: Row) -> Text:
        return Text(row.borrower if edition.borrowers else t(f"No. {row.rank}", f"N.º {row.rank}"))

    return table(
        t,
        t("Borrowers who add most to the tail", "Deudores que más aportan a la cola"),
        t(f"Their part of {es}. ", f"Su parte del {es}. ") + edition.in_unit,
        single if total > 0 else [],
        [
            Field(t("Borrower", "Deudor"), who),
            Field(t("Exposure", "Exposición"), "exposure", "amount"),
            Field(t("Part of ES", "Parte del ES"), "es", "amount"),
            Field(t("Share", "Proporción"), lambda row: row.es / total, "fraction"),
        ],
        half=True,
    )


def _counterparties(edition: Edition, holder: str) -> Iterator[Figure]:
    t, level = edition.t, edition.results.settings.merton.loss_limit_level
    rows = edition.results.rows("counterparty_contributions", holder=holder, level=level)
    rows = sorted((row for row in rows if row.es > 0), key=lambda row: -row.es)
    drawn = [
        Bar(row.entity, {Key("", BLUE): row.es}, t.figure(row, "es", "amount"), error=row.es_se)
        for row in rows[:_MOST_BARS]
    ]
    if drawn:
        es = f"ES {t.level(level)} {t.horizon(12)}"
        note = t(f"Their part of {es}; simulated. ", f"Su parte del {es}; simulado. ")
        yield Figure(
            t("Counterparties that add most to the tail", "Contrapartes que más aportan a la cola"),
            note + edition.in_unit,
            bars(t, drawn, Axis("amount"), HALF),
        )


def _claims(edition: Edition, lender: str) -> Iterator[Figure]:
    t, results = edition.t, edition.results
    rows = sorted(results.rows("contagion_links", lender=lender), key=lambda row: -row.amount)
    bank, lgd = results.row("contagion_banks", bank=lender), results.settings.contagion.lgd
    # A bank that would bear the loss of all its claims needs no chart of them.
    if not rows or bank is None or bank.immune:
        return
    borne, fatal = Key("", BLUE), Key("", ALARM)
    limit = Key(t("Most that it can lose", "Lo máximo que puede perder"), INK, "tick")
    drawn = [
        Bar(
            bank_name(t, row.borrower),
            {fatal if row.fatal else borne: row.amount * lgd},
            t.number(row.amount * lgd),
            {limit: max(0, bank.threshold)},
            alarm=row.fatal,
        )
        for row in rows[:_MOST_BARS]
    ]
    note = t("Its loss if each debtor failed. ", "Su pérdida si quebrara cada deudor. ")
    yield Figure(
        t("Largest interbank claims", "Mayores créditos interbancarios"),
        note + edition.in_unit + cut(t, _MOST_BARS, len(rows)),
        bars(t, drawn, Axis("amount"), HALF),
    )


def _market(edition: Edition, entity: str) -> Iterator[Figure]:
    t = edition.t
    if chart := merton.assets_chart(edition, entity):
        title = t("Assets against the default point", "Activos frente al punto de incumplimiento")
        yield Figure(title, t("Daily. ", "Datos diarios. ") + edition.in_unit, chart)
    if chart := merton.pd_chart(edition, entity):
        note = t("One-year PD; daily.", "PD a un año; datos diarios.") + log_note(t)
        yield Figure(t("Merton against CDS", "Merton frente a CDS"), note, chart)
