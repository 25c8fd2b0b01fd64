"""The report of one run."""

from collections.abc import Iterator
from dataclasses import replace

from prudens.report.blocks import Document, Prose, Section, Text
from prudens.report.context import ReportContext
from prudens.report.page import render
from prudens.report.sections.assumptions import assumptions
from prudens.report.sections.banks import every_bank
from prudens.report.sections.entities import entity_pages
from prudens.report.sections.findings import findings
from prudens.report.sections.front import front_page
from prudens.report.sections.lineage import lineage, notes
from prudens.report.sections.models import model_sections
from prudens.report.sections.roster import roster
from prudens.report.words import project_title
from prudens.schemas.results import DATA

# A larger file is too much for many mail servers.
_MOST_BYTES = 10_000_000


def run_report(report: ReportContext) -> str:
    """Write the report. Unless `max_pages` is set, it has as many pages as keep the file small."""
    page, is_free = _written(report), "max_pages" not in report.options.model_fields_set
    while is_free and report.anchors and len(page.encode()) > _MOST_BYTES:
        fewer = min(report.options.max_pages, len(report.anchors)) // 2
        report = replace(report, options=report.options.model_copy(update={"max_pages": fewer}))
        page = _written(report)
    return page


def _written(report: ReportContext) -> str:
    t, results = report.t, report.results
    day, run_id = t.long_day(results.run.as_of), results.run.run_id
    board, continued = model_sections(report)
    annex = [each for each in _annex(report, continued) if each.blocks or each.pages]
    text = t(
        "The board's part ends here. What follows is for reference: the full lists, each model's "
        "detail, a page for each bank, and where the figures came from."
    )
    opening = Section("annex", t("Annex"), [Prose(text)])
    document = Document(
        project_title(t, results),
        t("Credit risk at {day}", day=day),
        list(_facts(report)),
        f"{t('Confidential')} · Prudens · {run_id}",
        [front_page(report), *board],
        [opening, *annex],
    )
    return render(document, t)


def _facts(report: ReportContext) -> Iterator[Text]:
    t, results = report.t, report.results
    yield Text(f"{t('Run')} {results.run.run_id}")
    if approval := results.approval:
        yield Text(f"{t('Approved by')} {approval.approved_by}")
    else:
        yield Text(t("Not approved"))
    if results.run.failed_models:
        yield Text(t("Incomplete: a model failed"), "bad")
    yield Text(report.in_unit.removesuffix("."))
    yield Text(t("± is one standard error, rounded up"))
    if report.borrowers:
        yield Text(t("Confidential: names borrowers"), "bad")
    else:
        yield Text(t("Confidential"))


def _annex(report: ReportContext, models: list[Section]) -> Iterator[Section]:
    t, results = report.t, report.results
    yield Section("findings", t("Findings"), list(findings(report)))
    yield Section("risk", t("Banks by risk"), every_bank(report))
    yield from models
    if results.done(DATA) and (currencies := results.view(DATA).section):
        yield Section("currencies", t("Currencies"), list(currencies(report)))
    yield from entity_pages(report, "banks", t("Each bank"), report.banks)
    yield from entity_pages(report, "listed", t("Each listed entity"), report.listed)
    yield Section("assumptions", t("Assumptions"), list(assumptions(report)))
    yield Section("notes", t("Notes"), [*roster(report), *notes(report)])
    yield Section("lineage", t("Lineage"), list(lineage(report)))
