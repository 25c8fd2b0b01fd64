"""Why SRISK and market leverage moved."""

from typing import Any

from prudens.models.market import srisk
from prudens.report.causes import Split, Splitters, members_split, ratio_split
from prudens.report.results import Results
from prudens.schemas.translations import translatable
from prudens.tasks.market.headlines import by_srisk
from prudens.tasks.market.settings import MarketSettings

_DEBT = translatable("debt")
_VALUE = translatable("market value")
_BETAS = translatable("market betas")


def splitters(before: Results, after: Results) -> Splitters:
    def total(rows: list[dict[str, Any]]) -> float:
        debt, equity, lrmes = ([row[cause] for row in rows] for cause in (_DEBT, _VALUE, _BETAS))
        ratio = after.section(MarketSettings).capital_ratio
        return float(srisk(debt, equity, lrmes, ratio).clip(0).sum())

    def shortfall(_subject: str) -> Split:
        old, new = (
            {r.entity: {_DEBT: r.debt, _VALUE: r.equity, _BETAS: r.lrmes} for r in by_srisk(side)}
            for side in (before, after)
        )
        return members_split(old, new, total)

    def leverage(_subject: str) -> Split:
        old, new = (
            {r.entity: (r.debt, r.equity) for r in side.rows("market_risk") if r.equity is not None}
            for side in (before, after)
        )
        # Leverage is this ratio plus 1, and so changes as it does.
        return ratio_split(old, new, _DEBT, _VALUE)

    return {"srisk": shortfall, "market_leverage": leverage}
