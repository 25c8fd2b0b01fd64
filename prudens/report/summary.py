"""A run on one screen: headline figures with their units, what breached, what was skipped."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from prudens.report.measures import limits_tested, system_measures
from prudens.report.results import SEVERITIES, Results
from prudens.report.revisions import revision_lines
from prudens.report.rows import Row
from prudens.report.unassessed import unassessed
from prudens.report.words import model_title, unit
from prudens.schemas.language import ENGLISH
from prudens.schemas.notes import DECISIVE

Tone = Literal["plain", "good", "bad", "quiet"]
_MOST_LINES = 6
# What could open a link, a tag, emphasis, code or a table cell.
_MARKDOWN_MARKS = re.compile(r"[\\`*\[\]<>|~&#!$]|(?<!\w)_|_(?!\w)|:(?=//)|(?<=www)\.|@")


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

    def as_text(self, width: int = 100) -> str:
        """Write it with each part's lines under its heading."""
        lines = [self.title, *textwrap.wrap(self.subtitle, width)]
        wrapper = textwrap.TextWrapper(width, initial_indent="  ", subsequent_indent="      ")
        for part in self.parts:
            lines += ["", part.heading, *map(wrapper.fill, part.lines)]
        return "\n".join(lines)


def summarise(results: Results, stored: bool = True) -> Summary:
    """Of results that are not `stored`, it points to no command that would show more."""
    run, settings = results.run, results.settings
    parts = [model_part(results, model) for model in run.models]
    if phrases := list(unassessed(ENGLISH, results, None)):
        parts.insert(0, Part("Not assessed", phrases, "bad"))
    if "done" in run.statuses.values() or results.breaches():
        parts.append(_breaches(results, stored, has_gaps=bool(phrases)))
    parts += [Part("Approval", revision_lines(each), "bad") for each in results.revisions]
    parts += _notes(results, stored)
    return Summary(
        f"{settings.name or 'Prudens'}: {run.as_of}",
        f"Run {run.run_id}, {run.status}; {amounts_in(results)}",
        parts,
    )


def amounts_in(results: Results) -> str:
    return f"amounts in {unit(ENGLISH, results)}"


def model_part(results: Results, model: str) -> Part:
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
    for each in system_measures(ENGLISH, results, model):
        yield f"{each.label}: {ENGLISH.show(each.value, each.kind, each.error)}"


def _breaches(results: Results, stored: bool, has_gaps: bool) -> Part:
    messages = [row.message for row in results.breaches()]
    if not messages:
        if not (tested := limits_tested(ENGLISH, results)):
            return Part("Breaches", ["no limit could be tested on this data"], "quiet")
        tone: Tone = "plain" if results.run.failed_models or has_gaps else "good"
        return Part("Breaches", [f"none; tested: {', '.join(tested)}"], tone)
    lines = capped(messages, _MOST_LINES - 1, _see("breaches")) if stored else capped(messages)
    return Part(f"Breaches ({len(messages)})", lines, "bad")


def alerts(results: Results) -> list[Row]:
    """Return the notes that must not be missed, but for those on why a model has no figures."""
    ranks = results.registry.gap_ranks
    return [
        row
        for row in _other_notes(results)
        if row.severity in SEVERITIES[:2] or ranks.get(row.reason, DECISIVE + 1) <= DECISIVE
    ]


def _other_notes(results: Results) -> list[Row]:
    notes = sorted(results.rows("notes"), key=lambda row: SEVERITIES.index(row.severity))
    return [row for row in notes if row.subject != row.model or row.model not in results.run.models]


def _notes(results: Results, stored: bool) -> Iterator[Part]:
    if urgent := [row.message for row in alerts(results)]:
        lines = capped(urgent, 3, _see("notes")) if stored else capped(urgent)
        yield Part(f"Alerts ({len(urgent)})", lines, "bad")
    if len(notes := results.notes_by_severity()):
        counts = notes["severity"].value_counts(sort=False).items()
        line = ", ".join(f"{count} {severity}" for severity, count in counts)
        warnings = [m for m in notes["message"][notes["severity"] == "warning"] if m not in urgent]
        yield Part(
            "Notes", [line + _see("notes")] if stored else [line, *capped(warnings)], "quiet"
        )


def capped(lines: list[str], most: int = 2 * _MOST_LINES, advice: str = "") -> list[str]:
    if len(lines) <= most:
        return lines
    return [*lines[: most - 1], f"and {len(lines) - most + 1} more{advice}"]


def _see(table: str) -> str:
    return f": `prudens show {table}`"


def _escape(text: str) -> str:
    return _MARKDOWN_MARKS.sub(r"\\\g<0>", " ".join(text.split()))


def summary_markdown(summary: Summary) -> str:
    """Write a summary as Markdown, for Prefect's UI."""
    lines = [f"# {_escape(summary.title)}", "", _escape(summary.subtitle)]
    for part in summary.parts:
        lines += ["", f"## {_escape(part.heading)}", ""]
        lines += [f"- {_escape(line)}" for line in part.lines]
    return "\n".join(lines)
