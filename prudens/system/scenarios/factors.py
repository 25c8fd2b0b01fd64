"""The factors of CreditRisk+ in past periods and in named scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.notes import listing
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.settings import CycleSettings
from prudens.system.scenarios import notes as reasons

# A value this many of its history's ranges outside that history is likely in another unit.
_FAR_OUT = 3


@dataclass(frozen=True)
class Conditions:
    name: str
    # The last day of the past period; None for a named scenario.
    day: date | None
    # The calibration's factors in use.
    factors: Floats


def past_scenarios(context: Context, calibration: Calibration) -> list[Conditions]:
    """The latest past periods, in order, each named by its last day."""
    history = calibration.history.tail(context.section(CycleSettings).scenario_periods)
    if fixed := [name for name in calibration.factors if not calibration.candidates[name].scale]:
        context.note(reasons.FACTOR_WITHOUT_HISTORY.note("credit", names=listing(fixed)))
    return [
        Conditions(str(day), day, row)
        for day, row in zip(history.index, history.to_numpy(), strict=True)
    ]


def named_scenario(
    context: Context, calibration: Calibration, name: str, raw: Mapping[str, float]
) -> Conditions:
    """A scenario from raw factor values. It refuses unknown factors, and notes odd values."""
    settings = context.section(CycleSettings)
    known = {*calibration.candidates, *settings.factors, *settings.variances, *settings.series}
    known |= set(context.data.frame("macro_factors")["factor"])
    for factor, value in raw.items():
        if factor not in known:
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
    return Conditions(name, None, calibration.transform(raw))
