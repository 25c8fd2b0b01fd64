"""The first page: what is breached, what got worse, who needs attention, what is missing."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from prudens.report.attention import Concern
from prudens.report.blocks import Block, Point, Points, Prose, Section, Text, Tile, Tiles, Tone
from prudens.report.context import ReportContext
from prudens.report.measures import limits_tested, measures
from prudens.report.revisions import revision_points
from prudens.report.rows import Row
from prudens.report.sections.gaps import gaps
from prudens.report.sections.worse import what_got_worse
from prudens.report.words import STATUSES, bank_name, model_title, models_in_words, status_of
from prudens.schemas.language import Language

# Lines in each answer: with these, the four fit one printed page.
_MOST_CONCERNS = 4
# In one row.
_MOST_TILES = 5


def front_page(report: ReportContext) -> Section:
    t, results = report.t, report.results
    cautions = [each for view in results.views() for each in view.cautions(t, results)]
    earlier = report.previous.official.revisions if report.previous else []
    blocks: list[Block] = [
        Prose(" ".join(_verdict(report))),
        *(Prose(f"▲ {sentence}", "bad") for sentence in cautions),
        *_tiles(report),
        *revision_points(t, [*results.revisions, *earlier]),
        _breached(report),
        what_got_worse(report),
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
        worse = sum(each.material and each.worsening > 0 for each in whole)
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


def _tiles(report: ReportContext) -> Iterator[Tiles]:
    """Give each model's leading figure, in even rows, and then the models that have none."""
    tiles = [_headline(report, model) for model in report.results.models]
    shown = [tile for tile in tiles if tile.tone != "quiet"]
    rows = math.ceil(len(shown) / _MOST_TILES)
    cuts = [math.ceil(row * len(shown) / max(1, rows)) for row in range(rows + 1)]
    yield from (Tiles(shown[first:last]) for first, last in pairwise(cuts))
    if absent := [tile for tile in tiles if tile.tone == "quiet"]:
        yield Tiles(absent, brief=True)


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
    return Tile(Text(name), t("No figure"), "", tone="quiet", name=model)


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
