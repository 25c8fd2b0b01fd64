"""The banks, with the three channels through which they can lose."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import by_bank
from prudens.models.contagion import Network
from prudens.models.stress.loans import Loans
from prudens.models.stress.placements import Placements

CHANNELS = ("loans", "placements", "interbank")


@dataclass(frozen=True, eq=False)
class System:
    """A banking system under stress. Every array of banks follows the network's order.

    Attributes
    ----------
    network
        Assets, capital, the failure rule and the interbank claims, which may all be 0.
    loans, placements
        None turns the channel off.
    prior_losses
        By bank, what is lost on loans already and is not provisioned. It is part of the loan
        channel's loss in every scenario and draw.
    """

    network: Network
    loans: Loans | None = None
    placements: Placements | None = None
    prior_losses: ArrayLike | None = None

    @cached_property
    def already_lost(self) -> Floats:
        """Each bank's prior loss."""
        banks, given = self.network.banks, self.prior_losses
        return np.zeros(banks) if given is None else by_bank("prior_losses", given, banks)

    @property
    def insolvent(self) -> Flags:
        """Whether each bank has no capital left after its prior loss, and so has failed already."""
        return self.network.capital <= self.already_lost

    def seeds(self, losses: Floats) -> Floats:
        """Return the losses that start a cascade, which are infinite for an insolvent bank."""
        return np.where(self.insolvent, np.inf, losses)

    def __post_init__(self) -> None:
        sizes = {
            "loans": self.loans and len(self.loans.provisions),
            "placements": self.placements and len(self.placements.exposure),
        }
        for channel, banks in sizes.items():
            if banks not in (None, self.network.banks):
                raise ValueError(
                    f"{channel} has {banks} banks and the network {self.network.banks}; give "
                    "every bank a place in each, even if it is empty."
                )


def only_together(system: System, losses: Floats, failed: Flags) -> Flags:
    """Flag the failed banks that would bear each channel's loss alone.

    The first axis of `losses` is the channel.
    """
    bears_each = losses.max(axis=0) <= system.network.bearable_losses
    return np.asarray(failed & bears_each & ~system.insolvent)
