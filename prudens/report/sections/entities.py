"""A page for each bank and each listed counterparty, with whatever the run knows of it."""

from collections.abc import Iterator

from prudens.report.blocks import Block, Index, Point, Points, Prose, Section
from prudens.report.context import ReportContext
from prudens.report.words import bank_name


def entity_pages(report: ReportContext, anchor: str, title: str, names: list[str]) -> list[Section]:
    t, paged = report.t, [name for name in names if name in report.anchors]
    if not paged:
        return []
    blocks: list[Block] = []
    if len(paged) > 1:
        in_breach = {concern.name for concern in report.bank_concerns if concern.in_breach}
        links = [report.link(name, "bad" if name in in_breach else "plain") for name in paged]
        blocks.append(Index(links))
    if len(paged) < len(names):
        text = t(
            "{count} of {total} have a page, the riskiest. For all, set report.max_pages = {most}.",
            count=t.plain(len(paged)),
            total=t.plain(len(names)),
            most=str(len(names)),
        )
        blocks.append(Prose(text, "quiet"))
    pages = [
        Section(report.anchors[name], bank_name(t, name), list(_page(report, name)))
        for name in paged
    ]
    return [Section(anchor, title, blocks, pages)]


def _page(report: ReportContext, name: str) -> Iterator[Block]:
    t, results = report.t, report.results
    for row in report.breaches.get(name, []):
        yield Prose(f"▲ {t.message(row)}", "bad")
    if notes := [row for row in results.rows("notes", subject=name) if row.severity != "info"]:
        yield Prose(" ".join(dict.fromkeys(map(t.message, notes))), "warn")
    items = [item for view in results.views() for item in view.page(report, name)]
    contents = [item.content for item in sorted(items, key=lambda item: item.place)]
    yield from (each for each in contents if isinstance(each, Prose))
    if points := [Point(each) for each in contents if isinstance(each, str)]:
        yield Points("", points)
    yield from (each for each in contents if not isinstance(each, str | Prose))
