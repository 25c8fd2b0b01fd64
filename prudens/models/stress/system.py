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
    prior_counterparty_losses
        The same for claims on outsiders that have failed. It is part of the placements' loss.
    without_capital
        Flags the banks that have no capital left by some other measure than the network's.
    """

    network: Network
    loans: Loans | None = None
    placements: Placements | None = None
    prior_losses: ArrayLike | None = None
    prior_counterparty_losses: ArrayLike | None = None
    without_capital: ArrayLike = False

    @cached_property
    def prior_by_channel(self) -> Floats:
        """The prior losses, as `CHANNELS` by banks."""
        losses = np.zeros((len(CHANNELS), self.network.banks))
        for channel, name in enumerate(("prior_losses", "prior_counterparty_losses")):
            if (given := getattr(self, name)) is not None:
                losses[channel] = by_bank(name, given, self.network.banks)
        return losses

    @cached_property
    def already_lost(self) -> Floats:
        """Each bank's prior loss."""
        return np.asarray(self.prior_by_channel.sum(axis=0))

    @property
    def insolvent(self) -> Flags:
        """Whether each bank has no capital left after its prior loss, and so has failed already."""
        return np.logical_or(self.network.capital <= self.already_lost, self.without_capital)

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
