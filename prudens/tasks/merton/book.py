"""What a loss on placements depends on: exposures, PDs, correlations and LGD."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.models._arrays import Floats
from prudens.models.merton import KendallMatrix, kendall_matrix
from prudens.models.merton.correlation import copula_correlation
from prudens.schemas.notes import listing
from prudens.schemas.reasons import merton as reasons
from prudens.tasks.context import Context
from prudens.tasks.merton.claims import claims_with_lgd
from prudens.tasks.merton.series import PdSeries, as_days, years_before
from prudens.tasks.merton.sources import DATASET_OF, Sources

_FROZEN_DAYS = 30


@dataclass(frozen=True)
class Book:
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


def counterparty_book(
    context: Context, *, prefer_cds: bool = False, sources: Sources | None = None
) -> Book:
    """The inputs of counterparty VaR; empty without placements. Writes notes, but no tables.

    `prefer_cds` changes the PDs, not the histories behind the correlations.
    """
    settings = context.settings.merton
    claims = claims_with_lgd(context)
    entities = sorted(set(claims["entity"]))
    sources = sources or Sources(context, entities)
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
    kendall = kendall_matrix(_histories(context, sources, names))
    return Book(
        counterparties=names,
        pds=pds,
        correlation=_correlation(context, names, kendall),
        kendall=kendall,
        degrees_of_freedom=settings.degrees_of_freedom if settings.copula == "t" else None,
        claims=claims.join(per_name, on="counterparty"),
    )


def _choose_pds(
    context: Context, sources: Sources, entities: list[str], first: str
) -> dict[str, PdSeries]:
    chosen, fallen_back = {}, defaultdict(list)
    for entity in entities:
        if series := sources.current(entity, first):
            chosen[entity] = series
            if series.source == "cds" and (context.as_of - series.moved_on).days > _FROZEN_DAYS:
                context.note(reasons.FROZEN_CDS.note(entity, day=series.moved_on))
            if series.source != first:
                fallen_back[DATASET_OF[series.source]].append(entity)
        else:
            sources.note_stale_quotes(entity)
    for dataset, names in fallen_back.items():
        context.note(reasons.FALLBACK_PD.note("placements", names=listing(names), dataset=dataset))
    return chosen


def _histories(context: Context, sources: Sources, names: list[str]) -> Floats:
    """Days by counterparties: for each, its first current source with enough history."""
    settings = context.settings.merton
    start = years_before(context.as_of, settings.correlation_years)
    days = np.arange(start, np.datetime64(context.as_of, "D") + np.timedelta64(1, "D"))
    risks = np.full((len(days), len(names)), np.nan)
    for column, entity in enumerate(names):
        for series in sources.of(entity, settings.pd_source):
            recent = series.days >= start
            if sources.is_current(entity, series) and recent.sum() >= settings.min_common_days:
                risks[np.searchsorted(days, series.days[recent]), column] = series.risk[recent]
                break
    return risks


def _correlation(context: Context, names: list[str], kendall: KendallMatrix) -> Floats:
    settings = context.settings.merton
    sine = settings.correlation == "sine"
    found = copula_correlation(
        kendall, settings.min_common_days, sine, settings.fallback_correlation
    )
    filled = ~found.measured & ~np.eye(len(names), dtype=bool)
    if filled.any() and not found.measured.any():
        context.note(reasons.ASSUMED_CORRELATION.note("placements", mean=found.mean))
    elif filled.any():
        gaps = filled.sum(axis=1)
        worst = [name for name, missing in zip(names, gaps, strict=True) if missing == gaps.max()]
        context.note(
            reasons.MEAN_CORRELATION.note(
                "placements", pairs=filled.sum() // 2, mean=found.mean, names=listing(worst)
            )
        )
    if (repair := found.repaired).distance > 0:
        context.note(
            reasons.CORRELATION_REPAIRED.note(
                "placements", eigenvalue=repair.smallest_eigenvalue, distance=repair.distance
            )
        )
    return repair.matrix
