"""The limits on placements by economic group (Circular 2.008), and the risk bands."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from prudens.engine.context import Context
from prudens.models.stability import Estimate
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.schemas.ratings import SCALE, notch
from prudens.system.banks.sheets import book_capital
from prudens.system.markets.ratings import agency_ratings, is_withdrawn
from prudens.tasks.stability import notes as reasons
from prudens.tasks.stability.portfolios import Placed, Portfolio, added_up
from prudens.tasks.stability.settings import Measure, StabilitySettings
from prudens.tasks.stability.tables import PLACEMENT_LIMITS, RISK_BANDS

# Exactly at the limit is within it, whatever the rounding of a sum.
_ROUNDING = 1e-12


class _Groups:
    """Each entity's economic group, and each group's worst rating."""

    def __init__(self, context: Context, depositaries: set[str]) -> None:
        entities = context.data.entities()
        labels: dict[str, str] = {}
        self._group: dict[str, str] = {}
        for entity, group in entities["group"].dropna().items():
            # A group named after its parent takes the parent in, under any of its spellings.
            label = context.data.spellings.entity(group)
            self._group[str(entity)] = labels.setdefault(fold(label), label)
        self.rated: set[str] = set()
        self.worst: dict[str, int] = {}
        placed_with = {self.of(entity) for entity in depositaries}
        for name, rating in agency_ratings(context.data).current.items():
            place = notch(rating)
            if place is not None:
                self.rated.add(name)
                self.worst[self.of(name)] = max(place, self.worst.get(self.of(name), 0))
            elif self.of(name) in placed_with and not is_withdrawn(rating):
                context.note(reasons.UNKNOWN_AGENCY_RATING.note(name, rating=rating))

    def of(self, entity: str) -> str:
        return self._group.get(entity, entity)


def assess_limits(context: Context, holdings: dict[str, Placed]) -> None:
    if not holdings or not context.section(StabilitySettings).limits:
        return
    groups = _Groups(context, {entity for placed in holdings.values() for entity in placed})
    capitals = book_capital(context.data)
    rows = []
    for holder, placed in holdings.items():
        capital = capitals.get(holder)
        unrated: dict[str, bool] = defaultdict(bool)
        for entity in placed:
            unrated[groups.of(entity)] |= entity not in groups.rated
        amounts = added_up([(groups.of(entity), amount) for entity, amount in placed.items()])
        own = [
            _assess(
                context, holder, capital, group, amount, groups.worst.get(group), unrated[group]
            )
            for group, amount in amounts.items()
        ]
        unassessed = [row["economic_group"] for row in own if row["status"] == "not_assessed"]
        if unassessed and capital is None:
            context.note(reasons.LIMITS_WITHOUT_CAPITAL.note(holder))
        elif unassessed:
            context.note(reasons.LIMITS_WITHOUT_RATING.note(holder, names=listing(unassessed)))
        rows += own
    context.write(PLACEMENT_LIMITS, rows)


def _assess(
    context: Context,
    holder: str,
    capital: float | None,
    group: str,
    amount: float,
    worst: int | None,
    partly_unrated: bool,
) -> dict[str, Any]:
    """Hold a group's placements against their limit.

    A group with a missing rating, or one below every limit's, cannot pass. It is in breach above
    the lowest limit, and otherwise not assessed.
    """
    limits = context.section(StabilitySettings).limits
    earned = [(notch(rating) or 0, limit) for rating, limit in limits.items()]
    earned = [(lowest, limit) for lowest, limit in earned if worst is not None and worst <= lowest]
    limit = min(earned)[1] if earned else None
    rating = None if worst is None else SCALE[worst]
    share = amount / capital if capital is not None and capital > 0 else None
    status = "not_assessed"
    if capital is not None and limit is not None:
        allowed = limit * max(capital, 0)
        if amount > allowed * (1 + _ROUNDING):
            status = "breach"
            context.breach(
                reasons.GROUP_LIMIT.breach(
                    holder, amount, allowed, group=group, rating=rating, share=limit
                )
            )
        elif not partly_unrated:
            status = "pass"
    # No rating at all, or one below them all, cannot earn more than the lowest limit.
    lowest = min(limits.values())
    if (
        status == "not_assessed"
        and capital is not None
        and amount > (allowed := lowest * max(capital, 0)) * (1 + _ROUNDING)
    ):
        status, limit = "breach", lowest
        context.breach(
            reasons.LOWEST_GROUP_LIMIT.breach(holder, amount, allowed, group=group, share=lowest)
        )
        if share:
            context.note(
                reasons.LARGE_UNASSESSED_PLACEMENT.note(
                    holder, share=share, group=group, limit=lowest
                )
            )
    return {
        "holder": holder,
        "economic_group": group,
        "rating": rating,
        "amount": amount,
        "capital": capital,
        "share_of_capital": share,
        "limit_share": limit,
        "status": status,
    }


def assign_bands(
    context: Context, portfolio: Portfolio, givens: list[str], figures: dict[Measure, Estimate]
) -> None:
    """Write each measure's risk band. One with a figure for each entity takes the highest."""
    rows = []
    for measure, bands in context.section(StabilitySettings).bands.items():
        if measure not in figures or not bands or np.isnan(figures[measure].value).all():
            continue
        highest = int(np.nanargmax(figures[measure].value))
        value = float(figures[measure].value[highest])
        reached = [band for band in bands if value >= band.start * (1 - _ROUNDING)]
        band = reached[-1] if reached else None
        add_on = band.add_on if band and portfolio.holder else None
        rows.append(
            {
                "portfolio": portfolio.name,
                "measure": measure,
                "entity": givens[highest] if measure in ("pao", "exposure_indicator") else None,
                "value": value,
                "value_se": figures[measure].se[highest],
                "band": band.name if band else None,
                "add_on_share": add_on,
                "add_on": add_on and add_on * math.fsum(portfolio.placed.values()),
            }
        )
        if band and band.breach and portfolio.holder:
            context.breach(
                reasons.RISK_BAND.breach(
                    portfolio.holder, value, band.start, measure=measure, band=band.name
                )
            )
    context.write(RISK_BANDS, rows)
