"""In full, the lists that the first page cuts short."""

from collections.abc import Iterator

from prudens.report.attention import Concern
from prudens.report.blocks import Block, Table, Text
from prudens.report.changes import Change
from prudens.report.edition import Edition
from prudens.report.results import Row
from prudens.report.tables import Field, table
from prudens.report.words import sentence_case, word

_MOST_FINDINGS = 500


def findings(edition: Edition) -> Iterator[Block]:
    t, results, comparison = edition.t, edition.results, edition.comparison

    def standing(row: Row) -> Text | None:
        if comparison is None or row.model not in comparison.compared_models:
            return None
        is_new = row in comparison.new_breaches
        return Text(t("new", "nuevo"), "bad") if is_new else Text(t("continues", "continúa"))

    who = Field(t("Who", "Quién"), lambda row: edition.link(row.subject))
    fields = [who, Field(t("Breach", "Exceso"), t.message), Field(t("State", "Estado"), standing)]
    title, breaches = t("Breaches", "Límites excedidos"), results.rows("breaches")
    yield from table(t, title, edition.in_unit, breaches, fields, most=_MOST_FINDINGS)
    yield from table(
        t,
        t("Breaches that are no longer found", "Excesos que ya no se encuentran"),
        t(
            "As they stood at the previous date. The limit is now met, or can no longer be tested.",
            "Tal como estaban en la fecha anterior. El límite se cumple o ya no se puede evaluar.",
        ),
        comparison.ended_breaches if comparison else [],
        fields[:2],
    )
    yield from table(
        t,
        t("Alerts", "Alertas"),
        "",
        results.rows("notes", severity="alert"),
        [
            Field(t("Model", "Modelo"), lambda row: word(t, "model", row.model)),
            Field(t("Alert", "Alerta"), t.message),
        ],
    )
    yield from _concerns(edition, t("Banks", "Bancos"), edition.bank_concerns)
    title = t("Counterparties", "Contrapartes")
    yield from _concerns(edition, title, edition.counterparty_concerns)
    if comparison:
        yield from _worse(edition, comparison.worse, t.long_day(comparison.previous.as_of))


def _concerns(edition: Edition, who: str, concerns: list[Concern]) -> list[Table]:
    t = edition.t
    return table(
        t,
        t(f"{who} that need attention", f"{who} que requieren atención"),
        t("The gravest first. ", "De mayor a menor gravedad. ") + edition.in_unit,
        [Row(**vars(concern)) for concern in concerns],
        [
            Field(t("Name", "Nombre"), lambda row: edition.link(row.name)),
            Field(t("Why", "Motivo"), lambda row: sentence_case("; ".join(row.reasons)) + "."),
        ],
        most=_MOST_FINDINGS,
    )


def _worse(edition: Edition, changes: list[Change], since: str) -> list[Table]:
    t, least = edition.t, edition.t.level(edition.options.min_change)
    order = list(dict.fromkeys(change.now.name for change in changes))
    changes = sorted(changes, key=lambda c: (bool(c.now.subject), order.index(c.now.name), -c.rise))
    system = t("System", "Sistema")
    rows = [
        Row(
            label=change.now.label,
            who=edition.link(change.now.subject or system),
            before=t.show(change.before.value, change.now.kind, change.before.error),
            now=t.show(change.now.value, change.now.kind, change.now.error),
        )
        for change in changes
    ]
    return table(
        t,
        t(f"Worse since {since}", f"Empeoró desde el {since}"),
        t(
            f"Figures that rose by {least} or more, and by more than two standard errors. ",
            f"Cifras que subieron {least} o más, y más de dos errores estándar. ",
        )
        + edition.in_unit,
        rows,
        [
            Field(t("Figure", "Cifra"), "label"),
            Field(t("Of", "De"), lambda row: row.who),
            Field(t("Before", "Antes"), "before", "number"),
            Field(t("Now", "Ahora"), "now", "number"),
        ],
        most=_MOST_FINDINGS,
    )
