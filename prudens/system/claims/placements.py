"""Placements added up by holder, counterparty and seniority, each with its LGD."""

from itertools import product
from typing import NamedTuple

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.schemas.ratings import SCALE, notch
from prudens.system.claims import notes as reasons
from prudens.system.claims.settings import PAPER_LGD_MEAN, PlacementSettings
from prudens.system.markets.ratings import agency_ratings
from prudens.system.markets.settings import QuoteSettings

_UNSPECIFIED = "unspecified"


class _Lgd(NamedTuple):
    mean: float
    sd: float
    # Whether the same claim would lose more with a better rating.
    flatters: bool = False


def claims_with_lgd(context: Context) -> pd.DataFrame:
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
        _lgd(settings, *pair) for pair in zip(claims["seniority"], claims["rating"], strict=True)
    ]
    claims["lgd_mean"], claims["lgd_sd"] = [lgd.mean for lgd in lgds], [lgd.sd for lgd in lgds]
    if names := sorted({n for n, lgd in zip(claims["entity"], lgds, strict=True) if lgd.flatters}):
        context.note(reasons.LGD_BELOW_BETTER_RATING.note("merton.lgd", names=listing(names)))

    if (claims["lgd_mean"] == PAPER_LGD_MEAN).any():
        quoted = 1 - context.section(QuoteSettings).recovery
        context.note(reasons.PAPER_LGD.note("placements", mean=PAPER_LGD_MEAN, quoted=quoted))
    # The general LGD is that of senior debt.
    ruled = {_UNSPECIFIED, "senior", *(rule.scope[0] for rule in settings.lgd)}
    if unruled := [name for folded, name in spelling.items() if folded not in ruled]:
        context.note(reasons.SENIORITY_WITHOUT_RULE.note("placements", names=listing(unruled)))
    return claims


def _lgd(settings: PlacementSettings, seniority: str, rating: object) -> _Lgd:
    """Return a claim's LGD. A rating that no rule covers loses no less than a better one."""
    rules = {rule.scope: _Lgd(rule.mean, rule.sd) for rule in settings.lgd}
    general = _Lgd(settings.lgd_mean, settings.lgd_sd)

    def ruled(place: int | None) -> _Lgd | None:
        grade = None if place is None else notch(SCALE[place].rstrip("+-"))
        scopes = product((fold(seniority), None), (place, grade, None))
        return next((rules[scope] for scope in scopes if scope in rules), None)

    place = notch(rating)
    better = list(filter(None, map(ruled, range(len(SCALE) if place is None else place))))
    own = ruled(place)
    if own is None and isinstance(rating, str):
        return max([general, *better], key=lambda lgd: lgd.mean)
    mean, sd, _ = own or general
    return _Lgd(mean, sd, flatters=any(mean < lgd.mean for lgd in better))
