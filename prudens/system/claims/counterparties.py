"""What a loss on placements depends on: exposures, PDs, correlations and LGD."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.merton import KendallMatrix
from prudens.schemas.notes import listing
from prudens.system.claims import notes as reasons
from prudens.system.markets.pds import DATASET_OF, PdSeries, PdSources, as_days
from prudens.system.markets.products import COUNTERPARTY_CORRELATIONS, CURRENT_PDS
from prudens.system.markets.settings import PdSettings

_FROZEN_DAYS = 30


@dataclass(frozen=True, kw_only=True)
class Book:
    """Every holder's placements, with their counterparties' PDs and correlations."""

    # Those with a current PD, in name order. `pds` and both matrices follow it.
    counterparties: list[str]
    pds: Floats
    # Valid, but singular after a repair: factor it with `correlation_root`, not Cholesky.
    correlation: Floats
    kendall: KendallMatrix
    # Of the Student-t copula; None for the Gaussian.
    degrees_of_freedom: float | None
    # The rows of `counterparty_exposures`, by its key, and `counterparty`: the position in
    # `counterparties`, or -1 for exposure with no PD. Where `lgd_sd` is 0 the LGD is fixed;
    # elsewhere `beta_parameters` gives its distribution.
    claims: pd.DataFrame

    @property
    def holders(self) -> list[str]:
        return sorted(set(self.claims["holder"]))

    @property
    def without_pd(self) -> pd.DataFrame:
        return self.claims[self.claims["counterparty"] < 0]


def counterparty_book(context: Context, claims: pd.DataFrame, *, prefer_cds: bool = False) -> Book:
    """Join placements, as `placements_with_lgd` gives them, to their counterparties' PDs.

    `prefer_cds` changes the PDs, not the histories behind the correlations.
    """
    settings = context.section(PdSettings)
    entities = sorted(set(claims["entity"]))
    sources = context.use(CURRENT_PDS)
    chosen = _choose_pds(context, sources, entities, "cds" if prefer_cds else settings.pd_source)
    names = list(chosen)
    pds = np.array([series.pds[-1] for series in chosen.values()])
    per_name = pd.DataFrame(
        {
            "source": [series.source for series in chosen.values()],
            "pd": pds,
            "pd_date": as_days([series.days[-1].item() for series in chosen.values()]),
        }
    )
    claims["counterparty"] = pd.Index(names).get_indexer(pd.Index(claims["entity"]))
    correlations = context.use(COUNTERPARTY_CORRELATIONS)
    return Book(
        counterparties=names,
        pds=pds,
        correlation=correlations.copula,
        kendall=correlations.kendall,
        degrees_of_freedom=settings.degrees_of_freedom if settings.copula == "t" else None,
        claims=claims.join(per_name, on="counterparty"),
    )


def _choose_pds(
    context: Context, sources: PdSources, entities: list[str], first: str
) -> dict[str, PdSeries]:
    chosen, fallen_back = {}, defaultdict(list)
    for entity in entities:
        if series := sources.current(entity, first):
            chosen[entity] = series
            if series.source == "cds" and (context.as_of - series.moved_on).days > _FROZEN_DAYS:
                context.note(reasons.FROZEN_CDS.note(entity, day=series.moved_on))
            _note_worse_pd(context, sources, entity, series)
            if series.source != first:
                fallen_back[DATASET_OF[series.source]].append(entity)
        else:
            context.note(*sources.stale_quote_notes(entity))
    for dataset, names in fallen_back.items():
        context.note(reasons.FALLBACK_PD.note("placements", names=listing(names), dataset=dataset))
    return chosen


def _note_worse_pd(context: Context, sources: PdSources, entity: str, used: PdSeries) -> None:
    """Warn where another source puts a counterparty under early warning, at over twice the PD."""
    current = [each for each in sources.of(entity, used.source) if sources.is_current(entity, each)]
    worst = max(current, key=lambda each: each.pds[-1])
    if worst.pds[-1] >= max(context.section(PdSettings).alert_pd, 2 * used.pds[-1]):
        names = {"dataset": DATASET_OF[used.source], "other": DATASET_OF[worst.source]}
        context.note(
            reasons.WORSE_PD_UNUSED.note(entity, used=used.pds[-1], worse=worst.pds[-1], **names)
        )
