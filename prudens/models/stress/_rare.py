"""Importance sampling of the defaults that are too rare to show in plain draws.

Further draws each force one rare default. Every draw, plain or forced, is weighted by the model's
density over that of the whole mixture: 1 / (1 + Σ sampling rate / PD), summed over the rare
defaults in it. The choices here affect only the variance.
"""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._copula import NEGLIGIBLE_PD
from prudens.models.stress.system import System

# A default is rare if the plain draws are expected to hold fewer than this many of it.
_FEWEST_DEFAULTS = 100
_MOST_FORCED = 256
_PLAIN_PER_FORCED = 10


@dataclass(frozen=True)
class Forced:
    """The rare defaults of one channel in one block of draws.

    Attributes
    ----------
    names
        Their positions, among the large loans or among the counterparties.
    sampling_rate
        For each, the expected number of draws that force it, over the number of plain draws.
    draws, chosen
        The draws of this block that force one, and the position of the one that each forces.
    """

    names: Ints
    sampling_rate: Floats
    draws: Ints
    chosen: Ints


class RareDefaults:
    """The rare defaults that matter most, and the number of `draws` that force one of them."""

    def __init__(self, system: System, plain_draws: int) -> None:
        loans, placements, nothing = system.loans, system.placements, (np.zeros(0), np.zeros(0))
        of_loans = (loans.large.pd, loans.large.exposure) if loans else nothing
        of_placements = (placements.pd, placements.at_stake.sum(axis=0)) if placements else nothing
        pds, losses = np.hstack([of_loans, of_placements])
        # Rarity and priority are rounded, so that a processor's last digits break no tie.
        rare = (pds >= NEGLIGIBLE_PD) & (np.round(pds * plain_draws, 6) < _FEWEST_DEFAULTS)
        deviation = np.where(rare, losses * np.sqrt(pds), 0)
        priority = np.round(deviation / (deviation.max(initial=0) or 1), 9)
        best = np.argsort(-priority, kind="stable")[:_MOST_FORCED]
        self._names, self._loans = np.sort(best[priority[best] > 0]), len(of_loans[0])
        self.draws = plain_draws // _PLAIN_PER_FORCED if len(self._names) else 0
        self._shares = priority[self._names] / priority[self._names].sum()
        self._sampling_rate = self._shares * self.draws / plain_draws

    def choose(self, random: np.random.Generator, draws: int) -> tuple[Forced, Forced]:
        """Choose the default that each of `draws` forces, among the loans and the placements."""
        names, loans = self._names, self._loans
        chosen = random.choice(names, draws, p=self._shares) if draws else names[:0]

        def among(first: int, end: float) -> Forced:
            mine, here = ((first <= each) & (each < end) for each in (names, chosen))
            rates = self._sampling_rate[mine]
            return Forced(names[mine] - first, rates, np.flatnonzero(here), chosen[here] - first)

        return among(0, loans), among(loans, np.inf)
