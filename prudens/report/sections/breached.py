"""The first page's answer to what is breached."""

from collections import defaultdict

from prudens.report.attention import rule_title
from prudens.report.blocks import Point, Points, Text
from prudens.report.context import ReportContext
from prudens.report.measures import limits_tested
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.words import bank_name, sentence_case
from prudens.schemas.language import Language

# A breach by its rule and its subject.
_Known = set[tuple[str, str]]


def what_is_breached(report: ReportContext, most_in_full: int) -> Points:
    """Give a line to each kind of breach. Past the first few, it only names who is in breach."""
    t, results, comparison = report.t, report.results, report.comparison
    tested = limits_tested(t, results)
    new = comparison.newly_breached if comparison else set()
    kinds = by_kind(results, new)
    points = [of_one_rule(t, breaches, new) for breaches in kinds[:most_in_full]]
    for breaches in kinds[most_in_full:]:
        title = sentence_case(rule_title(t, results, breaches[0].rule))
        points.append(Point(f"{title}: {_who(t, breaches, new)}."))
    if not points:
        none = t("No breach: every limit that was tested is met.")
        untested = t(
            "Not known: the data and models of this run test no limit. That is not a pass."
        )
        points = [Point(none if tested else untested)]
    if comparison and (lost := comparison.untested_breaches):
        who = _who(t, lost, set())
        text = t("in breach at the previous date, and now without figures: {who}.", who=who)
        points.append(Point(text, Text(t("No longer tested:"), "bad")))
    remarks = [f"{t('Tested')}: {t.listing(tested, len(tested))}."] if tested else []
    remarks += [each for view in results.views() for each in view.untested(t, results)]
    is_cut = len(kinds) > most_in_full or any(len(breaches) > 1 for breaches in kinds)
    more = Text(t("All breaches."), link="findings") if is_cut else None
    title = t("What is breached")
    return Points(title, points, "bad" if kinds else "plain", " ".join(remarks), more)


def by_kind(results: Results, new: _Known) -> list[list[Row]]:
    """Group the breaches by rule: the gravest first, then the new, then the leading models'."""
    leading = results.registry.leading_rules

    def urgency(row: Row) -> tuple[bool, bool]:
        return row.rule not in leading, (row.rule, row.subject) not in new

    by_rule: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(results.breaches(), key=urgency):
        by_rule[row.rule].append(row)
    return list(by_rule.values())


def of_one_rule(t: Language, breaches: list[Row], new: _Known) -> Point:
    """Give the first breach in full, and the others by name."""
    first, *others = breaches
    text = t.message(first)
    if text.startswith(first.subject):
        text = bank_name(t, first.subject) + text.removeprefix(first.subject)
    if who := _who(t, others, new):
        text += " " + t.plural(
            "Also in breach: {who}.", "Also in breach: {who}.", len(others), who=who
        )
    return Point(text, Text(t("New:"), "bad") if (first.rule, first.subject) in new else None)


def _who(t: Language, breaches: list[Row], new: _Known) -> str:
    mark = t(" (new)")
    names = [
        bank_name(t, row.subject) + (mark if (row.rule, row.subject) in new else "")
        for row in breaches
    ]
    return t.listing(list(dict.fromkeys(names)), 3)
