"""The words for a version that is newer than the approved one, and differs from it."""

from prudens.report.blocks import Point, Points, Text
from prudens.report.rows import Row
from prudens.schemas.language import ENGLISH, Language
from prudens.schemas.records import Revision

_MOST_BREACHES = 5


def revision_lines(revision: Revision, t: Language = ENGLISH) -> list[str]:
    """Return a sentence on the revision, and then one on each new breach."""
    ids = {"newer": revision.newer, "approved": revision.approved}
    first = (
        t(
            "{newer} is newer than the approved {approved}, and has other figures from other data.",
            **ids,
        )
        if revision.other_data
        else t("{newer} is newer than the approved {approved}, and has other figures.", **ids)
    )
    breaches = [t.message(Row(**row)) for row in revision.new_breaches]
    lines = [t("New breach: {breach}", breach=each) for each in breaches[:_MOST_BREACHES]]
    if rest := len(breaches[_MOST_BREACHES:]):
        lines.append(t("Further new breaches: {rest}.", rest=t.plain(rest)))
    return [first if breaches else f"{first} {t('It has no new breach.')}", *lines]


def revision_points(t: Language, revisions: list[Revision]) -> list[Points]:
    points = [
        Point(" ".join(revision_lines(each, t)), Text(f"{t.long_day(each.as_of)}:"))
        for each in revisions
    ]
    footer = t("The approved version stays official until another is approved.")
    return [Points(t("Differs from the approved version"), points, "bad", footer)] if points else []
