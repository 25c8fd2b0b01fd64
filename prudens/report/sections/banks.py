"""The table of banks by risk: its head on the first page, and the whole of it in the annex."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from prudens.report.attention import Concern, natural_order
from prudens.report.blocks import Table, Text
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.sections.roster import reason_words
from prudens.report.tables import Field, cut, long_table, table
from prudens.report.view_parts import BankColumn
from prudens.report.words import sentence_case
from prudens.schemas.results import DATA

_MOST_COLUMNS = 8
# More columns than this leave no room for all the reasons, which then have a table of their own.
_MOST_BESIDE_REASONS = 5


def riskiest_banks(report: ReportContext, most: int, most_reasons: int) -> list[Table]:
    t, banks, concerns = report.t, report.every_bank, report.bank_concerns

    def gravest(reasons: list[str]) -> str:
        rest = len(reasons[most_reasons:])
        return "; ".join(reasons[:most_reasons]) + (f"\u00a0(+{rest})" if rest else "")

    note = t("No bank stands out in the models that ran.")
    if concerns:
        note = t(
            "Needing attention: {count} of {total}. In breach: {in_breach}.",
            count=t.plain(len(concerns)),
            total=t.banks(len(banks)),
            in_breach=t.plain(sum(each.in_breach for each in concerns)),
        )
    columns = report.bank_columns[:_MOST_COLUMNS]
    note += _legend(report, columns) + cut(t, most, len(banks))
    rows, fields = _rows(report, banks[:most]), [*_fields(report, columns), _why(report, gravest)]
    tables = table(t, t("Banks by risk"), note, rows, fields)
    more = Text(t("All are in the annex."), link="risk") if len(banks) > most else None
    return [replace(each, more=more) for each in tables]


def every_bank(report: ReportContext) -> list[Table]:
    t = report.t
    note = t(
        "Those in breach come first, then those with other reasons for attention, the gravest "
        "first."
    )
    columns, why = report.bank_columns, _why(report, "; ".join)
    if ordering := [f"“{each.header}”" for each in columns if each.worst and each.kind != "amount"]:
        note += t(" The rest go by {column}.", column=ordering[0])
    note += f"{_legend(report, columns)} {report.in_unit}"
    rows, fields = _rows(report, report.every_bank), _fields(report, columns)
    if len(columns) <= _MOST_BESIDE_REASONS:
        return [*long_table(t, t("Every bank"), note, rows, [*fields, why]), *_excluded(report)]
    concerned, title = [row for row in rows if row.concern], t("Banks that need attention")
    return [
        *long_table(t, t("Every bank"), note, rows, fields),
        *long_table(t, title, "", concerned, [fields[0], why], searched=False),
        *_excluded(report),
    ]


def _legend(report: ReportContext, columns: Sequence[BankColumn]) -> str:
    marks = report.t(" ▲ marks a breach, or a bank on watch.") if report.bank_concerns else ""
    return marks + "".join(f" {each.header}: {each.meaning}." for each in columns if each.meaning)


def _excluded(report: ReportContext) -> list[Table]:
    """List the entities outside the banking system, so that the page's search finds them."""
    t, words, named = report.t, reason_words(report), {*report.every_bank, *report.anchors}
    rows = report.results.rows("roster", model=DATA, included=False)
    rows = sorted((r for r in rows if r.bank not in named), key=lambda r: natural_order(r.bank))
    fields = [
        Field(t("Name"), lambda row: report.link(row.bank)),
        Field(t("Why"), lambda row: words.get(row.reason)),
    ]
    note = t("Those that have a page of their own are not listed.")
    return long_table(t, t("Out of the banking system"), note, rows, fields, printed=40)


def _rows(report: ReportContext, banks: Sequence[str]) -> list[Row]:
    concerns = {concern.name: concern for concern in report.bank_concerns}
    return [Row(bank=bank, concern=concerns.get(bank)) for bank in banks]


def _fields(report: ReportContext, columns: Sequence[BankColumn]) -> list[Field]:
    def field(column: BankColumn) -> Field:
        values, alarms = column.values, set(column.alarms)
        return Field(
            column.header, lambda r: values.get(r.bank), column.kind, lambda r: r.bank in alarms
        )

    return [Field(report.t("Bank"), lambda row: report.link(row.bank)), *map(field, columns)]


def _why(report: ReportContext, write: Callable[[list[str]], str]) -> Field:
    def why(concern: Concern) -> str:
        return ("▲ " if concern.in_breach else "") + sentence_case(write(concern.reasons))

    return Field(report.t("Why it needs attention"), lambda row: row.concern and why(row.concern))
