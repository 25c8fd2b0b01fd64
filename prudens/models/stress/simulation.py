"""The joint distribution of losses and failures, by simulation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import checked_levels, require
from prudens.models._estimate import Estimate
from prudens.models.contagion import Shocks
from prudens.models.stress._draws import Block, Sampler
from prudens.models.stress._loan_draws import severity_weights
from prudens.models.stress._tallies import (
    LossFigures,
    Parts,
    UpperQuantile,
    frequency,
    histogram_of,
)
from prudens.models.stress.system import System, only_together

# The splits need a second look at the draws. Past this many bytes, they are drawn again.
_BYTES_KEPT = 200e6


@dataclass(frozen=True)
class JointLosses:
    """What `simulate` finds. Losses on loans are net of provisions.

    Attributes
    ----------
    failure, direct, contagion
        By bank, the probability that it fails: at all, before any interbank loss, and only after.
    together
        By bank, the probability that it fails though it would bear each channel's loss alone.
    capital_needed
        By bank, the least capital that holds `failure` to the target, with the other banks' as it
        is. Infinite where none does.
    at_least
        The probability that at least 1, 2, ... banks fail.
    total, by_channel, by_bank, by_channel_and_bank
        The system's loss, and its parts. Channels are in the order of `CHANNELS`.
    totals
        The system's loss in each draw.
    dependence
        That in effect: 0 unless there are both random factors and risky counterparties.
    """

    levels: Floats
    failure: Estimate
    direct: Estimate
    contagion: Estimate
    together: Estimate
    capital_needed: Estimate
    at_least: Estimate
    total: LossFigures
    by_channel: LossFigures
    by_bank: LossFigures
    by_channel_and_bank: LossFigures
    totals: Floats
    dependence: float

    def exceedance(self, losses: ArrayLike) -> Estimate:
        """The probability that the system's loss is greater than each of these."""
        within = np.searchsorted(np.sort(self.totals), np.asarray(losses, float), side="right")
        return frequency(np.asarray(len(self.totals) - within), len(self.totals))


def simulate(
    system: System,
    *,
    draws: int = 100_000,
    levels: ArrayLike = (0.9, 0.95, 0.99, 0.999),
    target_probability: float = 0.01,
    dependence: float = 0.0,
    poisson: bool = False,
    shocks: Shocks | None = None,
    seed: int = 0,
) -> JointLosses:
    """Draw the factors and the foreign defaults once for all banks, then run the cascade.

    The draws do not depend on capital, so with one seed more capital never raises a probability.

    Parameters
    ----------
    levels
        Confidence levels of VaR and ES.
    target_probability
        The failure probability that `capital_needed` meets.
    dependence
        Correlation between a bad year at home and a bad year for the counterparties. It leaves
        each channel's own distribution as it is.
    poisson
        Whether a borrower may default repeatedly, as in CreditRisk+, or only once.
    shocks
        If given, banks also fail on their own, as in `instability`. That counts as direct.

    Examples
    --------
    One deposit fells the first bank in a tenth of years, and it takes down the second, which
    would need a capital of 5 / 0.4:

    >>> from prudens.models.contagion import build_network
    >>> from prudens.models.stress import build_placements
    >>> network = build_network([[0, 0], [5, 0]], [100, 100], [10, 10], capital_share=0.4)
    >>> found = simulate(System(network, None, build_placements([[16], [0]], [0.1], [[1]], 0.5)))
    >>> found.direct.value.round(2).tolist(), found.contagion.value.round(2).tolist()
    ([0.1, 0.0], [0.0, 0.1])
    >>> found.capital_needed.value.tolist(), found.total.var.value[-1].item()
    ([20.0, 12.5], 13.0)
    """
    wanted, target = checked_levels(levels), target_probability
    require("draws", draws, draws >= 100, "use at least 100")
    require("target_probability", target, 0 < target < 1, "give a fraction, such as 0.01")
    require("dependence", dependence, abs(dependence) <= 1, "give a correlation from -1 to 1")
    loans, placements = system.loans, system.placements
    at_home = loans is not None and severity_weights(loans).any()
    if not (at_home and placements and placements.common_direction.any()):
        dependence = 0.0
    sampler = Sampler(system, int(draws), seed, dependence, poisson, shocks)

    failures, totals = _Failures(system, target, sampler.draws), []
    kept: dict[int, Floats] = {}
    for start in sampler.starts:
        block = sampler.block(start)
        failures.add(block)
        totals.append(block.losses.sum(axis=(0, 2)))
        if (len(kept) + 1) * block.losses.nbytes <= _BYTES_KEPT:
            kept[start] = block.losses
    total, by_channel, by_bank, by_both = _split(sampler, totals, kept, wanted)
    direct, contagion, together = failures.by_bank
    return JointLosses(
        levels=wanted,
        failure=frequency(direct + contagion, sampler.draws),
        direct=frequency(direct, sampler.draws),
        contagion=frequency(contagion, sampler.draws),
        together=frequency(together, sampler.draws),
        capital_needed=failures.capital_needed(),
        at_least=frequency(np.cumsum(failures.by_number[:0:-1])[::-1], sampler.draws),
        total=total,
        by_channel=by_channel,
        by_bank=by_bank,
        by_channel_and_bank=by_both,
        totals=np.concatenate(totals),
        dependence=dependence,
    )


class _Failures:
    def __init__(self, system: System, target: float, draws: int) -> None:
        self._system, network = system, system.network
        self._network, self._tested = network, UpperQuantile(target, draws, network.banks)
        # Direct, by contagion, and only with the channels together.
        self.by_bank = np.zeros((3, network.banks), np.int64)
        self.by_number = np.zeros(network.banks + 1, np.int64)

    def add(self, block: Block) -> None:
        failed = block.rounds >= 0
        together = only_together(self._system, block.losses, failed & ~block.shocked)
        self.by_bank += np.sum([block.rounds == 0, block.rounds > 0, together], axis=1)
        self.by_number += np.bincount(failed.sum(axis=1), minlength=len(self.by_number))
        self._tested.add(block.tested_losses(self._system, self._tested.floor))

    def capital_needed(self) -> Estimate:
        loss, share = self._tested.estimate(), self._network.capital_share
        if share:
            return Estimate(loss.value / share, loss.se / share)
        hopeless = np.where(loss.value > 0, np.inf, 0)
        return Estimate(hopeless, hopeless)


def _split(
    sampler: Sampler, totals: list[Floats], kept: dict[int, Floats], levels: Floats
) -> tuple[LossFigures, ...]:
    histogram, banks = histogram_of(totals), sampler.system.network.banks
    tails = histogram.tails(1 - levels)
    ways = [Parts(tails, shape) for shape in ((), (3,), (banks,), (3, banks))]
    for start, total in zip(sampler.starts, totals, strict=True):
        losses = (kept.pop(start) if start in kept else sampler.block(start).losses).swapaxes(0, 1)
        bins = histogram.bins(total)
        views = total, losses.sum(axis=2), losses.sum(axis=1), losses
        for parts, view in zip(ways, views, strict=True):
            parts.add(total, bins, view)
    return tuple(parts.figures() for parts in ways)
