"""All that the outlook's paths are drawn from, gathered once for the models that draw them."""

from dataclasses import dataclass

import pandas as pd

from prudens.engine.context import Context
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
from prudens.tasks.credit.register import Register, open_register
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.spec import CALIBRATION
from prudens.tasks.outlook import evidence
from prudens.tasks.outlook.books import load_mix
from prudens.tasks.outlook.moves import Moves, count_moves


@dataclass(frozen=True)
class Basis:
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


def gather_basis(context: Context) -> Basis:
    calibration = context.use(CALIBRATION)
    register = open_register(context, calibration)
    names = calibration.ratings.names if calibration.ratings else []
    moves = count_moves(context, calibration, register) if register else None
    series = evidence.monthly_series(context)
    factors = evidence.factor_series(context, series, calibration.calendar.months)
    stated = context.section(CreditSettings).factors
    # A cohort's rate is that of its rating at the start, so ratings move once a cohort's period.
    months = max(1, round(calibration.calendar.months))
    mix, resolved, prices = Mix(), None, None
    if register and register.banks:
        mix, mean_balance = load_mix(context, register)
        prices = evidence.price_series(context, series) if mix.mortgages else None
        resolved = evidence.load_resolved(context, mix, mean_balance)
    return Basis(
        register,
        names,
        evidence.load_history(context, calibration, moves),
        moves,
        moves.of_survivors(names, months) if moves and names else None,
        months,
        series,
        factors,
        [{"up": 1, "down": -1}.get(stated.get(name, ""), 0) for name in factors.columns],
        mix,
        resolved,
        prices,
    )
