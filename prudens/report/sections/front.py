"""The first page: what is breached, what got worse, who needs attention, what is missing."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from prudens.report.attention import Concern
from prudens.report.blocks import Block, Point, Points, Prose, Section, Text, Tile, Tiles, Tone
from prudens.report.changes import Change, Comparison
from prudens.report.context import ReportContext
from prudens.report.measures import limits_tested, measures
from prudens.report.results import Results
from prudens.report.revisions import revision_points
from prudens.report.rows import Row
from prudens.report.sections.gaps import gaps
from prudens.report.words import STATUSES, bank_name, model_title, models_in_words, status_of
from prudens.schemas.language import Language

# Lines in each answer: with these, the four fit one printed page.
_MOST_CHANGES, _MOST_CONCERNS = 5, 4


def front_page(report: ReportContext) -> Section:
    t = report.t
    earlier = report.previous.official.revisions if report.previous else []
    blocks: list[Block] = [
        Prose(" ".join(_verdict(report))),
        Tiles([_headline(report, model) for model in report.results.models]),
        *revision_points(t, [*report.results.revisions, *earlier]),
        _breached(report),
        _worse(report),
        *_attention(report),
        gaps(report),
    ]
    return Section("summary", t("Summary"), blocks)


def _verdict(report: ReportContext) -> Iterator[str]:
    t, results, comparison = report.t, report.results, report.comparison
    if breaches := results.breaches():
        if gravest := [row for row in breaches if row.rule in results.registry.leading_rules]:
            yield _of_one_rule(t, gravest, []).text
        subjects = Counter(row.subject for row in breaches)
        who = t.listing([bank_name(t, name) for name, _ in subjects.most_common()], 3)
        if len(breaches) == 1:
            yield t("One limit is breached, by {who}.", who=who)
        else:
            many = t.plain(len(breaches))
            yield t("{many} limits are breached, by {who}.", many=many, who=who)
    elif limits_tested(t, results):
        yield t("No limit that was tested is breached.")
    else:
        yield t("No limit could be tested.")
    if comparison and (whole := [each for each in comparison.changes if not each.now.subject]):
        since, total = t.long_day(comparison.previous.as_of), len(whole)
        worse = sum(each.material and each.rise > 0 for each in whole)
        better = sum(not each.now.subject for each in comparison.better)
        yield t(
            "Since {since}, {worse} of {total} system-wide figures got worse, and {better} got "
            "better.",
            since=since,
            total=total,
            worse=worse or t("none"),
            better=better or t("none"),
        )
    if absent := [model for model in results.models if not results.done(model)]:
        names = models_in_words(t, results, absent)
        yield t("There are no results for {names}.", names=names)


def _headline(report: ReportContext, model: str) -> Tile:
    t, results, name = report.t, report.results, model_title(report.t, report.results, model)
    if not results.done(model):
        status = status_of(results, model)
        meaning = t("No figures, and no limit tested.")
        tone: Tone = "bad" if status == "failed" else "quiet"
        return Tile(Text(name), t(STATUSES[status]), meaning, tone=tone, name=model)
    for measure in measures(t, results, model):
        if not measure.subject:
            return report.tile(measure, Text(name, link=model))
    meaning = t("Too little data for a system-wide figure.")
    return Tile(Text(name), t("No figure"), meaning, tone="quiet", name=model)


def _breached(report: ReportContext) -> Points:
    t, results = report.t, report.results
    tested = limits_tested(t, results)
    new = report.comparison.new_breaches if report.comparison else []
    by_rule: dict[str, list[Row]] = defaultdict(list)
    leading = results.registry.leading_rules
    for row in sorted(
        results.rows("breaches"),
        key=lambda row: (row.rule not in leading, row not in new, _mildness(row)),
    ):
        by_rule[row.rule].append(row)
    points = [_of_one_rule(t, breaches, new) for breaches in by_rule.values()]
    if not points:
        none = t("None of the limits tested.")
        untested = t(
            "Not known: the data and models of this run test no limit. That is not a pass."
        )
        points = [Point(none if tested else untested)]
    if lost := report.comparison.untested_breaches if report.comparison else []:
        who = t.listing(list(dict.fromkeys(bank_name(t, row.subject) for row in lost)), 3)
        text = t("in breach at the previous date, and now without figures: {who}.", who=who)
        points.append(Point(text, Text(t("No longer tested:"), "bad")))
    remarks = [f"{t('Tested')}: {t.listing(tested, 5)}."] if tested else []
    remarks += [each for view in results.views() for each in view.untested(t, results)]
    every = Text(t("All breaches."), link="findings")
    more = every if any(len(breaches) > 1 for breaches in by_rule.values()) else None
    title = t("What is breached")
    return Points(title, points, "bad" if by_rule else "plain", " ".join(remarks), more)


def _of_one_rule(t: Language, breaches: list[Row], new: list[Row]) -> Point:
    """Give the first breach in full, and the others by name."""
    first, *others = breaches
    mark = t(" (new)")
    names = [bank_name(t, row.subject) + (mark if row in new else "") for row in others]
    text = t.message(first)
    if who := t.listing(list(dict.fromkeys(names)), 3):
        text += " " + t.plural(
            "Also in breach: {who}.", "Also in breach: {who}.", len(others), who=who
        )
    return Point(text, Text(t("New:"), "bad") if first in new else None)


def _mildness(breach: Row) -> tuple[float, float]:
    """Rank a breach by its share of its limit or, where that is zero, by its size."""
    times = breach.value / breach.limit if breach.limit > 0 else float("inf")
    return -times, -abs(breach.value - breach.limit)


def _worse(report: ReportContext) -> Points:
    t, comparison = report.t, report.comparison
    title = t("What got worse")
    if comparison is None:
        text = t("No earlier date is stored, so there is nothing to compare with yet.")
        return Points(title, [Point(text)])
    groups: dict[tuple[str, str], list[Change]] = defaultdict(list)
    for change in sorted(comparison.worse, key=lambda each: bool(each.now.subject)):
        groups[change.now.model, change.now.name].append(change)
    points = [_rise(t, changes) for changes in groups.values()]
    if not points and comparison.changes:
        least = t.level(report.options.min_change)
        text = t("No figure rose by {least} or more, and by more than its noise.", least=least)
        points = [Point(text)]
    elif not points:
        points = [Point(t("No figure can be compared."))]
    more = Text(t("All that got worse."), link="findings")
    cut = len(comparison.worse) > min(len(points), _MOST_CHANGES)
    terms = " ".join(_terms(t, report.results, comparison))
    return Points(title, points[:_MOST_CHANGES], footer=terms, more=more if cut else None)


def _rise(t: Language, changes: list[Change]) -> Point:
    def span(change: Change) -> list[str]:
        return [t.show(each.value, each.kind) for each in (change.before, change.now)]

    measure = changes[0].now
    if not measure.subject:
        before, now = span(changes[0])
        text = t("up from {before} to {now}.", before=before, now=now)
        return Point(text, Text(f"{measure.label}:"))
    changes = sorted(changes, key=lambda change: -change.rise)
    moves = [f"{bank_name(t, each.now.subject)} ({' → '.join(span(each))})" for each in changes]
    who = t.listing(moves, 2)
    return Point(t("up for {who}.", who=who), Text(f"{measure.label}:"))


def _terms(t: Language, results: Results, comparison: Comparison) -> Iterator[str]:
    """Say what the comparison is with, and where it is not like for like."""
    runs = {comparison.previous.by_model[m].run.run_id for m in comparison.compared_models}
    day = t.long_day(comparison.previous.as_of)
    ids = f" ({', '.join(sorted(runs))})" if runs else ""
    yield t("Compared with {day}{ids}.", day=day, ids=ids)
    if names := models_in_words(t, results, comparison.new_models):
        yield t("That date has no results for {names}.", names=names)
    if changed := comparison.changed_settings:
        names = models_in_words(t, results, list(changed))
        keys = t.listing(sorted(set().union(*changed.values())))
        yield t(
            "The settings of {names} differ ({keys}), which may explain a change.",
            names=names,
            keys=keys,
        )
    figures = defaultdict(list)
    for change in comparison.changes:
        if change.before.members != change.now.members:
            figures[change.before.members, change.now.members].append(change.now.short)
    for (before, now), shorts in figures.items():
        names, joined, left = (
            t.listing(shorts),
            t.listing(sorted(now - before)),
            t.listing(sorted(before - now)),
        )
        if joined and left:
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
    if labels := t.listing(comparison.unlike, 3):
        yield t(
            "Not compared, as the level, horizon, method or membership differs: {labels}.",
            labels=labels,
        )


def _attention(report: ReportContext) -> Iterator[Points]:
    t = report.t
    if report.banks or report.bank_concerns:
        nothing = t("No bank stands out in the models that ran.")
        title = t("Banks that need attention")
        yield _concerns(report, title, report.bank_concerns, nothing)
    if report.counterparty_concerns is not None:
        nothing = t("None is under early warning.")
        title = t("Counterparties that need attention")
        yield _concerns(report, title, report.counterparty_concerns, nothing)


def _concerns(report: ReportContext, title: str, concerns: list[Concern], nothing: str) -> Points:
    t = report.t
    points = [
        Point(f"– {'; '.join(concern.reasons)}.", report.link(concern.name))
        for concern in concerns[:_MOST_CONCERNS]
    ]
    others = t.listing([bank_name(t, concern.name) for concern in concerns[_MOST_CONCERNS:]], 5)
    more = Text(t("Also {others}.", others=others), link="findings") if others else None
    return Points(title, points or [Point(nothing)], more=more)
