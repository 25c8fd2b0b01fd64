"""Losses set against provisions and required capital."""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats


def required_capital(balance: float, provisions: float, ratio: float, risk_weight: float) -> float:
    """Ratio x risk weight x (balance - provisions), and never below 0 (Fernández, 2010, note 6)."""
    return ratio * risk_weight * max(0.0, balance - provisions)


@dataclass(frozen=True)
class Cycle:
    """The surplus over past periods; `best` and `worst` are places among them."""

    mean: float
    deviation: float | None
    variation: float | None
    best: int
    worst: int
    deficits: int


def cycle_statistics(surplus: Floats) -> Cycle:
    """The statistics of Fernández's table 17. The first of equal periods stands for them."""
    mean = float(surplus.mean())
    deviation = float(surplus.std(ddof=1)) if len(surplus) > 1 else None
    variation = deviation / abs(mean) if deviation is not None and mean else None
    best, worst = int(surplus.argmax()), int(surplus.argmin())
    return Cycle(mean, deviation, variation, best, worst, int(np.sum(surplus < 0)))
