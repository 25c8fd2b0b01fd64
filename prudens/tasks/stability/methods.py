"""One portfolio in one week, by the method that the settings name."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from prudens.engine.context import Context
from prudens.engine.memo import memoised
from prudens.models._arrays import Floats
from prudens.models.stability import (
    Grid,
    Measures,
    NoPosterior,
    cimdo_measures,
    gaussian_measures,
    shrunk_correlation,
    threshold_correlation,
)
from prudens.models.stability.correlation import is_singular, shrunk_with_watchlist
from prudens.models.stability.grid import SingularMatrix
from prudens.schemas.errors import PrudensError
from prudens.schemas.notes import listing
from prudens.tasks.stability.portfolios import Portfolio
from prudens.tasks.stability.quotes import Week, read_weeks
from prudens.tasks.stability.settings import StabilitySettings


@dataclass(frozen=True)
class Market:
    """A week with the correlations of its usable entities, and the shrinkage already in them."""

    week: Week
    correlation: Floats
    shrinkage: float

    def block(self, names: list[str]) -> Floats:
        places = np.searchsorted(list(self.week.usable.values()), self.columns(names))
        return self.correlation[np.ix_(places, places)]

    def columns(self, names: list[str]) -> list[int]:
        return [self.week.usable[name] for name in names]


@dataclass(frozen=True)
class Request:
    """Whom to measure, and how precisely."""

    members: list[str]
    watched: list[str]
    subgroup_size: int
    relative_error: float
    max_points: int
    seed: int


@dataclass(frozen=True)
class Answer:
    measures: Measures
    # The weight of the mean correlation behind JPoD, and whether a singular matrix called for it.
    shrinkage: float
    singular: bool


@dataclass(frozen=True)
class Weekly:
    """The weeks of the history, the run's date last, and a market for each that has a member."""

    weeks: list[Week]
    markets: list[Market]


def weekly_correlations(context: Context) -> Weekly:
    weeks, settings = read_weeks(context), context.section(StabilitySettings)
    return Weekly(weeks, [_correlate(week, settings) for week in weeks if week.usable])


def _correlate(week: Week, settings: StabilitySettings) -> Market:
    history = week.window[:, list(week.usable.values())]
    if settings.shrink == "always":
        shrunk = shrunk_correlation(history, _weight(settings))
        return Market(week, shrunk.matrix, shrunk.weight)
    return Market(week, threshold_correlation(history), 0.0)


def measure(market: Market, request: Request, settings: StabilitySettings) -> Answer | None:
    """Measure one portfolio in one week. Return None if the method has no answer."""
    week, count = market.week, len(request.members)
    columns = market.columns(request.members + request.watched)
    pds, matrix = week.pds[columns], market.block(request.members + request.watched)
    sizes: dict[str, Any] = {
        "watchlist": len(request.watched),
        "subgroup_size": request.subgroup_size,
    }
    if settings.method == "grid":
        try:
            found = _grid(settings).measures(pds, matrix, **sizes)
        except SingularMatrix:
            return None
        return Answer(found, market.shrinkage, False) if found.jpod.log10 <= 0 else None

    shrunk = None
    if is_singular(matrix[:count, :count]):
        shrunk = shrunk_correlation(week.window[:, columns[:count]], _weight(settings))
    sizes |= {
        "relative_error": request.relative_error,
        "max_points": request.max_points,
        "seed": request.seed,
    }
    if settings.method == "gaussian":
        for_jpod = shrunk.matrix if shrunk else None
        # Portfolios often coincide, and so do the weeks of a backfill's histories.
        found = memoised(gaussian_measures, pds, matrix, jpod_correlation=for_jpod, **sizes)
    else:
        degrees = prior_degrees(settings)
        matrix = shrunk_with_watchlist(shrunk, matrix) if shrunk else matrix
        try:
            found = cimdo_measures(
                pds, week.long_run_pds[columns], matrix, degrees_of_freedom=degrees, **sizes
            )
        except NoPosterior:
            return None
    return Answer(found, shrunk.weight if shrunk else market.shrinkage, shrunk is not None)


def refuse_large_grid(
    weeks: list[Week], portfolios: list[Portfolio], watched: list[str], settings: StabilitySettings
) -> None:
    """Count the whole run's points before summing any."""
    grid, needs = _grid(settings), dict.fromkeys((portfolio.name for portfolio in portfolios), 0.0)
    for portfolio in portfolios:
        for week in weeks:
            if members := portfolio.members(week):
                extra = watched_in(week, members, watched) if week is weeks[-1] else []
                pds = week.pds[[week.usable[name] for name in members + extra]]
                needs[portfolio.name] += grid.points(pds, len(extra))
    if (total := sum(needs.values())) > grid.max_points:
        fair_share = grid.max_points / len(needs)
        large = listing([name for name, points in needs.items() if points > fair_share])
        raise PrudensError(
            f"The grid is too large to finish: it needs {total:.1e} points, and max_grid_points is "
            f"{grid.max_points:.1e}. Most are for {large}. In [stability], list those in "
            'skip_portfolios, raise grid_step, lower history_weeks, or use method = "gaussian".'
        )


def watched_in(week: Week, members: list[str], watchlist: list[str]) -> list[str]:
    return [name for name in watchlist if name in week.usable and name not in members]


def prior_degrees(settings: StabilitySettings) -> float | None:
    return settings.prior_degrees_of_freedom if settings.prior == "student" else None


def _grid(settings: StabilitySettings) -> Grid:
    return Grid(
        settings.grid_step, settings.grid_bsi_step, settings.grid_limit, settings.max_grid_points
    )


def _weight(settings: StabilitySettings) -> float | None:
    return None if settings.shrinkage == "auto" else settings.shrinkage
