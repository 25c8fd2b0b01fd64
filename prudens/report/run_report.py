"""The report of one run."""

from collections.abc import Callable, Iterator

from prudens.report.blocks import Block, Document, Prose, Section, Text
from prudens.report.edition import Edition
from prudens.report.measures import nothing_stressed
from prudens.report.page import render
from prudens.report.sections.assumptions import assumptions
from prudens.report.sections.contagion import contagion
from prudens.report.sections.credit import credit
from prudens.report.sections.entities import entity_pages
from prudens.report.sections.findings import findings
from prudens.report.sections.front import front_page
from prudens.report.sections.lineage import lineage, notes
from prudens.report.sections.merton import merton
from prudens.report.sections.stability import stability
from prudens.report.sections.stress import stress
from prudens.report.words import project_title, word

_MODELS: dict[str, Callable[[Edition], Iterator[Block]]] = {
    "stability": stability,
    "credit": credit,
    "contagion": contagion,
    "merton": merton,
    "stress": stress,
}


def run_report(edition: Edition) -> str:
    t, results = edition.t, edition.results
    day, run_id = t.long_day(results.run.as_of), results.run.run_id
    document = Document(
        project_title(t, results),
        t(f"Credit risk at {day}", f"Riesgo de crédito al {day}"),
        list(_facts(edition)),
        f"{t('Confidential', 'Confidencial')} · Prudens · {run_id}",
        [section for section in _sections(edition) if section.blocks or section.pages],
    )
    return render(document, t)


def _facts(edition: Edition) -> Iterator[Text]:
    t, results = edition.t, edition.results
    yield Text(f"{t('Run', 'Corrida')} {results.run.run_id}")
    if approval := results.approval:
        yield Text(f"{t('Approved by', 'Aprobada por')} {approval.approved_by}")
    else:
        yield Text(t("Not approved", "Sin aprobar"))
    if results.run.failed_models:
        yield Text(t("Incomplete: a model failed", "Incompleta: falló un modelo"), "bad")
    yield Text(edition.in_unit.removesuffix("."))
    yield Text(
        t("± is one standard error, rounded up", "± es un error estándar, redondeado al alza")
    )
    if edition.borrowers:
        yield Text(t("Confidential: names borrowers", "Confidencial: identifica deudores"), "bad")
    else:
        yield Text(t("Confidential", "Confidencial"))


def _sections(edition: Edition) -> Iterator[Section]:
    t = edition.t
    yield front_page(edition)
    yield Section("findings", t("Findings", "Hallazgos"), list(findings(edition)))
    nothing = t(
        "The model ran, but the data gave it no figure to show. The notes say why.",
        "El modelo corrió, pero los datos no le dieron cifras que mostrar. Véanse las notas.",
    )
    for model, blocks in _MODELS.items():
        if edition.results.done(model) and not (
            model == "stress" and nothing_stressed(edition.results)
        ):
            shown = list(blocks(edition)) or [Prose(nothing, "warn")]
            yield Section(model, word(t, "model", model), shown)
    yield from entity_pages(edition, "banks", t("Each bank", "Cada banco"), edition.banks)
    title = t("Each listed entity", "Cada entidad que cotiza")
    yield from entity_pages(edition, "listed", title, edition.listed)
    yield Section("assumptions", t("Assumptions", "Supuestos"), list(assumptions(edition)))
    yield Section("notes", t("Notes", "Notas"), list(notes(edition)))
    yield Section("lineage", t("Lineage", "Trazabilidad"), list(lineage(edition)))
