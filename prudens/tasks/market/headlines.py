"""The headline figures of the market model."""

from collections.abc import Iterator
from math import fsum

from prudens.report.headlines import Headline
from prudens.report.rows import Row, Tables
from prudens.tasks.market.settings import MarketSettings


def headlines(results: Tables) -> Iterator[Headline]:
    if fitted := by_srisk(results):
        settings = results.section(MarketSettings)
        basis = f"{index_used(results)}, crash {settings.crash}, ratio {settings.capital_ratio}"
        names = [row.entity for row in fitted]
        yield Headline("srisk", "amount", total_srisk(fitted), basis=basis, members=names)
    rows = results.rows("market_risk")
    if valued := [row for row in rows if row.equity is not None]:
        leverage = 1 + fsum(row.debt for row in valued) / fsum(row.equity for row in valued)
        yield Headline("market_leverage", "number", leverage, members=[r.entity for r in valued])
    if rows:
        alerted = {row.entity for row in results.rows("market_alerts")}
        yield Headline("market_alerted", "count", len(alerted), members=[r.entity for r in rows])


def by_srisk(results: Tables) -> list[Row]:
    """Return the rows of `market_risk` that have an SRISK, the largest first."""
    rows = [row for row in results.rows("market_risk") if row.srisk is not None]
    return sorted(rows, key=lambda row: -row.srisk)


def total_srisk(rows: list[Row]) -> float:
    """Add up the shortfalls. One entity's surplus does not cover another's."""
    return fsum(max(row.srisk, 0) for row in rows)


def index_used(results: Tables) -> str | None:
    return next((row.market for row in results.rows("market_fits")), None)
