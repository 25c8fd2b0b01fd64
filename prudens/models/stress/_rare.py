"""Which defaults are too rare for plain draws, and how often further draws force each of them.

Every draw, plain or forced, is weighted by the model's density over that of the whole mixture:
1 / (1 + Σ effort / PD), over the rare defaults in it. The choices here affect only the variance.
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
    effort
        For each, the expected number of draws that force it, over the number of plain draws.
    draws, chosen
        The draws of this block that force one, and the position of the one that each forces.
    """

    names: Ints
    effort: Floats
    draws: Ints
    chosen: Ints


class RareDefaults:
    """The rare defaults that matter most, and the number of `draws` that force one of them."""

    def __init__(self, system: System, plain_draws: int) -> None:
        loans, placements, nothing = system.loans, system.placements, (np.zeros(0), np.zeros(0))
        at_home = (loans.large.pd, loans.large.exposure) if loans else nothing
        abroad = (placements.pd, placements.at_stake.sum(axis=0)) if placements else nothing
        pds, stakes = np.hstack([at_home, abroad])
        # Both are rounded, so that a processor's last digits break no tie.
        rare = (pds >= NEGLIGIBLE_PD) & (np.round(pds * plain_draws, 6) < _FEWEST_DEFAULTS)
        deviation = np.where(rare, stakes * np.sqrt(pds), 0)
        favour = np.round(deviation / (deviation.max(initial=0) or 1), 9)
        best = np.argsort(-favour, kind="stable")[:_MOST_FORCED]
        self._names, self._loans = np.sort(best[favour[best] > 0]), len(at_home[0])
        self.draws = plain_draws // _PLAIN_PER_FORCED if len(self._names) else 0
        self._shares = favour[self._names] / favour[self._names].sum()
        self._effort = self._shares * self.draws / plain_draws

    def choose(self, random: np.random.Generator, draws: int) -> tuple[Forced, Forced]:
        """For the loans and for the placements, in a block that forces this many draws."""
        names, loans = self._names, self._loans
        chosen = random.choice(names, draws, p=self._shares) if draws else names[:0]

        def among(first: int, end: float) -> Forced:
            mine, here = ((first <= each) & (each < end) for each in (names, chosen))
            effort = self._effort[mine]
            return Forced(names[mine] - first, effort, np.flatnonzero(here), chosen[here] - first)

        return among(0, loans), among(loans, np.inf)
