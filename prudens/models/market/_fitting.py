"""What the GARCH and DCC fits share: checked series, and a search that keeps them stationary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from prudens.models._arrays import Floats
from prudens.models._checks import require

_FEWEST = 20
_NEAR_ONE = 1e-5


@dataclass(frozen=True)
class Optimum:
    parameters: Floats
    converged: bool
    on_bound: bool


def checked_series(name: str, values: ArrayLike, like: Floats | None = None) -> Floats:
    series = np.array(values, np.float64)
    if series.ndim != 1 or len(series) < _FEWEST:
        raise ValueError(f"{name} has shape {series.shape}; give a list of {_FEWEST} or more.")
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
            options={"ftol": 1e-13, "maxiter": 200},
        )
        for starts in groups_of_starts
    ]
    best = min(found, key=lambda each: (not each.success, np.nan_to_num(each.fun, nan=np.inf)))
    parameters = np.clip(best.x, *np.transpose(bounds))
    return Optimum(parameters, bool(best.success), bool(persistence @ parameters > 1 - _NEAR_ONE))
