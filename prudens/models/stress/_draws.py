"""Joint draws of all channels, a block at a time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import checked
from prudens.models.contagion import Shocks, cascades
from prudens.models.stress._loan_draws import (
    downturn_index,
    draw_factors,
    draw_loan_losses,
    shift_downturn,
)
from prudens.models.stress._placement_draws import draw_placement_losses
from prudens.models.stress._rare import RareDefaults
from prudens.models.stress.system import System

_MOST_DRAWS_AT_ONCE, _CELLS_AT_ONCE = 4096, 2**18


@dataclass(frozen=True)
class Block:
    """One block of draws: the banks' losses and failures, and each draw's importance weight."""

    # Channels by draws by banks.
    losses: Floats
    # Draws by banks: whether the bank fails on its own, and its round of failure or -1.
    shocked: Flags
    rounds: NDArray[np.int32]
    # By draw: 1, or less where it holds a rare default.
    weights: Floats

    def tested_losses(self, system: System, floor: Floats) -> Floats:
        """Return, as draws by banks, the loss that each bank's capital must bear for it to survive.

        That is its actual loss, less its losses on banks that failed only because it did. A loss
        within the bank's `floor` cannot move the quantile, and is left as it is.
        """
        network = system.network
        direct = np.where(self.shocked, np.inf, self.losses[0] + self.losses[1])
        tested, failed = direct + self.losses[2], self.rounds >= 0
        feedback = failed & (self.losses[2] > 0) & (self.rounds > 0).any(axis=1, keepdims=True)
        feedback &= tested > floor
        for bank in np.flatnonzero(feedback.any(axis=0)):
            draws = np.flatnonzero(feedback[:, bank])
            capital, prior = network.capital.copy(), system.seeds(direct[draws])
            capital[bank], prior[:, bank] = np.finfo(float).max / 2, 0
            # With a `capital_share` of 0 it fails even so, but no capital needed is then reported.
            if_it_survives = cascades(replace(network, capital=capital), prior)
            tested[draws, bank] = direct[draws, bank] + if_it_survives.losses[:, bank]
        return np.asarray(tested)


@dataclass(frozen=True)
class Sampler:
    """Draws blocks of losses: first the plain `draws`, then those that force a rare default.

    Each block and channel has its own random stream, so its draws depend neither on capital nor on
    the other channels.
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
        loan_stream, placement_stream, shock_stream, choice_stream = (
            np.random.Generator(np.random.SFC64(stream))
            for stream in np.random.SeedSequence(self.seed, spawn_key=(start,)).spawn(4)
        )
        forced_loans, forced_placements = self.rare.choose(choice_stream, size if forcing else 0)
        losses, density = np.zeros((3, size, network.banks)), np.ones(size)
        factors = draw_factors(loans, loan_stream, size) if loans else np.zeros((size, 0))
        if placements:
            linked = loans if self.dependence else None
            domestic = downturn_index(linked, factors) if linked else np.zeros(size)
            drawn = draw_placement_losses(
                placements, placement_stream, domestic, self.dependence, forced_placements
            )
            losses[1] = drawn.losses
            density += drawn.oversampling
            if linked:
                shift_downturn(linked, factors, drawn.domestic_shift)
        if loans:
            gross, oversampling = draw_loan_losses(
                loans, factors, loan_stream, self.poisson, forced_loans
            )
            losses[0] = loans.beyond_provisions(gross)
            density += oversampling
        losses += self.system.prior_by_channel[:, None]
        shocked = self._shocked(shock_stream, size)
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
