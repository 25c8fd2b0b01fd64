"""Which portfolios there are, and how concentrated their placements."""

import math
from collections import defaultdict
from dataclasses import dataclass

from prudens.engine.context import Context
from prudens.models.stability import concentration
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.tasks.stability import notes as reasons
from prudens.tasks.stability.quotes import Week
from prudens.tasks.stability.settings import StabilitySettings
from prudens.tasks.stability.tables import PLACEMENT_CONCENTRATION

# The amount with each entity, in name order.
Placed = dict[str, float]
_BUILT_IN = ("all", "system")


@dataclass(frozen=True)
class Portfolio:
    name: str
    # Before those that cannot be measured are left out.
    entities: list[str]
    # The holder's placements, or for a built-in portfolio everyone's.
    placed: Placed
    holder: str | None = None

    def members(self, week: Week) -> list[str]:
        return [name for name in self.entities if name in week.usable]


def read_placements(context: Context) -> dict[str, Placed]:
    """Return each holder's placements, with the contracts added up."""
    rows = context.data.snapshot("placements")
    contracts: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for holder, entity, amount in zip(rows["holder"], rows["entity"], rows["amount"], strict=True):
        contracts[holder].append((entity, amount))
    return {holder: added_up(contracts[holder]) for holder in sorted(contracts)}


def added_up(contracts: list[tuple[str, float]]) -> Placed:
    amounts = defaultdict(list)
    for entity, amount in contracts:
        if amount > 0:
            amounts[entity].append(amount)
    return {entity: math.fsum(amounts[entity]) for entity in sorted(amounts)}


def form_portfolios(context: Context, holdings: dict[str, Placed], week: Week) -> list[Portfolio]:
    total = added_up([contract for placed in holdings.values() for contract in placed.items()])
    portfolios = [Portfolio("all", week.names, total)]
    if total:
        ranked = sorted(total, key=lambda entity: (-total[entity], entity))
        largest = sorted(ranked[: context.section(StabilitySettings).system_size])
        portfolios.append(Portfolio("system", largest, total))
    for holder, placed in holdings.items():
        name = holder
        if fold(holder) in _BUILT_IN:
            name = f"{holder} (holder)"
            context.note(reasons.HOLDER_RENAMED.note(holder, portfolio=name))
        portfolios.append(Portfolio(name, list(placed), placed, holder))
    return portfolios


def write_concentration(context: Context, portfolios: list[Portfolio], week: Week) -> None:
    quoted = {name for name, value in zip(week.names, week.pds, strict=True) if value > 0}
    rows = []
    for portfolio in portfolios:
        if not (placed := portfolio.placed):
            continue
        found = concentration(list(placed.values()))
        rows.append(
            {
                "portfolio": portfolio.name,
                "placements": math.fsum(placed.values()),
                "depositaries": len(placed),
                "herfindahl": found.herfindahl,
                "top_five_share": found.top_five_share,
                "no_pd_share": _share(placed, placed.keys() - quoted),
                "unmeasured_share": _share(placed, placed.keys() - week.usable),
            }
        )
    context.write(PLACEMENT_CONCENTRATION, rows)


def portfolios_to_measure(
    context: Context, portfolios: list[Portfolio], week: Week
) -> list[Portfolio]:
    """Return the portfolios that the settings keep and that have a member, and note the rest."""
    spellings, settings = context.data.spellings, context.section(StabilitySettings)
    names = [portfolio.name for portfolio in portfolios]
    skipped = {fold(spellings.entity(name)): name for name in settings.skip_portfolios}
    for unknown in sorted(skipped.keys() - map(fold, names)):
        context.note(reasons.UNKNOWN_PORTFOLIO.note(skipped[unknown], names=listing(names)))
    wanted = {*watchlist(context), *portfolios[0].placed}
    context.note(*(reasons.NEVER_QUOTED.note(name) for name in sorted(wanted - set(week.names))))

    kept = []
    for portfolio in portfolios:
        if fold(portfolio.name) in skipped:
            continue
        if not portfolio.members(week):
            context.note(reasons.EMPTY_PORTFOLIO.note(portfolio.name))
            continue
        kept.append(portfolio)
        placed = portfolio.placed
        if portfolio.name == "system":
            placed = {name: placed[name] for name in portfolio.entities}
        if missing := placed.keys() - week.usable:
            share, listed = _share(placed, missing), listing(sorted(missing))
            context.note(
                reasons.UNMEASURED_PLACEMENTS.note(portfolio.name, share=share, names=listed)
            )
    return kept


def watchlist(context: Context) -> list[str]:
    return sorted(
        set(map(context.data.spellings.entity, context.section(StabilitySettings).watchlist))
    )


def _share(placed: Placed, entities: set[str]) -> float:
    return math.fsum(placed[entity] for entity in entities) / math.fsum(placed.values())
