"""A run on one screen: headline figures with their units, what breached, what was skipped."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from prudens.report.measures import limits_tested, measures
from prudens.report.results import SEVERITIES, Results
from prudens.report.revisions import revision_lines
from prudens.report.words import model_title
from prudens.schemas.language import ENGLISH
from prudens.schemas.notes import DECISIVE

Tone = Literal["plain", "good", "bad", "quiet"]
_MOST_LINES = 6


@dataclass(frozen=True)
class Part:
    heading: str
    lines: list[str]
    tone: Tone = "plain"


@dataclass(frozen=True)
class Summary:
    title: str
    subtitle: str
    parts: list[Part]


def summarise(results: Results) -> Summary:
    run, settings = results.run, results.settings
    parts = [_model_part(results, model) for model in run.models]
    if "done" in run.statuses.values() or results.breaches():
        parts.append(_breaches(results))
    parts += [Part("Approval", revision_lines(each), "bad") for each in results.revisions]
    parts += _notes(results)
    unit = f"amounts in {settings.currency}" if settings.currency else "amounts in the data's unit"
    return Summary(
        f"{settings.name or 'Prudens'}: {run.as_of}",
        f"Run {run.run_id}, {run.status}; {unit}",
        parts,
    )


def _model_part(results: Results, model: str) -> Part:
    heading = model_title(ENGLISH, results, model)
    status = results.run.statuses[model]
    if status == "done":
        summary = results.view(model).summary
        lines = list(summary(results) if summary else _system_figures(results, model))
        return Part(heading, lines or ["no figures; see the notes"])
    notes = results["notes"]
    causes = notes[(notes["model"] == model) & (notes["subject"] == model)]
    lines = list(causes["message"]) or [f"{model} was {status}; see the notes"]
    return Part(heading, lines, "bad" if status == "failed" else "quiet")


def _system_figures(results: Results, model: str) -> Iterator[str]:
    for each in measures(ENGLISH, results, model):
        if not each.subject:
            yield f"{each.label}: {ENGLISH.show(each.value, each.kind, each.error)}"


def _breaches(results: Results) -> Part:
    messages = [row.message for row in results.breaches()]
    if not messages:
        if not (tested := limits_tested(ENGLISH, results)):
            return Part("Breaches", ["no limit could be tested on this data"], "quiet")
        tone: Tone = "plain" if results.run.failed_models else "good"
        return Part("Breaches", [f"none; tested: {', '.join(tested)}"], tone)
    return Part(f"Breaches ({len(messages)})", _capped(messages, _MOST_LINES, "breaches"), "bad")


def _notes(results: Results) -> Iterator[Part]:
    notes = results.notes_by_severity()
    told = (notes["subject"] == notes["model"]) & notes["model"].isin(results.run.models)
    decisive = notes["reason"].map(results.registry.gap_ranks) <= DECISIVE
    urgent = list(notes["message"][(notes["severity"].isin(SEVERITIES[:2]) | decisive) & ~told])
    if urgent:
        yield Part(f"Alerts ({len(urgent)})", _capped(urgent, 3, "notes"), "bad")
    if len(notes):
        counts = notes["severity"].value_counts(sort=False).items()
        line = ", ".join(f"{count} {severity}" for severity, count in counts)
        yield Part("Notes", [f"{line}: `prudens show notes`"], "quiet")


def _capped(lines: list[str], most: int, table: str) -> list[str]:
    if len(lines) <= most:
        return lines
    return [*lines[: most - 1], f"and {len(lines) - most + 1} more: `prudens show {table}`"]
