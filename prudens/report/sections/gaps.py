"""What is missing or stale."""

import math
from collections import defaultdict
from collections.abc import Iterator

from prudens.report.blocks import Point, Points, Text, Tone
from prudens.report.context import ReportContext
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.words import STATUSES, model_title, models_in_words, status_of
from prudens.schemas.language import Language
from prudens.schemas.notes import DECISIVE

_MOST_LINES = 4
_LONGEST = 260
# More skipped models than this share one line.
_MOST_SKIPPED = 3


def gaps(report: ReportContext) -> Points:
    t, results = report.t, report.results
    points = list(_model_points(t, results))
    ranks = results.registry.gap_ranks
    kinds: dict[str, list[Row]] = defaultdict(list)
    for note in results.rows("notes"):
        counts = note.severity == "warning" or note.reason in ranks
        if counts and not (note.subject == note.model and not results.done(note.model)):
            kinds[note.reason].append(note)
    ranked = sorted(kinds.values(), key=lambda notes: ranks.get(notes[0].reason, math.inf))
    room, told, rest = max(len(points) + 3, _MOST_LINES), set[str](), 0
    for notes in ranked:
        subjects = {note.subject for note in notes}
        # One line on an entity is enough here, however many models miss it.
        fits = len(points) < room and not (subjects <= told and notes[0].reason in ranks)
        if fits or ranks.get(notes[0].reason, math.inf) <= DECISIVE:
            points.append(_point_for(t, results, notes))
            told |= {notes[0].subject}
        else:
            rest += len(notes)
    text = t("Other notes: {rest}.", rest=t.plain(rest))
    more = Text(text, link="notes") if rest else None
    nothing = t("Every model ran, with no warning.")
    title = t("What is missing or stale")
    tone: Tone = "bad" if results.run.failed_models else "plain"
    return Points(title, points or [Point(nothing)], tone, more=more)


def absent_models(t: Language, results: Results) -> list[tuple[str, str]]:
    """Return the title of each model that has no results, and the reason."""
    absent = [model for model in results.models if not results.done(model)]
    return [(model_title(t, results, model), _why_absent(t, results, model)) for model in absent]


def _why_absent(t: Language, results: Results, model: str) -> str:
    """Return the note that says why a model was skipped or failed."""
    notes = results.rows("notes", model=model)
    causes = [note for note in notes if note.severity == "error"]
    causes = causes or [note for note in notes if note.subject == model] or notes
    return t.message(causes[0]) if causes else f"{t(STATUSES[status_of(results, model)])}."


def _model_points(t: Language, results: Results) -> Iterator[Point]:
    skipped = [model for model, status in results.run.statuses.items() if status == "skipped"]
    together = skipped if len(skipped) > _MOST_SKIPPED else []
    for model, status in results.run.statuses.items():
        if model in together:
            continue
        lead = Text(f"{model_title(t, results, model)}:", "bad" if status == "failed" else "plain")
        if status != "done":
            yield Point(_short(_why_absent(t, results, model)), lead)
        elif idle := results.view(model).idle(t, results):
            yield Point(idle, lead)
    if together:
        yield Point(
            t("{count} models were skipped. The notes say what each needs.", count=len(together))
        )
    not_asked = [model for model in results.models if model not in results.run.statuses]
    if names := models_in_words(t, results, not_asked):
        yield Point(t("Not asked for in this run: {names}.", names=names))


def _point_for(t: Language, results: Results, notes: list[Row]) -> Point:
    text = _short(t.message(notes[0]))
    others = sorted({note.subject for note in notes[1:]})
    if others == [notes[0].subject]:
        more = t.plural("{count} note", "{count} notes", len(notes) - 1)
        text += t(" (And {more} like it.)", more=more)
    elif others:
        words = results.view(notes[0].model).subjects
        others = [t(words[n]) if n in words else n for n in others if n != notes[0].subject]
        text += t(" Similarly for {names}.", names=t.listing(others, 3))
    return Point(text)


def _short(message: str) -> str:
    return message if len(message) <= _LONGEST else message[:_LONGEST].rpartition(" ")[0] + " …"
