"""The current claims as they are reported, and the LGD of each placement."""

from itertools import product
from typing import NamedTuple

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.datasets import DATASETS
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.schemas.ratings import SCALE, notch
from prudens.system.claims import notes as reasons
from prudens.system.claims.settings import (
    PlacementSettings,
)
from prudens.system.markets.ratings import agency_ratings
from prudens.warehouse.inputs import Inputs

_UNSPECIFIED = "unspecified"


class Lgd(NamedTuple):
    """The mean and the deviation of the share of a claim that is lost."""

    mean: float
    sd: float
    # Whether the same claim would lose more with a better rating.
    below_better_rating: bool = False


def placements_with_lgd(context: Context, general: Lgd) -> pd.DataFrame:
    """Add up placements by holder, entity and seniority. One with no rule loses `general`."""
    settings = context.section(PlacementSettings)
    rows = context.data.snapshot("placements")
    rows = rows[rows["amount"] > 0]
    written = [name if isinstance(name, str) else _UNSPECIFIED for name in rows["seniority"]]
    spelling = {fold(name): name for name in sorted(set(written))}
    rows["seniority"] = [spelling[fold(name)] for name in written]
    claims = rows.groupby(["holder", "entity", "seniority"], as_index=False).agg(
        exposure=("amount", "sum")
    )
    ratings = agency_ratings(context.data).current
    claims["rating"] = [ratings.get(entity) for entity in claims["entity"]]
    lgds = [
        _lgd(settings, general, *pair)
        for pair in zip(claims["seniority"], claims["rating"], strict=True)
    ]
    claims["lgd_mean"], claims["lgd_sd"] = [lgd.mean for lgd in lgds], [lgd.sd for lgd in lgds]
    if names := sorted(
        {n for n, lgd in zip(claims["entity"], lgds, strict=True) if lgd.below_better_rating}
    ):
        context.note(reasons.LGD_BELOW_BETTER_RATING.note("merton.lgd", names=listing(names)))

    # The general LGD is that of senior debt.
    ruled = {_UNSPECIFIED, "senior", *(rule.scope[0] for rule in settings.lgd)}
    if unruled := [name for folded, name in spelling.items() if folded not in ruled]:
        context.note(reasons.SENIORITY_WITHOUT_RULE.note("placements", names=listing(unruled)))
    return claims


def _lgd(settings: PlacementSettings, general: Lgd, seniority: str, rating: object) -> Lgd:
    """Return a claim's LGD. A rating that no rule covers loses no less than a better one."""
    rules = {rule.scope: Lgd(rule.mean, rule.sd) for rule in settings.lgd}

    def ruled(place: int | None) -> Lgd | None:
        grade = None if place is None else notch(SCALE[place].rstrip("+-"))
        scopes = product((fold(seniority), None), (place, grade, None))
        return next((rules[scope] for scope in scopes if scope in rules), None)

    place = notch(rating)
    better = list(filter(None, map(ruled, range(len(SCALE) if place is None else place))))
    own = ruled(place)
    if own is None and isinstance(rating, str):
        return max([general, *better], key=lambda lgd: lgd.mean)
    mean, sd, _ = own or general
    return Lgd(mean, sd, below_better_rating=any(mean < lgd.mean for lgd in better))


def claims_in(data: Inputs, dataset: str) -> pd.DataFrame:
    """Return the `holder`, `debtor` and `amount` of each claim in a dataset's current snapshots."""
    holder, debtor = DATASETS[dataset].entity_columns
    rows = data.snapshot(dataset).rename(columns={holder: "holder", debtor: "debtor"})
    return rows.loc[rows["amount"] > 0, ["holder", "debtor", "amount"]]
