"""Placements added up by holder, counterparty and seniority, each with its LGD."""

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.names import fold
from prudens.schemas.notes import listing
from prudens.schemas.ratings import SCALE, notch
from prudens.tasks.merton import notes as reasons
from prudens.tasks.merton.settings import PAPER_LGD_MEAN, MertonSettings
from prudens.tasks.shared.ratings import agency_ratings
from prudens.tasks.stability.settings import StabilitySettings

_UNSPECIFIED = "unspecified"


def claims_with_lgd(context: Context) -> pd.DataFrame:
    settings = context.section(MertonSettings)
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
    claims["lgd_mean"], claims["lgd_sd"] = [mean for mean, _ in lgds], [sd for _, sd in lgds]

    if (claims["lgd_mean"] == PAPER_LGD_MEAN).any():
        quoted = 1 - context.section(StabilitySettings).recovery
        context.note(reasons.PAPER_LGD.note("placements", mean=PAPER_LGD_MEAN, quoted=quoted))
    # The general LGD is that of senior debt.
    ruled = {_UNSPECIFIED, "senior", *(rule.scope[0] for rule in settings.lgd)}
    if unruled := [name for folded, name in spelling.items() if folded not in ruled]:
        context.note(reasons.SENIORITY_WITHOUT_RULE.note("placements", names=listing(unruled)))
    return claims


def _lgd(settings: MertonSettings, seniority: str, rating: object) -> tuple[float, float]:
    """Return a claim's LGD. A rating with no rule of its own loses no less than a better one."""
    rules = {rule.scope: rule for rule in settings.lgd}
    ranks = fold(seniority), None

    def of_rating(place: int | None) -> tuple[float, float, bool]:
        grade = None if place is None else notch(SCALE[place].rstrip("+-"))
        for rank in ranks:
            for rated in (place, grade, None):
                if rule := rules.get((rank, rated)):
                    return rule.mean, rule.sd, rated is not None
        return settings.lgd_mean, settings.lgd_sd, False

    place = notch(rating)
    own = of_rating(place)
    better = [] if own[2] else map(of_rating, range(len(SCALE) if place is None else place))
    mean, sd, _ = max([own, *better], key=lambda lgd: lgd[0])
    return mean, sd
