"""The headline figures of the counterparties."""

from collections.abc import Iterator
from statistics import median

from prudens.report.headlines import Headline
from prudens.report.rows import Row, Tables
from prudens.system.markets.stored import pd_headlines
from prudens.tasks.merton.settings import MertonSettings


def headlines(results: Tables) -> Iterator[Headline]:
    if pds := {row.entity: row.pd for row in results.rows("merton")}:
        yield Headline("median_pd", "fraction", median(pds.values()), members=list(pds))
    holders, basis = limit_vars(results), f"level {var_level(results)}"
    if worst := max(holders, key=lambda row: row.var, default=None):
        yield Headline(
            "largest_var",
            "amount",
            worst.var,
            worst.var_se,
            "",
            _basis(basis, holders),
            [row.holder for row in holders],
        )
    if pds or holders:
        warned = {row.entity for row in results.rows("early_warnings")}
        priced = {
            row.entity for row in results.rows("counterparty_exposures") if row.pd is not None
        }
        yield Headline("warned", "count", len(warned), members=priced.union(pds))
    # A lone holder's is the largest, told already.
    for row in holders if len(holders) > 1 else []:
        yield Headline(
            "holder_var", "amount", row.var, row.var_se, row.holder, _basis(basis, [row])
        )
    yield from pd_headlines(results, "merton")


def _basis(level: str, holders: list[Row]) -> str:
    """Mark a VaR that omits placements, since a counterparty that stops trading would lower it."""
    return (
        f"{level}, omits placements" if any(row.exposure_without_pd for row in holders) else level
    )


def var_level(results: Tables) -> float:
    return results.nearest_level(
        "counterparty_var", results.section(MertonSettings).loss_limit_level
    )


def limit_vars(results: Tables) -> list[Row]:
    """Return each holder's counterparty VaR at the level nearest the limit's, the largest first."""
    rows = results.rows("counterparty_var", level=var_level(results))
    return sorted(rows, key=lambda row: (-(row.var_share or 0), -row.var))
