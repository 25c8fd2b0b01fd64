"""What the figures suppose, from the settings that the run recorded."""

import json
from collections import defaultdict
from collections.abc import Iterator

from prudens.report.blocks import Block, Point, Points
from prudens.report.context import ReportContext
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.report.words import model_title


def assumptions(report: ReportContext) -> Iterator[Block]:
    t, results = report.t, report.results
    by_table: dict[str, dict[str, object]] = defaultdict(dict)
    for model in filter(results.done, results.models):
        if sentences := list(results.view(model).assumptions(t, results)):
            yield Points(model_title(t, results, model), list(map(Point, sentences)))
        for key, value in results.deciding_settings(model).items():
            heading, _, name = key.rpartition(".")
            if isinstance(value, list) and value and results.settings.is_confidential(key):
                value = value if report.borrowers else t("{count} not shown", count=len(value))
            by_table[heading][name] = value
    rows = [
        Row(name=f"[{heading}]" if heading else t("Project"), values=values)
        for heading, settings in by_table.items()
        if (values := _as_text(settings))
    ]
    yield from table(
        t,
        t("Every setting behind these figures"),
        t("As the run recorded them."),
        rows,
        [Field(t("Table"), "name"), Field(t("Settings"), "values")],
    )


def _as_text(values: dict[str, object], separator: str = "; ") -> str:
    return separator.join(
        f"{name}\u00a0=\u00a0{_compact(value)}"
        for name, value in values.items()
        if value not in (None, [], {})
    )


def _compact(value: object) -> str:
    if isinstance(value, dict):
        return "{" + _as_text(value, ", ") + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_compact, value)) + "]"
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
