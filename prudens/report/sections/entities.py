"""A page for each bank and each listed counterparty, with whatever the run knows of it."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Figure, Index, Point, Points, Prose, Section
from prudens.report.edition import Edition
from prudens.report.measures import stress_tail, var_level
from prudens.report.results import Row
from prudens.report.sections import credit, exposures, merton, stress
from prudens.report.sections.lines import log_note
from prudens.report.words import bank_name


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
    if sentences := list(_sentences(edition, name)):
        yield Points("", list(map(Point, sentences)))
    if verdict := results.row("credit_adequacy", bank=name, decisive=True):
        yield from credit.distribution(edition, verdict)
        yield from credit.historical_simulation(edition, name, verdict.level)
        yield from exposures.borrowers(edition, verdict)
    yield from exposures.counterparties(edition, name)
    yield from exposures.placements(edition, name)
    yield from exposures.interbank(edition, name)
    for scenario in scenarios:
        for row in results.rows("stress_waterfall", scenario=scenario.scenario, bank=name):
            if row.total_loss:
                yield stress.waterfall(edition, t("Stress", "Estrés"), scenario, row.capital, row)
    yield from _market(edition, name)


def _sentences(edition: Edition, name: str) -> Iterator[str]:
    t, results = edition.t, edition.results
    if member := results.row("contagion_banks", bank=name):
        assets, capital = edition.money(member.total_assets), t.number(member.capital)
        yield t(
            f"Assets of {assets} and capital of {capital}.",
            f"Activos de {assets} y capital de {capital}.",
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
    level = var_level(results)
    if row := results.row("counterparty_var", holder=name, level=level):
        var, placed = t.figure(row, "var", "amount"), t.number(row.exposure)
        yield t(
            f"On {placed} placed with counterparties that have a PD, VaR {t.level(level)} over one "
            f"year is {var}.",
            f"Con colocaciones por {placed} en contrapartes con PD, el VaR {t.level(level)} a un "
            "año es "
            f"{var}.",
        )
    if member:
        yield " ".join(_interbank_sentences(edition, member))
    if (row := results.row("stress_banks", bank=name)) and stress_tail(results):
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
            "No claim between it and another bank can carry contagion.",
            "Ningún crédito entre él y otro banco puede transmitir contagio.",
        )
        return
    netted = t(", net", ", en neto") * edition.results.settings.contagion.netting
    claims, debts = t.number(bank.claims), t.number(bank.debts)
    yield t(
        f"Other banks owe it {claims}, and it owes them {debts}{netted}.",
        f"Otros bancos le deben {claims}, y les debe {debts}{netted}.",
    )
    if bank.failures_caused:
        felled = edition.results.rows("contagion_cascades", trigger=bank.bank)
        who = t.count(bank.failures_caused, "bank")
        if len(felled) == bank.failures_caused:
            who = t.listing([bank_name(t, row.bank) for row in felled], 5)
        yield t(f"Its failure would take down {who}.", f"Su quiebra arrastraría a {who}.")
    if not bank.claims:
        return
    if bank.immune:
        yield t(
            "It would survive the failure of all its debtors.",
            "Sobreviviría a la quiebra de todos sus deudores.",
        )
    else:
        chance = t.figure(bank, "fall_probability", "fraction")
        yield t(
            f"Over all shocks, it falls by contagion with probability {chance}.",
            f"Sobre todos los choques, quiebra por contagio con probabilidad {chance}.",
        )


def _market(edition: Edition, entity: str) -> Iterator[Figure]:
    t = edition.t
    if chart := merton.assets_chart(edition, entity):
        title = t("Assets against the default point", "Activos frente al punto de incumplimiento")
        yield Figure(title, t("Daily. ", "Datos diarios. ") + edition.in_unit, chart)
    if chart := merton.pd_chart(edition, entity):
        lowest = edition.results.arrays("merton_history", entity=entity)["pd"].min()
        note = t("One-year PD; daily.", "PD a un año; datos diarios.") + log_note(t, lowest)
        yield Figure(t("Merton against CDS", "Merton frente a CDS"), note, chart)
