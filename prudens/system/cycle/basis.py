"""All that the outlook's paths are drawn from, gathered once for the models that draw them."""

from dataclasses import dataclass

import pandas as pd

from prudens.models._arrays import Floats
from prudens.models.outlook import (
    Cycle,
    History,
    Mix,
    Resolved,
    Severity,
    forecast_cycle,
    forecast_severity,
)
from prudens.system.cycle.moves import Moves
from prudens.system.loans.register import Register


@dataclass(frozen=True, kw_only=True)
class Basis:
    """The cohorts, migration, factors and recorded losses behind the paths of the cycle."""

    register: Register | None
    # The ratings that have cohorts.
    ratings: list[str]
    history: History
    # The register's moves, and their matrix among `ratings` over a cohort's `months`.
    moves: Moves | None
    matrix: Floats | None
    months: int
    # By month up to today: the macroeconomic series, and the candidate factors made of them.
    series: pd.DataFrame
    factors: pd.DataFrame
    directions: list[int]
    mix: Mix
    resolved: Resolved | None
    # The series that mortgage collateral follows.
    prices: str | None

    def cycle(self, quarters: int, paths: int, seed: int) -> Cycle:
        return forecast_cycle(
            self.history,
            self.factors,
            directions=self.directions,
            quarters=quarters,
            paths=paths,
            seed=seed,
        )

    def severity(self, cycle: Cycle, seed: int) -> Severity:
        prices = self.series[self.prices] if self.prices else None
        return forecast_severity(cycle, self.mix, self.resolved, prices, seed)


def uplift_of(cycle: Cycle) -> float:
    """Return what the hazard behind a loan's own PD is multiplied by.

    A loan's own PD may be a long-run mean or today's, so bad times raise it and none cut it.
    """
    return max(1.0, cycle.over_long_run)
