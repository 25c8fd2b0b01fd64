"""The first page's answer to what got worse since the previous date."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import zip_longest

from prudens.report.blocks import Point, Points, Text
from prudens.report.changes import Change, Comparison
from prudens.report.context import ReportContext
from prudens.report.explanations import Explainer
from prudens.report.results import Results
from prudens.report.view import OTHER
from prudens.report.words import bank_name, models_in_words
from prudens.schemas.language import Language

_MOST_CHANGES = 5
# More members that joined or left than this are counted, not named.
_MOST_MEMBERS = 5
_MOST_NAMED = 2


def what_got_worse(report: ReportContext) -> Points:
    t, comparison = report.t, report.comparison
    title = t("What got worse")
    if comparison is None:
        text = t("No earlier date is stored, so there is nothing to compare with yet.")
        return Points(title, [Point(text)])
    cause_of = _main_causes(report, comparison)
    points = [_move(t, changes, cause_of) for changes in _gravest(report, comparison)]
    if not points and comparison.changes:
        least = t.level(report.options.min_change)
        text = t("No figure got worse by {least} or more, and by more than its noise.", least=least)
        points = [Point(text)]
    elif not points:
        points = [Point(t("No figure can be compared."))]
    more = Text(t("All that got worse."), link="findings")
    cut = len(comparison.worse) > len(points)
    terms = " ".join(_terms(t, report.results, comparison))
    return Points(title, points, footer=terms, more=more if cut else None)


def _gravest(report: ReportContext, comparison: Comparison) -> list[list[Change]]:
    """Choose the figures to tell, each with its changes, so that no one model takes every line."""
    results, riskiest = report.results, {name: n for n, name in enumerate(report.every_bank)}

    def gravity(change: Change) -> tuple[float, float]:
        # A capital ratio falls furthest where it is so high that the fall does not matter.
        place = riskiest.get(change.now.subject, math.inf) if change.now.lower_is_worse else 0
        return place, -change.worsening

    figures: dict[tuple[str, str], list[Change]] = defaultdict(list)
    for change in comparison.worse:
        figures[change.now.model, change.now.name].append(change)
    turns, taken = [], Counter[tuple[str, bool]]()
    for (model, _), changes in figures.items():
        lead, by_entity = results.lead_place(model), bool(changes[0].now.subject)
        # In each turn a model has one figure of the system and one of its banks.
        taken[model, by_entity] += 1
        order = taken[model, by_entity], min(lead, OTHER), by_entity
        turns.append((order, sorted(changes, key=gravity)))
    return [changes for _, changes in sorted(turns, key=lambda pair: pair[0])[:_MOST_CHANGES]]


def _main_causes(report: ReportContext, comparison: Comparison) -> Callable[[Change], str]:
    """Return what names a change's main cause in the reader's language, if it has one."""

    @cache
    def explainer(model: str) -> Explainer:
        return Explainer(model, comparison.previous.by_model[model], report.results)

    def cause_of(change: Change) -> str:
        now = change.now
        return report.t(explainer(now.model).explain(now.name, now.stored_subject).main_cause or "")

    return cause_of


def _move(t: Language, changes: list[Change], cause_of: Callable[[Change], str]) -> Point:
    def span(change: Change) -> list[str]:
        return [t.show(each.value, each.kind) for each in (change.before, change.now)]

    def because(sentence: str, cause: str) -> str:
        return sentence.removesuffix(".") + t(", mainly from {cause}", cause=cause) + "."

    measure, lead = changes[0].now, Text(f"{changes[0].now.label}:")
    if not measure.subject:
        before, now = span(changes[0])
        if measure.lower_is_worse:
            text = t("down from {before} to {now}.", before=before, now=now)
        else:
            text = t("up from {before} to {now}.", before=before, now=now)
        return Point(because(text, cause) if (cause := cause_of(changes[0])) else text, lead)
    # Only those that the sentence names are explained.
    named = changes if len(changes) <= _MOST_NAMED + 1 else changes[:_MOST_NAMED]
    causes = list(map(cause_of, named))
    shared = causes[0] if named == changes and len(set(causes)) == 1 else ""
    moves = []
    for change, cause in zip_longest(changes, [] if shared else causes):
        why = t(", mainly from {cause}", cause=cause) if cause else ""
        moves.append(f"{bank_name(t, change.now.subject)} ({' → '.join(span(change))}{why})")
    who = t.listing(moves, _MOST_NAMED)
    text = t("down for {who}.", who=who) if measure.lower_is_worse else t("up for {who}.", who=who)
    return Point(because(text, shared) if shared else text, lead)


def _terms(t: Language, results: Results, comparison: Comparison) -> Iterator[str]:
    """Say what the comparison is with, and where it is not like for like."""
    runs = {comparison.previous.by_model[m].run.run_id for m in comparison.compared_models}
    ids = f" ({', '.join(sorted(runs))})" if runs else ""
    yield t("Compared with {day}{ids}.", day=t.long_day(comparison.previous.as_of), ids=ids)
    if names := models_in_words(t, results, comparison.new_models):
        yield t("That date has no results for {names}.", names=names)
    if changed := comparison.changed_settings:
        names = models_in_words(t, results, list(changed))
        yield t(
            "The settings of {names} differ ({keys}), which may explain a change.",
            names=names,
            keys=t.listing(sorted(set().union(*changed.values()))),
        )
    figures = defaultdict(list)
    for change in comparison.changes:
        if change.before.members != change.now.members:
            figures[change.before.members, change.now.members].append(change.now.short)
    for (before, now), shorts in figures.items():
        names = t.listing(shorts)
        joined = t.listing(sorted(now - before))
        left = t.listing(sorted(before - now))
        if len(before ^ now) > _MOST_MEMBERS:
            yield t(
                "Members joined: {joined}; left: {left}. So not counted as better: {names}.",
                joined=t.plain(len(now - before)),
                left=t.plain(len(before - now)),
                names=names,
            )
        elif joined and left:
            yield t.plural(
                "{names} now covers {joined} in place of {left}.",
                "{names} now cover {joined} in place of {left}.",
                len(shorts),
                names=names,
                joined=joined,
                left=left,
            )
        elif left:
            yield t(
                "Without {left}, and so not counted as better: {names}.", left=left, names=names
            )
        else:
            yield t("Now with {joined}: {names}.", joined=joined, names=names)
    compared = {change.now.label for change in comparison.changes}
    unlike = [
        each + (t(" (in some cases)") if each in compared else "") for each in comparison.unlike
    ]
    if labels := t.listing(unlike, 3):
        yield t(
            "Not compared, as the level, horizon, method or membership differs: {labels}.",
            labels=labels,
        )
