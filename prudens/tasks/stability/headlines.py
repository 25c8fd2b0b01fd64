"""The headline figures of joint default."""

import math
import sys
from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Row, Tables
from prudens.system.markets.stored import pd_headlines


def headlines(results: Tables) -> Iterator[Headline]:
    if row := lead_portfolio(results):
        members = lead_members(results, row)
        # The two have other names, so that a steady figure is never compared with the paper's.
        yield from (_steady if has_steady(row) else _papers)(row, members)
    yield from pd_headlines(results, "cds", "supplied")


def has_steady(row: Row) -> bool:
    return row.steady_jpod is not None


def _steady(row: Row, members: list[str]) -> Iterator[Headline]:
    basis = f"{row.portfolio}, {row.entities} entities"
    # The range is given in place of the standard error, which would promise too much.
    jpod, low, high = map(_exponent, (row.steady_jpod, row.steady_jpod_low, row.steady_jpod_high))
    yield Headline("steady_jpod", "exponent", jpod, None, "", basis, members, (low, high))
    ends = row.steady_bsi_low, row.steady_bsi_high
    yield Headline("steady_bsi", "number", row.steady_bsi, None, "", basis, members, ends)


def _papers(row: Row, members: list[str]) -> Iterator[Headline]:
    basis = f"{row.portfolio}, {row.entities} entities, {row.method}"
    if row.log10_jpod is None:
        # Zero has no logarithm, and so cannot be compared with a figure that is one.
        yield Headline("jpod", "fraction", 0.0, None, "", f"{basis}, zero", members)
    else:
        jpod, error = row.log10_jpod, row.log10_jpod_se
        ends = None
        if row.jpod_low is not None:
            ends = min(_exponent(row.jpod_low), jpod), _exponent(row.jpod_high)
        yield Headline("jpod", "exponent", jpod, error, "", basis, members, ends)
    if row.bsi is not None:
        ends = None if row.bsi_low is None else (row.bsi_low, row.bsi_high)
        yield Headline("bsi", "number", row.bsi, row.bsi_se, "", basis, members, ends)


def _exponent(probability: float) -> float:
    """Return the decimal logarithm. A stored 0 stands for anything below the smallest float."""
    return math.log10(max(probability, sys.float_info.min))


def lead_members(results: Tables, lead: Row) -> list[str]:
    return [row.entity for row in results.rows("domino", portfolio=lead.portfolio, watchlist=False)]


def lead_portfolio(results: Tables) -> Row | None:
    rows = [row for row in results.rows("stability") if row.entities > 1]
    order = {"system": 0, "all": 1}
    return min(rows, key=lambda row: order.get(row.portfolio, 2), default=None)
