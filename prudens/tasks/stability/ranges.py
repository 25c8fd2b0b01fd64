"""The ranges of the paper's figures on the run's date, from the error of their correlations."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prudens.engine.memo import memoised
from prudens.models._arrays import Floats
from prudens.models.stability import (
    Measures,
    NoPosterior,
    bsi_range,
    cimdo_measures,
    level_uncertainty,
    log10_jpod_range,
    pao_range,
)
from prudens.models.stability.ranges import ROUGH_ERROR, ROUGH_POINTS
from prudens.tasks.stability.methods import prior_degrees
from prudens.tasks.stability.quotes import Week
from prudens.tasks.stability.settings import StabilitySettings


@dataclass(frozen=True)
class Ranges:
    """One portfolio's ranges. It is empty where the method has none."""

    # By column of `stability`.
    cells: dict[str, float] = field(default_factory=dict)
    # By column of `domino`, for the members.
    domino: dict[str, Floats] = field(default_factory=dict)


def paper_ranges(
    week: Week, members: list[str], found: Measures, settings: StabilitySettings
) -> Ranges:
    if settings.method == "grid":
        return Ranges()
    columns = [week.usable[name] for name in members]
    prior = week.long_run_pds[columns] if settings.method == "cimdo" else None
    try:
        jpod, bsi, pao = memoised(
            _ends, week.pds[columns], week.window[:, columns], prior, prior_degrees(settings)
        )
    except NoPosterior:
        return Ranges()
    return Ranges(
        range_cells("jpod", found.jpod.probability, jpod) | range_cells("bsi", found.bsi, bsi),
        range_cells("pao", found.pao[: len(members)], pao),
    )


def range_cells(column: str, figure: ArrayLike, ends: Floats) -> dict[str, Any]:
    """Name a range's ends, and stretch it to hold its figure if noise has put that outside."""
    return {
        f"{column}_low": np.minimum(ends[0], figure),
        f"{column}_high": np.maximum(ends[1], figure),
    }


def _ends(
    pds: Floats, window: Floats, prior_pds: Floats | None, degrees: float | None
) -> tuple[Floats, Floats, Floats]:
    def cimdo(today: Floats, matrix: Floats) -> Measures:
        assert prior_pds is not None
        return cimdo_measures(
            today,
            prior_pds,
            matrix,
            degrees_of_freedom=degrees,
            relative_error=ROUGH_ERROR,
            max_points=ROUGH_POINTS,
        )

    given = pds, level_uncertainty(window), None if prior_pds is None else cimdo
    return 10 ** log10_jpod_range(*given), bsi_range(*given), pao_range(*given)
