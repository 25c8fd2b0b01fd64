"""The section of a model that has none of its own: its tables."""

from collections.abc import Iterator

from prudens.report.blocks import Block
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.report.words import code_in_words
from prudens.schemas.language import Kind
from prudens.schemas.table import Column

_KINDS: dict[str, Kind] = {
    "amount": "amount",
    "fraction": "fraction",
    "number": "number",
    "integer": "count",
    "date": "date",
}


def plain_section(report: ReportContext, model: str) -> Iterator[Block]:
    t, results = report.t, report.results
    for definition in results.definitions.values():
        if definition.model != model:
            continue
        # A standard error is shown with its figure.
        errors = {f"{name}_se" for name in definition.names}
        fields = [
            _field(report, column)
            for column in definition.columns
            if column.name not in errors and (report.borrowers or not column.confidential)
        ]
        note, rows = f"{t(definition.doc)} {report.in_unit}", results.rows(definition.name)
        yield from table(t, code_in_words(definition.name), note, rows, fields)


def _field(report: ReportContext, column: Column) -> Field:
    header, t = code_in_words(column.name), report.t

    def yes_or_no(row: Row) -> str | None:
        cell = getattr(row, column.name)
        return None if cell is None else t("Yes") if cell else t("No")

    if column.kind == "flag":
        return Field(header, yes_or_no)
    return Field(header, column.name, _KINDS.get(column.unit) or _KINDS.get(column.kind, "text"))
