"""A draft on one screen: what differs from the official run, or else its own figures."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from prudens.engine.compare import Change, flattened
from prudens.engine.draft_changes import DraftChanges
from prudens.report.measures import Measure
from prudens.report.moves import Move
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.summary import Part, Summary, Tone, amounts_in, capped, model_part, summarise
from prudens.report.words import model_title
from prudens.schemas.language import ENGLISH
from prudens.schemas.notes import listing
from prudens.schemas.results import DATA
from prudens.schemas.settings.describe import as_toml

_MOST_SUBJECTS = 5


def summarise_draft(draft: Results, changes: DraftChanges | None) -> Summary:
    day, unit = draft.run.as_of, amounts_in(draft)
    if changes is None:
        said = f"Draft, not stored. {day} has no official run to compare it with; {unit}"
        return replace(summarise(draft, stored=False), subtitle=said)
    runs = [
        f"{r.run.run_id} ({'approved' if r.approval else 'not approved'})" for r in changes.runs
    ]
    parts = [
        *_figures(draft, changes),
        *_breaches(draft, changes),
        *_sentences("New notes", changes.new_notes, "plain"),
    ]
    if changes.tables:
        parts.append(Part("Tables that differ", [listing(changes.tables, 12)], "quiet"))
    # The settings come first, since those are what was typed.
    ranked = sorted(changes.causes, key=lambda change: change.kind != "setting")
    # A new scenario has every one of its keys, and most are at their defaults.
    given = dict(flattened(draft.settings.model_dump(mode="json", exclude_defaults=True)))
    told = [c for c in ranked if c.kind != "setting" or c.before is not None or c.item in given]
    causes = [_cause(draft, change) for change in told or ranked]
    parts.append(Part("What was changed", capped(causes) or ["nothing"]))
    return Summary(
        f"{draft.settings.name or 'Prudens'}: {day}",
        f"Draft, not stored, against {ENGLISH.listing(runs)}; {unit}",
        parts,
    )


def _figures(draft: Results, changes: DraftChanges) -> Iterator[Part]:
    moved = {model: list(own) for model, own in groupby(changes.moves, lambda m: m.figure.model)}
    for model in draft.run.models:
        if lines := [*_lines(moved.get(model, [])), *_scenarios(draft, changes, model)]:
            yield Part(model_title(ENGLISH, draft, model), lines)
        elif model in changes.only_in_draft:
            part = model_part(draft, model)
            yield replace(part, lines=["no official results to compare with", *part.lines])
        elif draft.run.statuses[model] == "failed" or (
            model in changes.official.by_model and not draft.done(model)
        ):
            yield replace(model_part(draft, model), tone="bad")
    same = [model for model in changes.compared if model not in (*moved, DATA)]
    if same and not moved and not changes.tables:
        yield Part("No difference", [f"every figure is identical in {', '.join(same)}"], "good")
    elif same:
        yield Part("Same headlines", [", ".join(same)], "quiet")


def _scenarios(draft: Results, changes: DraftChanges, model: str) -> list[str]:
    """Tell how the scenarios that are new, or that end otherwise, come out."""
    if model not in changes.compared:
        return []
    lines_of = draft.view(model).scenarios
    known = set(lines_of(changes.official.by_model[model]))
    return capped([f"Scenario {line}" for line in lines_of(draft) if line not in known])


def _lines(moves: list[Move]) -> Iterator[str]:
    """Write the system's figures, and then for each measure the entities that move most."""
    yield from (f"{m.figure.label}: {_move(m)}" for m in moves if not m.figure.subject)
    for label in dict.fromkeys(m.figure.label for m in moves if m.figure.subject):
        own = [move for move in moves if move.figure.subject and move.figure.label == label]
        own.sort(key=_distance, reverse=True)
        yield f"{label}:"
        yield from (f"  {move.figure.subject}: {_move(move)}" for move in own[:_MOST_SUBJECTS])
        if rest := own[_MOST_SUBJECTS:]:
            yield f"  and {len(rest):,} more, which move less"
    if any(move.before and move.after and not move.comparable for move in moves):
        yield "(unlike: the two have another level, horizon, method or unit)"


def _distance(move: Move) -> float:
    """Rank by the absolute move, since the largest relative ones are of figures near 0."""
    ends = [
        0 if each is None else 10**each.value if each.kind == "exponent" else each.value
        for each in (move.before, move.after)
    ]
    return abs(ends[1] - ends[0])


def _move(move: Move) -> str:
    before, after = move.before, move.after
    shown = f"{_figure(before)} -> {_figure(after)}"
    if before is None or after is None:
        return shown
    if not move.comparable:
        return f"{shown} (unlike)"
    remarks = []
    if abs(growth := _growth(before, after)) < 10:
        share = format(growth, "+.0%" if abs(growth) >= 0.1 else "+.1%")
        remarks.append(share if abs(growth) >= 5e-4 else "by under 0.1%")
    if abs(after.value - before.value) <= 2 * math.hypot(before.error or 0, after.error or 0):
        remarks.append("within the simulation's error")
    if before.members != after.members:
        remarks.append("other members")
    return f"{shown} ({', '.join(remarks)})" if remarks else shown


def _growth(before: Measure, after: Measure) -> float:
    """Return the change as a share of the official figure, which is infinite if that is 0."""
    rise = after.value - before.value
    if after.kind == "exponent":
        return float(10 ** min(rise, 300) - 1)
    return rise / abs(before.value) if before.value else math.inf


def _figure(measure: Measure | None) -> str:
    return ENGLISH.show(measure.value, measure.kind, measure.error) if measure else "none"


def _breaches(draft: Results, changes: DraftChanges) -> Iterator[Part]:
    uncompared = [row for row in draft.breaches() if row.model not in changes.compared]
    parts = [
        *_sentences("Breaches that begin", changes.new_breaches, "bad"),
        *_sentences("Breaches that end", changes.ended_breaches, "good"),
        *_sentences("No longer tested", changes.untested_breaches, "bad"),
        *_sentences("Breaches, not compared", uncompared, "bad"),
    ]
    yield from parts
    if staying := len(draft.breaches()) - len(changes.new_breaches) - len(uncompared):
        count = f"{staying:,} in both the draft and the official run"
        yield Part("Breaches that stay", [count if parts else f"{count}; none begins or ends"])
    elif not parts:
        yield Part("Breaches", ["none begins or ends"])


def _sentences(heading: str, rows: list[Row], tone: Tone) -> Iterator[Part]:
    if rows:
        messages = capped([row.message for row in rows])
        yield Part(f"{heading} ({len(rows):,})", messages, tone)


def _cause(draft: Results, change: Change) -> str:
    if change.kind == "input":
        how = "is new" if not change.before else "differs" if change.after else "is gone"
        return f"{change.item} {how}"
    table = change.item.partition(".")[0]
    # The settings of a plug-in that is gone cannot be told from confidential ones.
    if change.kind == "setting" and (
        not hasattr(draft.settings, table) or draft.settings.is_confidential(change.item)
    ):
        return f"{change.item} differs"
    before, after = ("unset" if v is None else as_toml(v) for v in (change.before, change.after))
    return f"{change.item}: {before} -> {after}"
