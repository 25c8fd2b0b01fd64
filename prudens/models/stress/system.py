"""The banks, with the three channels through which they can lose."""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Flags, Floats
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
    """

    network: Network
    loans: Loans | None = None
    placements: Placements | None = None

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


def only_together(network: Network, losses: Floats, failed: Flags) -> Flags:
    """Which of the failed would bear each channel's loss alone. Channels come first in `losses`."""
    return np.asarray(failed & (losses.max(axis=0) <= network.bearable_losses))
