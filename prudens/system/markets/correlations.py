"""The correlations between the counterparties, from their histories of PDs."""

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.merton import KendallMatrix, kendall_matrix
from prudens.models.merton.correlation import copula_correlation
from prudens.schemas.notes import listing
from prudens.system.markets import notes as reasons
from prudens.system.markets.pds import Correlations, PdSources, years_before
from prudens.system.markets.products import CURRENT_PDS
from prudens.system.markets.settings import PdSettings


def counterparty_correlations(context: Context) -> Correlations:
    sources, placements = context.use(CURRENT_PDS), context.data.snapshot("placements")
    placed_with = sorted(set(placements["entity"][placements["amount"] > 0]))
    names = [entity for entity in placed_with if sources.current(entity, "merton")]
    kendall = kendall_matrix(_histories(context, sources, names))
    return Correlations(kendall, _correlation(context, names, kendall))


def _histories(context: Context, sources: PdSources, names: list[str]) -> Floats:
    """Return days by counterparties: for each, its first current source with enough history."""
    settings = context.section(PdSettings)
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
    settings = context.section(PdSettings)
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
