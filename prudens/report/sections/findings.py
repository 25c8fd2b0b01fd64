"""The annex's full lists of breaches, alerts and changes, which the first page cuts short."""

from collections.abc import Iterator
from functools import partial

from prudens.report.blocks import Block, Table, Text
from prudens.report.changes import Change
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.sections.breached import by_kind
from prudens.report.tables import Field, long_table
from prudens.report.words import model_title, sentence_case

_listed = partial(long_table, searched=False, most=2000)


def findings(report: ReportContext) -> Iterator[Block]:
    t, results, comparison = report.t, report.results, report.comparison
    new = comparison.newly_breached if comparison else set()

    def standing(row: Row) -> Text | None:
        if comparison is None or row.model not in comparison.previous.by_model:
            return None
        return Text(t("new"), "bad") if (row.rule, row.subject) in new else Text(t("continues"))

    who = Field(t("Who"), lambda row: report.link(row.subject))
    fields = [who, Field(t("Breach"), t.message), Field(t("State"), standing)]
    title, breaches = t("Breaches"), [row for kind in by_kind(results, new) for row in kind]
    yield from _listed(t, title, report.in_unit, breaches, fields)
    yield from _listed(
        t,
        t("Breaches that are no longer found"),
        t("As they stood at the previous date. The limit is now met, or can no longer be tested."),
        [*comparison.untested_breaches, *comparison.ended_breaches] if comparison else [],
        fields[:2],
    )
    yield from _listed(
        t,
        t("Alerts"),
        "",
        results.rows("notes", severity="alert"),
        [
            Field(t("Model"), lambda row: model_title(t, results, row.model)),
            Field(t("Alert"), t.message),
        ],
    )
    yield from _listed(
        t,
        t("Counterparties that need attention"),
        t("The gravest first. ") + report.in_unit,
        [Row(subject=c.name, reasons=c.reasons) for c in report.counterparty_concerns or []],
        [
            Field(t("Name"), who.cell),
            Field(t("Why"), lambda row: sentence_case("; ".join(row.reasons)) + "."),
        ],
    )
    if comparison:
        yield from _worse(report, comparison.worse, t.long_day(comparison.previous.as_of))


def _worse(report: ReportContext, changes: list[Change], since: str) -> list[Table]:
    t, least = report.t, report.t.level(report.options.min_change)
    order = list(dict.fromkeys((change.now.model, change.now.name) for change in changes))
    changes = sorted(
        changes,
        key=lambda c: (bool(c.now.subject), order.index((c.now.model, c.now.name)), -c.worsening),
    )
    rows = [
        Row(
            label=change.now.label,
            who=report.link(change.now.subject or t("System")),
            before=t.show(change.before.value, change.now.kind, change.before.error),
            now=t.show(change.now.value, change.now.kind, change.now.error),
        )
        for change in changes
    ]
    return _listed(
        t,
        t("Worse since {since}", since=since),
        t(
            "Figures that got worse by {least} or more, and by more than two standard errors. ",
            least=least,
        )
        + t("The command prudens explain gives their causes. ")
        + report.in_unit,
        rows,
        [
            Field(t("Figure"), "label"),
            Field(t("Of"), lambda row: row.who),
            Field(t("Before"), "before", "number"),
            Field(t("Now"), "now", "number"),
        ],
    )
