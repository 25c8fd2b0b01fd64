"""What the exact and the sampled index both add up."""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats

# Rows of `Tally.by_bank`: the probability of falling, the weight in the index of a unit of the
# bank's assets, and that of a unit of its debts.
FALLS, AS_VICTIM, AS_TRIGGER = range(3)


@dataclass(frozen=True)
class Tally:
    """Means over shock sets; with a leading axis, their deviations in each group of samples."""

    # Assets lost to contagion, by shock size.
    lost: Floats
    by_bank: Floats

    @classmethod
    def zeros(cls, banks: int, *groups: int) -> "Tally":
        return cls(np.zeros((*groups, banks + 1)), np.zeros((*groups, 3, banks)))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.lost + other.lost, self.by_bank + other.by_bank)


def standard_error(deviations: Floats) -> Floats:
    """Return a mean's standard error, given the deviations of its equal, independent groups."""
    groups = len(deviations)
    return np.asarray(np.sqrt((deviations**2).sum(axis=0) / (groups * (groups - 1))))
