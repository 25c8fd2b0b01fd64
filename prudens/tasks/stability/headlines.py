"""The headline figures of joint default."""

from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Row, Tables
from prudens.tasks.shared.entity_pds import pd_headlines


def headlines(results: Tables) -> Iterator[Headline]:
    if row := lead_portfolio(results):
        basis = f"{row.portfolio}, {row.entities} entities, {row.method}"
        covered = results.rows("domino", portfolio=row.portfolio, watchlist=False)
        members = [each.entity for each in covered]
        if row.log10_jpod is None:
            # Zero has no logarithm, and so cannot be compared with a figure that is one.
            yield Headline("jpod", "fraction", 0.0, None, "", f"{basis}, zero", members)
        else:
            yield Headline(
                "jpod", "exponent", row.log10_jpod, row.log10_jpod_se, "", basis, members
            )
        if row.bsi is not None:
            yield Headline("bsi", "number", row.bsi, row.bsi_se, "", basis, members)
    yield from pd_headlines(results, "cds", "supplied")


def lead_portfolio(results: Tables) -> Row | None:
    rows = [row for row in results.rows("stability") if row.entities > 1]
    order = {"system": 0, "all": 1}
    return min(rows, key=lambda row: order.get(row.portfolio, 2), default=None)
