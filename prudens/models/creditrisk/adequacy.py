"""Losses set against provisions and required capital."""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Flags, Floats


def required_capital(balance: float, provisions: float, ratio: float, risk_weight: float) -> float:
    """Ratio x risk weight x (balance - provisions), and never below 0 (Fernández, 2010, note 6)."""
    return ratio * risk_weight * max(0.0, balance - provisions)


@dataclass(frozen=True)
class NonPerforming:
    """The totals of a bank's overdue and lost loans."""

    balance: float
    exposure: float
    provisions: float
    # What is expected to be lost on them, and the part of it that provisions do not cover.
    loss: float
    gap: float


def non_performing(
    balance: Floats,
    exposure: Floats,
    provisions: Floats,
    overdue: Flags,
    lost: Flags,
    not_cured: float,
) -> NonPerforming:
    """Total the loans that have gone bad. A lost one loses its exposure, an overdue one a share.

    The gap is taken loan by loan. Otherwise a well-provisioned loan that went bad would close the
    gap of another.
    """
    bad = overdue | lost
    loss, provided = exposure[bad] * np.where(lost[bad], 1.0, not_cured), provisions[bad]
    # Provisions that equal the loss must not leave a gap of rounding.
    gap = np.where(loss > provided * (1 + 1e-12), loss - provided, 0)
    # Sorted, so that every reader of the same loans gets the same totals to the bit.
    return NonPerforming(
        *(float(np.sort(x).sum()) for x in (balance[bad], exposure[bad], provided, loss, gap))
    )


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
