"""The first page: capital and asset quality, the banks by risk, and what is wrong or missing."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from prudens.report.blocks import Block, Point, Points, Prose, Section, Text
from prudens.report.context import ReportContext
from prudens.report.measures import limits_tested
from prudens.report.paper import first_page_share
from prudens.report.revisions import revision_points
from prudens.report.sections.banks import riskiest_banks
from prudens.report.sections.breached import by_kind, of_one_rule, what_is_breached
from prudens.report.sections.gaps import gaps
from prudens.report.sections.leading import front_figures
from prudens.report.sections.worse import what_got_worse
from prudens.report.unassessed import unassessed
from prudens.report.words import bank_name, models_in_words, project_title


class _Layout(NamedTuple):
    banks: int
    # For each bank.
    reasons: int
    # The kinds of breach that are told in full.
    breaches: int
    counterparties: int
    # Whether there is a line for each model whose figure does not lead. Its section has it too.
    every_model: bool = False


# From the roomiest.
_LAYOUTS = (
    _Layout(20, 3, 12, 5, every_model=True),
    _Layout(15, 2, 12, 4, every_model=True),
    _Layout(12, 2, 12, 3, every_model=True),
    _Layout(12, 2, 12, 3),
    _Layout(12, 1, 3, 3),
    _Layout(12, 1, 1, 2),
    _Layout(10, 1, 1, 2),
    _Layout(8, 1, 1, 2),
    _Layout(6, 1, 1, 1),
)
# More models without results than this are counted, not named.
_MOST_ABSENT = 3


def front_page(report: ReportContext) -> Section:
    """Take the roomiest layout that fits one printed page, or else print the tightest smaller."""
    t, results = report.t, report.results
    cautions = [each for view in results.views() for each in view.cautions(t, results)]
    earlier = report.previous.official.revisions if report.previous else []
    leading, others, absent = front_figures(report)
    head: list[Block] = [
        Prose(" ".join(_verdict(report))),
        *(Prose(f"▲ {sentence}", "bad") for sentence in cautions),
        *revision_points(t, [*results.revisions, *earlier]),
        *leading,
    ]
    worse, missing = what_got_worse(report), gaps(report)
    for layout in _LAYOUTS:
        blocks = [
            *head,
            *riskiest_banks(report, layout.banks, layout.reasons),
            what_is_breached(report, layout.breaches),
            worse,
            *_counterparties(report, layout.counterparties),
            *(others if layout.every_model else []),
            missing,
            *absent,
        ]
        if (share := first_page_share(project_title(t, results), blocks)) <= 1:
            break
    return Section("summary", t("Summary"), blocks, zoom=min(1, 1 / share))


def _verdict(report: ReportContext) -> Iterator[str]:
    t, results, comparison = report.t, report.results, report.comparison
    if phrases := list(unassessed(t, results, comparison)):
        yield t("This run could not assess {what}.", what="; ".join(phrases))
    if breaches := results.breaches():
        gravest = by_kind(results, set())[0]
        if gravest[0].rule in results.registry.leading_rules:
            yield of_one_rule(t, gravest, set()).text
            if len(gravest) < len(breaches):
                yield t("In all, {many} limits are breached.", many=t.plain(len(breaches)))
        else:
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
        worse = sum(each.material and each.worsening > 0 for each in whole)
        better = sum(not each.now.subject for each in comparison.better)
        yield t(
            "Since {since}, {worse} of {total} system-wide figures got worse, and {better} got "
            "better.",
            since=t.long_day(comparison.previous.as_of),
            total=len(whole),
            worse=worse or t("none"),
            better=better or t("none"),
        )
    absent = [model for model in results.models if not results.done(model)]
    if len(absent) > _MOST_ABSENT:
        yield t(
            "{count} of {total} models have no results.",
            count=len(absent),
            total=len(results.models),
        )
    elif absent:
        yield t("There are no results for {names}.", names=models_in_words(t, results, absent))


def _counterparties(report: ReportContext, most: int) -> Iterator[Points]:
    t, concerns = report.t, report.counterparty_concerns
    if concerns is None:
        return
    points = [
        Point(f"– {'; '.join(concern.reasons)}.", report.link(concern.name))
        for concern in concerns[:most]
    ]
    others = t.listing([bank_name(t, concern.name) for concern in concerns[most:]], 5)
    more = Text(t("Also {others}.", others=others), link="findings") if others else None
    nothing = Point(t("None is under early warning."))
    yield Points(t("Counterparties that need attention"), points or [nothing], more=more)
