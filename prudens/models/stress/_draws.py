"""Joint draws of all channels, a block at a time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import checked
from prudens.models.contagion import Shocks, cascades
from prudens.models.stress._loan_draws import (
    draw_factors,
    draw_loan_losses,
    severity,
    shift_severity,
)
from prudens.models.stress._placement_draws import draw_placement_losses
from prudens.models.stress._rare import RareDefaults
from prudens.models.stress.system import System

_MOST_DRAWS_AT_ONCE, _CELLS_AT_ONCE = 4096, 2**18


@dataclass(frozen=True)
class Block:
    # Channels by draws by banks.
    losses: Floats
    # Draws by banks: whether the bank fails on its own, and its round of failure or -1.
    shocked: Flags
    rounds: NDArray[np.int32]
    # By draw: 1, or less where it holds a rare default.
    weights: Floats

    def tested_losses(self, system: System, floor: Floats) -> Floats:
        """Draws by banks: what the bank would lose if it never failed, and so must bear.

        That is its actual loss, less what comes back to it from banks that it took down. An
        actual loss within the bank's `floor` is too small to matter, and is left as it is.
        """
        network = system.network
        direct = np.where(self.shocked, np.inf, self.losses[0] + self.losses[1])
        tested, failed = direct + self.losses[2], self.rounds >= 0
        rebounds = failed & (self.losses[2] > 0) & (self.rounds > 0).any(axis=1, keepdims=True)
        rebounds &= tested > floor
        for bank in np.flatnonzero(rebounds.any(axis=0)):
            draws = np.flatnonzero(rebounds[:, bank])
            capital, prior = network.capital.copy(), system.seeds(direct[draws])
            capital[bank], prior[:, bank] = np.finfo(float).max / 2, 0
            # With a capital share of 0, no capital protects it; nor is any then reported.
            standing = cascades(replace(network, capital=capital), prior)
            tested[draws, bank] = direct[draws, bank] + standing.losses[:, bank]
        return np.asarray(tested)


@dataclass(frozen=True)
class Sampler:
    """Each block and channel has its own stream, which neither capital nor the others move.

    The plain `draws` come first, and then those that force a rare default.
    """

    system: System
    draws: int
    seed: int
    dependence: float
    poisson: bool
    shocks: Shocks | None

    @cached_property
    def rare(self) -> RareDefaults:
        return RareDefaults(self.system, self.draws)

    @property
    def starts(self) -> list[int]:
        end, step = self.draws + self.rare.draws, self._step
        return [*range(0, self.draws, step), *range(self.draws, end, step)]

    @property
    def _step(self) -> int:
        return min(_MOST_DRAWS_AT_ONCE, max(64, _CELLS_AT_ONCE // self.system.network.banks))

    def block(self, start: int) -> Block:
        network, loans, placements = self.system.network, self.system.loans, self.system.placements
        forcing = start >= self.draws
        size = min(self._step, self.draws + (self.rare.draws if forcing else 0) - start)
        at_home, abroad, alone, choices = (
            np.random.Generator(np.random.SFC64(stream))
            for stream in np.random.SeedSequence(self.seed, spawn_key=(start,)).spawn(4)
        )
        forced_loans, forced_placements = self.rare.choose(choices, size if forcing else 0)
        losses, density = np.zeros((3, size, network.banks)), np.ones(size)
        factors = draw_factors(loans, at_home, size) if loans else np.zeros((size, 0))
        if placements:
            linked = loans if self.dependence else None
            home = severity(linked, factors) if linked else np.zeros(size)
            drawn = draw_placement_losses(
                placements, abroad, home, self.dependence, forced_placements
            )
            losses[1] = drawn.losses
            density += drawn.oversampling
            if linked:
                shift_severity(linked, factors, drawn.home_shift)
        if loans:
            gross, oversampling = draw_loan_losses(
                loans, factors, at_home, self.poisson, forced_loans
            )
            losses[0] = loans.beyond_provisions(gross)
            density += oversampling
        losses[0] += self.system.already_lost
        shocked = self._shocked(alone, size)
        ends = cascades(
            network, self.system.seeds(np.where(shocked, np.inf, losses[0] + losses[1]))
        )
        losses[2] = ends.losses
        return Block(losses, shocked, ends.rounds, 1 / density)

    def _shocked(self, random: np.random.Generator, size: int) -> Flags:
        shocks, banks = self.shocks, self.system.network.banks
        if shocks is None:
            return np.zeros((size, banks), bool)
        chance, stress, normal = (checked(name, value, 1) for name, value in vars(shocks).items())
        pds = np.where(random.random((size, 1)) < chance, stress, normal)
        return np.asarray(random.random((size, banks)) < pds)
