"""A run's notes, and where its figures came from."""

from collections import Counter
from collections.abc import Iterator

from prudens.report.blocks import Block, Text, Tone
from prudens.report.edition import Edition
from prudens.report.language import Language
from prudens.report.results import SEVERITIES, Results, Row
from prudens.report.tables import Field, table
from prudens.report.words import status_of, word
from prudens.schemas.results import MODELS

_MOST_ALIKE, _MOST_FILES = 15, 200
_TONES: dict[str, Tone] = {"error": "bad", "alert": "bad", "warning": "warn", "info": "quiet"}


def notes(edition: Edition) -> Iterator[Block]:
    t, rows = edition.t, edition.results.rows("notes")
    seen: Counter[str] = Counter()
    shown = []
    for row in sorted(rows, key=lambda row: SEVERITIES.index(row.severity)):
        seen[row.reason] += 1
        if seen[row.reason] <= _MOST_ALIKE:
            shown.append(row)
    note = t("The gravest first.", "De mayor a menor gravedad.")
    if rest := len(rows) - len(shown):
        note += t(
            f" At most {_MOST_ALIKE} of a kind; the export has the other {t.plain(rest)}.",
            f" Hasta {_MOST_ALIKE} de cada tipo; las otras {t.plain(rest)} están en la "
            "exportación.",
        )

    def severity(row: Row) -> Text:
        return Text(word(t, "severity", row.severity), _TONES[row.severity])

    fields = [
        Field(t("Kind", "Tipo"), severity),
        Field(t("Model", "Modelo"), lambda row: word(t, "model", row.model)),
        Field(t("Note", "Nota"), t.message),
    ]
    title = t("What was assumed, left out or wrong", "Qué se supuso, se excluyó o falló")
    yield from table(t, title, note, shown, fields, most=len(shown))


def run_facts(t: Language, results: Results) -> dict[str, str]:
    run, approval = results.run, results.approval
    approved = t("No", "No")
    if approval:
        approved = f"{approval.approved_by}, {t.day(approval.approved_at)}"
        approved += f": {approval.reason}" * bool(approval.reason)
    statuses = [
        f"{word(t, 'model', model)}: {word(t, 'status', status_of(results, model)).lower()}"
        for model in MODELS
    ]
    return {
        t("Run", "Corrida"): run.run_id,
        t(
            "Computed", "Calculada"
        ): f"{t.day(run.created_at)} {run.created_at:%H:%M} UTC, {run.created_by}",
        t("Approved", "Aprobada"): approved,
        t("Models", "Modelos"): "; ".join(statuses),
        t("Seed", "Semilla"): str(run.seed),
        "Software": ", ".join(f"{name} {version}" for name, version in run.libraries.items()),
        t("To recompute", "Para recalcular"): f"prudens reproduce {run.run_id}",
    }


def lineage(edition: Edition) -> Iterator[Block]:
    t = edition.t
    facts = [Row(name=name, value=value) for name, value in run_facts(t, edition.results).items()]
    yield from table(
        t, t("This run", "Esta corrida"), "", facts, [Field("", "name"), Field("", "value")]
    )
    files = [
        Row(
            name=name,
            dataset=batch.dataset,
            sha256=batch.content_sha256[:16],
            **dict(batch.reading),
        )
        for name, batch in edition.batches.items()
    ]
    yield from table(
        t,
        t("Files read", "Archivos leídos"),
        t(
            "Rows dated after the reporting date are stored, and not used.",
            "Las filas posteriores a la fecha de corte se guardan, pero no se usan.",
        ),
        files,
        [
            Field(t("File", "Archivo"), "name"),
            Field(t("Dataset", "Conjunto de datos"), "dataset"),
            Field(t("SHA-256 begins", "Inicio del SHA-256"), "sha256"),
            Field(t("Rows stored", "Filas guardadas"), "rows_stored", "count"),
            Field(t("Rejected", "Rechazadas"), "rows_rejected", "count"),
        ],
        most=_MOST_FILES,
    )
