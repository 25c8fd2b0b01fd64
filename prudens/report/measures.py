"""A run's headline figures, with the words that their models give them."""

import json
from dataclasses import dataclass

from prudens.report.results import Results
from prudens.report.view_parts import Caption
from prudens.report.words import code_in_words
from prudens.schemas.language import Kind, Language


@dataclass(frozen=True)
class Measure:
    """A row of `headlines`, ready to be shown."""

    model: str
    name: str
    label: str
    short: str
    kind: Kind
    value: float
    error: float | None
    meaning: str
    # Empty for the system as a whole.
    subject: str
    # Two values can be compared only if this is the same.
    basis: object
    members: frozenset[str]
    # The ends of its 90% estimation range.
    range: tuple[float, float] | None = None
    lower_is_worse: bool = False
    # The subject as `headlines` has it, before it is put into words.
    stored_subject: str = ""


def measures(t: Language, results: Results, model: str) -> list[Measure]:
    """Return a model's figures, the leading one first. There are none unless it is done."""
    if not (rows := results.headlines(model)):
        return []
    captions, found = results.view(model).measures(t, results), []
    for row in rows:
        caption = captions.get(row.measure) or Caption(code_in_words(row.measure))
        found.append(
            Measure(
                model=model,
                name=row.measure,
                label=caption.label,
                short=caption.short or caption.label,
                kind=row.kind,
                value=row.value,
                error=row.value_se,
                meaning=caption.meaning,
                subject=caption.subject(row.subject) if row.subject else "",
                basis=(row.basis, results.settings.currency if row.kind == "amount" else None),
                members=frozenset(json.loads(row.members or "[]")),
                range=None if row.value_low is None else (row.value_low, row.value_high),
                lower_is_worse=caption.lower_is_worse,
                stored_subject=row.subject or "",
            )
        )
    return found


def system_measures(t: Language, results: Results, model: str) -> list[Measure]:
    return [each for each in measures(t, results, model) if not each.subject]


def limits_tested(t: Language, results: Results) -> list[str]:
    """Name the limits that the run held figures against."""
    return [phrase for view in results.views() for phrase in view.tested(t, results)]
