"""What the GARCH and DCC fits share: checked series, and a search that keeps them stationary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from prudens.models._arrays import Floats
from prudens.models._checks import require

_FEWEST_DAYS = 20
_NEAR_ONE = 1e-5
_SAME_PEAK = 1e-7


@dataclass(frozen=True)
class Optimum:
    parameters: Floats
    converged: bool
    on_bound: bool


def checked_series(name: str, values: ArrayLike, like: Floats | None = None) -> Floats:
    series = np.array(values, np.float64)
    if series.ndim != 1 or len(series) < _FEWEST_DAYS:
        raise ValueError(f"{name} has shape {series.shape}; give a list of {_FEWEST_DAYS} or more.")
    if like is not None and len(series) != len(like):
        raise ValueError(f"{name} has {len(series)} values, not {len(like)}; give the same days.")
    require(name, series, np.isfinite(series), "leave out the days that have no value")
    if series.min() == series.max():
        raise ValueError(f"{name} is {series[0]} on every day; give a series that varies.")
    return series


def search(
    loss: Callable[[Floats], tuple[float, Floats]],
    groups_of_starts: Sequence[Sequence[Sequence[float]]],
    bounds: Sequence[tuple[float, float]],
    persistence: Floats,
) -> Optimum:
    """Minimise a loss that comes with its gradient, while `persistence @ parameters` <= 1.

    The likelihoods have several peaks, so the search runs from the best start of each group.
    """
    stationary = {
        "type": "ineq",
        "fun": lambda x: 1 - _NEAR_ONE / 100 - persistence @ x,
        "jac": lambda _: -persistence,
    }
    found = [
        minimize(
            loss,
            min(np.array(starts, float), key=lambda start: loss(start)[0]),
            jac=True,
            method="SLSQP",
            bounds=bounds,
            constraints=stationary,
            options={"ftol": 1e-10, "maxiter": 200},
        )
        for starts in groups_of_starts
    ]
    found = [each for each in found if each.success] or found
    losses = np.nan_to_num([each.fun for each in found], nan=np.inf)
    # Of searches that end on one peak the first counts, so that rounding does not choose.
    best = found[int(np.argmax(losses <= losses.min() + _SAME_PEAK))]
    lowest, highest = np.transpose(bounds)
    # What the search leaves of a weight of 0 is rounding, which differs between processors.
    parameters = np.where(best.x < lowest + 1e-10, lowest, np.minimum(best.x, highest))
    return Optimum(parameters, bool(best.success), bool(persistence @ parameters > 1 - _NEAR_ONE))
