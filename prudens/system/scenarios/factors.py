"""What a past period or a named scenario does to loan PDs, over one horizon."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.solvency.scenario import levels
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import listing
from prudens.schemas.settings.scenario import Scenario
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.settings import CycleSettings
from prudens.system.scenarios import notes as reasons

# A value this many of its history's ranges outside that history is likely in another unit.
_FAR_OUT = 3

# The shocks of a scenario that its `Conditions` hold.
LOAN_SHOCKS = ("factors", "period", "pd_multiple")


@dataclass(frozen=True)
class Conditions:
    """A scenario as CreditRisk+ takes it."""

    name: str
    # The last day of the past period; None for a named scenario.
    day: date | None
    # The calibration's factors in use.
    factors: Floats
    # Multiplies the PDs that the factors give.
    pd_multiple: float = 1.0


def past_conditions(context: Context, calibration: Calibration) -> list[Conditions]:
    """The latest past periods, in order, each named by its last day."""
    history = calibration.history.tail(context.section(CycleSettings).scenario_periods)
    if fixed := [name for name in calibration.factors if not calibration.candidates[name].scale]:
        context.note(reasons.FACTOR_WITHOUT_HISTORY.note("credit", names=listing(fixed)))
    return [
        Conditions(str(day), day, row)
        for day, row in zip(history.index, history.to_numpy(), strict=True)
    ]


def conditions_of(
    context: Context, calibration: Calibration, name: str, given: Scenario, months: float
) -> Conditions | None:
    """Lay a scenario's factors over a past period's, or over their means. None is no such period.

    A shock that is given as a path takes its mean over the horizon of `months`.
    """

    def mean(path: float | list[float]) -> float:
        return path if isinstance(path, float) else levels(path, math.ceil(months / 3)).mean()

    raw = {factor: mean(path) for factor, path in given.factors.items()}
    _check_factors(context, calibration, name, raw)
    factors = calibration.transform(raw)
    if given.period:
        history = calibration.history
        if given.period not in history.index:
            context.note(reasons.PERIOD_UNKNOWN.note(name, day=given.period))
            return None
        past = history.to_numpy()[list(history.index).index(given.period)]
        factors = np.where([factor in raw for factor in calibration.factors], factors, past)
    return Conditions(name, None, factors, mean(given.pd_multiple))


def _check_factors(
    context: Context, calibration: Calibration, name: str, raw: Mapping[str, float]
) -> None:
    """Refuse unknown factors, and note odd values."""
    settings = context.section(CycleSettings)
    known = {*calibration.candidates, *settings.factors, *settings.variances, *settings.series}
    known |= set(context.data.frame("macro_factors")["factor"])
    for factor, value in raw.items():
        # A shared scenario may have series that only another model knows.
        if factor not in known and name not in context.settings.scenarios:
            raise PrudensError(
                f"The scenario '{name}' sets '{factor}', which is no factor. "
                f"{suggestion(factor, known)}"
            )
        if factor in calibration.factors and (scale := calibration.candidates[factor].scale):
            low, high = sorted((scale.best, scale.worst))
            if max(low - value, value - high) > _FAR_OUT * (high - low):
                values = {"factor": factor, "value": value, "low": low, "high": high}
                context.note(reasons.SCENARIO_FAR_OUT.note(name, **values))
    if unused := sorted(set(raw) - set(calibration.factors)):
        context.note(reasons.SCENARIO_FACTOR_UNUSED.note(name, names=listing(unused)))
