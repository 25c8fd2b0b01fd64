"""What is missing or stale."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from prudens.report.blocks import Point, Points, Text, Tone
from prudens.report.edition import Edition
from prudens.report.language import Language
from prudens.report.measures import nothing_stressed
from prudens.report.results import Results, Row
from prudens.report.words import portfolio_name, status_of, word
from prudens.schemas.results import MODELS

# The notes that say data is missing or old, the gravest first. Other warnings follow them.
GAP_REASONS = (
    "exposure_without_pd",
    "missing_from_register",
    "rejected_rows",
    "snapshot_too_old",
    "snapshot_late",
    "stale_quote",
    "stale_price",
    "stale_counterparty_pd",
    "exposures_outside_system",
    "bank_without_balance_sheet",
    "unmeasured_placements",
    "never_quoted",
    "no_provisions",
    "old_rate",
    "snapshot_age",
)
_MOST_LINES = 4
_LONGEST = 260


def gaps(edition: Edition) -> Points:
    t, results = edition.t, edition.results
    points = list(_absent_models(t, results))
    kinds: dict[str, list[Row]] = defaultdict(list)
    for note in results.rows("notes"):
        counts = note.severity == "warning" or note.reason in GAP_REASONS
        if counts and not (note.subject == note.model and not results.done(note.model)):
            kinds[note.reason].append(note)
    places = {reason: place for place, reason in enumerate(GAP_REASONS)}
    ranked = sorted(kinds.values(), key=lambda notes: places.get(notes[0].reason, len(places)))
    room, told, rest = max(len(points) + 3, _MOST_LINES), set[str](), 0
    for notes in ranked:
        subjects = {note.subject for note in notes}
        # One line on an entity is enough here, however many models miss it.
        if len(points) < room and not (subjects <= told and notes[0].reason in GAP_REASONS):
            points.append(_alike(t, notes))
            told |= {notes[0].subject}
        else:
            rest += len(notes)
    text = t(f"Other notes: {t.plain(rest)}.", f"Otras notas: {t.plain(rest)}.")
    more = Text(text, link="notes") if rest else None
    nothing = t(
        "Every model ran, with no warning.", "Todos los modelos corrieron sin advertencias."
    )
    title = t("What is missing or stale", "Qué falta o está desactualizado")
    tone: Tone = "bad" if results.run.failed_models else "plain"
    return Points(title, points or [Point(nothing)], tone, more=more)


def models_in_words(t: Language, models: Sequence[str]) -> str:
    return t.listing([word(t, "model", model).lower() for model in models], len(MODELS))


def why_absent(t: Language, results: Results, model: str) -> str:
    """The note that says why a model was skipped or failed."""
    notes = results.rows("notes", model=model)
    causes = [note for note in notes if note.severity == "error"]
    causes = causes or [note for note in notes if note.subject == model] or notes
    return t.message(causes[0]) if causes else f"{word(t, 'status', status_of(results, model))}."


def _absent_models(t: Language, results: Results) -> Iterator[Point]:
    for model, status in results.run.statuses.items():
        if status != "done":
            lead = Text(f"{word(t, 'model', model)}:", "bad" if status == "failed" else "plain")
            yield Point(_short(why_absent(t, results, model)), lead)
    if nothing_stressed(results):
        text = t(
            "Nothing was stressed, since no draw causes a loss and [stress.scenarios] names no "
            "scenario. That is not a pass.",
            "No hubo estrés, pues ninguna simulación causa pérdidas y [stress.scenarios] no define "
            "escenarios. Eso no es un resultado favorable.",
        )
        yield Point(text, Text(f"{word(t, 'model', 'stress')}:"))
    if names := models_in_words(t, [m for m in MODELS if m not in results.run.statuses]):
        yield Point(t(f"Not asked for in this run: {names}.", f"No se pidió calcular: {names}."))


def _alike(t: Language, notes: list[Row]) -> Point:
    text = _short(t.message(notes[0]))
    others = sorted({note.subject for note in notes[1:]})
    if others == [notes[0].subject]:
        more = t.count(len(notes) - 1, "note")
        text += t(f" (And {more} like it.)", f" (Y {more} del mismo tipo.)")
    elif others:
        names = t.listing(
            [portfolio_name(t, name) for name in others if name != notes[0].subject], 3
        )
        text += t(f" Similarly for {names}.", f" Algo similar para {names}.")
    return Point(text)


def _short(message: str) -> str:
    return message if len(message) <= _LONGEST else message[:_LONGEST].rpartition(" ")[0] + " …"
