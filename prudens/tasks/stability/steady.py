"""The steady figures of the run's date. Every portfolio's come from the same matrix."""

from dataclasses import dataclass, field

import numpy as np

from prudens.engine.context import Context
from prudens.engine.memo import memoised
from prudens.models._arrays import Floats
from prudens.models.stability import (
    JointDefault,
    UncertainCorrelation,
    bsi_range,
    gaussian_measures,
    joint_default,
    log10_jpod_range,
    steady_correlation,
)
from prudens.models.stability.steady import (
    FEWEST_CHANGES,
    STEADY_WEEKS,
    UNKNOWN_ERROR,
    TooFewChanges,
)
from prudens.schemas.notes import listing
from prudens.tasks.stability import notes as reasons
from prudens.tasks.stability.methods import Request
from prudens.tasks.stability.quotes import Week, past_pds
from prudens.tasks.stability.ranges import range_cells

# The precision sought for every PAO. They are not stored, and BSI is then far more precise.
_PAO_ERROR = 0.01


@dataclass(frozen=True)
class Steady:
    """One portfolio's steady figures. It is empty where there are no steady correlations."""

    # By column of `stability`.
    cells: dict[str, float] = field(default_factory=dict)
    subgroups: dict[tuple[int, ...], JointDefault] = field(default_factory=dict)


def steady_correlations(context: Context, week: Week) -> UncertainCorrelation | None:
    """Estimate the steady correlations of the usable entities, and note those that have none."""
    try:
        found = steady_correlation(past_pds(context, week, STEADY_WEEKS + 1))
    except TooFewChanges:
        context.note(reasons.NO_STEADY_FIGURES.note("window", needed=FEWEST_CHANGES))
        return None
    unknown = (found.errors >= UNKNOWN_ERROR) | np.eye(len(week.usable), dtype=bool)
    names = [name for name, row in zip(week.usable, unknown, strict=True) if row.all()]
    if names and len(week.usable) > 1:
        context.note(reasons.MEAN_CORRELATION_USED.note(listing(names), needed=FEWEST_CHANGES))
    return found


def measure_steadily(
    week: Week, correlations: UncertainCorrelation | None, request: Request
) -> Steady:
    if correlations is None:
        return Steady()
    columns = [week.usable[name] for name in request.members]
    places = np.searchsorted(list(week.usable.values()), columns)
    return memoised(_measure, week.pds[columns], correlations.block(places), request)


def _measure(pds: Floats, correlation: UncertainCorrelation, request: Request) -> Steady:
    matrix, most, seed = correlation.matrix, request.max_points, request.seed
    jpod = joint_default(
        pds, matrix, relative_error=request.relative_error, max_points=most, seed=seed
    )
    found = gaussian_measures(
        pds,
        matrix,
        subgroup_size=request.subgroup_size,
        relative_error=max(request.relative_error, _PAO_ERROR),
        max_points=most,
        seed=seed,
    )
    cells = {
        "steady_jpod": jpod.probability,
        "steady_jpod_se": jpod.se,
        "steady_bsi": found.bsi,
        "steady_bsi_se": found.bsi_se,
        **range_cells("steady_jpod", jpod.probability, 10 ** log10_jpod_range(pds, correlation)),
        **range_cells("steady_bsi", found.bsi, bsi_range(pds, correlation)),
    }
    return Steady(cells, found.subgroups)
