"""To whom one bank is exposed: its borrowers, its depositaries and other banks."""

from collections.abc import Iterator

from prudens.report.blocks import Figure, Table, Text
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import ALARM, BLUE, GREY, HALF, INK, Key
from prudens.report.charts.scales import Axis
from prudens.report.edition import Edition
from prudens.report.measures import var_level
from prudens.report.results import Row
from prudens.report.sections.stability import nearest_limit
from prudens.report.tables import Field, cut, table
from prudens.report.words import bank_name, sentence_case, word

_MOST = 5
_AMOUNTS = Axis("amount")
_PLAIN, _IN_BREACH = Key("", BLUE), Key("", ALARM)


def borrowers(edition: Edition, verdict: Row) -> list[Table]:
    t = edition.t
    rows = edition.results.rows("borrower_contributions", bank=verdict.bank, model=verdict.model)
    total = sum(row.es for row in rows)
    single = [row for row in rows if row.borrower is not None][:_MOST]
    es = f"ES {t.level(verdict.level)} {t.horizon(verdict.horizon_months)}"

    note = t(f"Their part of {es}. ", f"Su parte del {es}. ")
    if any(row.es > row.exposure for row in single):
        note += t(
            "It may pass the exposure, as the model lets a borrower default twice. ",
            "Puede superar la exposición: en el modelo se incumple más de una vez. ",
        )

    def who(row: Row) -> Text:
        return Text(row.borrower if edition.borrowers else t(f"No. {row.rank}", f"N.º {row.rank}"))

    return table(
        t,
        t("Borrowers who add most to the tail", "Deudores que más aportan a la cola"),
        note + edition.in_unit,
        single if total > 0 else [],
        [
            Field(t("Borrower", "Deudor"), who),
            Field(t("Exposure", "Exposición"), "exposure", "amount"),
            Field(t("Part of ES", "Parte del ES"), "es", "amount"),
            Field(t("Share", "Proporción"), lambda row: row.es / total, "fraction"),
        ],
        half=True,
    )


def counterparties(edition: Edition, holder: str) -> Iterator[Figure]:
    t, level = edition.t, var_level(edition.results)
    rows = edition.results.rows("counterparty_contributions", holder=holder, level=level)
    rows = sorted((row for row in rows if row.es > 0), key=lambda row: -row.es)
    drawn = [
        Bar(row.entity, {_PLAIN: row.es}, t.figure(row, "es", "amount"), error=row.es_se)
        for row in rows[:_MOST]
    ]
    if drawn:
        es = f"ES {t.level(level)} {t.horizon(12)}"
        note = t(f"Their part of {es}; simulated. ", f"Su parte del {es}; simulado. ")
        yield Figure(
            t("Counterparties that add most to the tail", "Contrapartes que más aportan a la cola"),
            note + edition.in_unit,
            bars(t, drawn, _AMOUNTS, HALF),
        )


def placements(edition: Edition, holder: str) -> Iterator[Figure]:
    t = edition.t
    rows = sorted(edition.results.rows("placement_limits", holder=holder), key=nearest_limit)
    keys = {
        "pass": _PLAIN,
        "breach": _IN_BREACH,
        "not_assessed": Key(sentence_case(word(t, "verdict", "not_assessed")), GREY),
    }
    limit = Key(t("Limit for its rating", "Límite para su calificación"), INK, "tick")
    drawn = [
        Bar(
            row.economic_group,
            {keys[row.status]: row.amount},
            t.number(row.amount) + (f" ({row.rating})" if row.rating else ""),
            {} if row.status == "not_assessed" else {limit: row.limit_share * max(0, row.capital)},
            alarm=row.status == "breach",
        )
        for row in rows[:_MOST]
    ]
    if drawn:
        title = t("Placements by economic group", "Colocaciones por grupo económico")
        note = edition.in_unit + cut(t, _MOST, len(rows))
        yield Figure(title, note, bars(t, drawn, _AMOUNTS, HALF))


def interbank(edition: Edition, name: str) -> Iterator[Figure]:
    t, results, lgd = edition.t, edition.results, edition.results.settings.contagion.lgd
    if (bank := results.row("contagion_banks", bank=name)) is None:
        return
    limit = Key(t("Most that it can lose", "Lo máximo que puede perder"), INK, "tick")
    # Where it would bear the loss of every claim, its threshold would only flatten the bars.
    threshold: dict[Key, float | None] = {} if bank.immune else {limit: max(0, bank.threshold)}
    claims = t("Its claims on other banks", "Sus créditos a otros bancos")
    its_loss = t("Its loss if each failed. ", "Su pérdida si quebrara cada uno. ")
    debts = t("Its debts to other banks", "Sus deudas con otros bancos")
    their_loss = t("Their loss if it failed. ", "La pérdida de cada uno si quebrara. ")
    for title, note, own, other, marks in (
        (claims, its_loss, "lender", "borrower", threshold),
        (debts, their_loss, "borrower", "lender", {}),
    ):
        rows = results.rows("contagion_links", **{own: name})
        rows.sort(key=lambda row: (not row.fatal, -row.amount))
        drawn = [
            Bar(
                bank_name(t, getattr(row, other)),
                {_IN_BREACH if row.fatal else _PLAIN: row.amount * lgd},
                t.number(row.amount * lgd),
                marks,
                alarm=row.fatal,
            )
            for row in rows[:_MOST]
        ]
        if any(row.fatal for row in rows):
            note += t("▲ fells the lender. ", "▲ hace quebrar al acreedor. ")
        if any(row.estimated for row in rows[:_MOST]):
            note += t("Partly estimated. ", "En parte estimada. ")
        if drawn:
            note += edition.in_unit + cut(t, _MOST, len(rows))
            yield Figure(title, note, bars(t, drawn, _AMOUNTS, HALF))
