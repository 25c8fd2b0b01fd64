"""A run's notes, and where its figures came from."""

from collections import Counter
from collections.abc import Iterator

from prudens.report.blocks import Block, Text, Tone
from prudens.report.context import ReportContext
from prudens.report.results import SEVERITIES, Results
from prudens.report.rows import Row
from prudens.report.tables import Field, table
from prudens.report.words import STATUSES, model_title, status_of
from prudens.schemas.language import Language
from prudens.schemas.translations import translatable

_MOST_ALIKE, _MOST_FILES = 15, 200
_SEVERITIES = {
    "error": translatable("Error"),
    "alert": translatable("Alert"),
    "warning": translatable("Warning"),
    "info": translatable("Information"),
}
_TONES: dict[str, Tone] = {"error": "bad", "alert": "bad", "warning": "warn", "info": "quiet"}


def notes(report: ReportContext) -> Iterator[Block]:
    t, rows = report.t, report.results.rows("notes")
    seen: Counter[str] = Counter()
    shown = []
    for row in sorted(rows, key=lambda row: SEVERITIES.index(row.severity)):
        seen[row.reason] += 1
        if seen[row.reason] <= _MOST_ALIKE:
            shown.append(row)
    note = t("The gravest first.")
    if rest := len(rows) - len(shown):
        note += t(
            " At most {most_alike} of a kind; the export has the other {rest}.",
            most_alike=_MOST_ALIKE,
            rest=t.plain(rest),
        )

    def severity(row: Row) -> Text:
        return Text(t(_SEVERITIES[row.severity]), _TONES[row.severity])

    fields = [
        Field(t("Kind"), severity),
        Field(t("Model"), lambda row: model_title(t, report.results, row.model)),
        Field(t("Note"), t.message),
    ]
    title = t("What was assumed, left out or wrong")
    yield from table(t, title, note, shown, fields, most=len(shown))


def run_facts(t: Language, results: Results) -> dict[str, str]:
    run, approval = results.run, results.approval
    approved = t("No")
    if approval:
        approved = f"{approval.approved_by}, {t.day(approval.approved_at)}"
        if approval.reason:
            approved += f": {approval.reason}"
    statuses = [
        f"{model_title(t, results, model)}: {t(STATUSES[status_of(results, model)]).lower()}"
        for model in results.models
    ]
    return {
        t("Run"): run.run_id,
        t("Computed"): f"{t.day(run.created_at)} {run.created_at:%H:%M} UTC, {run.created_by}",
        t("Approved"): approved,
        t("Models"): "; ".join(statuses),
        t("Seed"): str(run.seed),
        "Software": ", ".join(f"{name} {version}" for name, version in run.libraries.items()),
        t("To recompute"): f"prudens reproduce {run.run_id}",
    }


def lineage(report: ReportContext) -> Iterator[Block]:
    t = report.t
    facts = [Row(name=name, value=value) for name, value in run_facts(t, report.results).items()]
    yield from table(t, t("This run"), "", facts, [Field("", "name"), Field("", "value")])
    files = [
        Row(
            name=name,
            dataset=batch.dataset,
            sha256=batch.content_sha256[:16],
            **dict(batch.reading),
        )
        for name, batch in report.batches.items()
    ]
    yield from table(
        t,
        t("Files read"),
        t("Rows dated after the reporting date are stored, and not used."),
        files,
        [
            Field(t("File"), "name"),
            Field(t("Dataset"), "dataset"),
            Field(t("SHA-256 begins"), "sha256"),
            Field(t("Rows stored"), "rows_stored", "count"),
            Field(t("Rejected"), "rows_rejected", "count"),
        ],
        most=_MOST_FILES,
    )
