"""The joint distribution of losses and failures, by simulation."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._checks import checked_levels, require
from prudens.models._estimate import Estimate
from prudens.models._loss_tails import find_tails
from prudens.models._result import Labels, Result
from prudens.models.contagion import Shocks
from prudens.models.stress._draws import Block, Sampler
from prudens.models.stress._loan_draws import downturn_weights
from prudens.models.stress._tallies import LossFigures, Parts, UpperQuantile, frequency, powers
from prudens.models.stress.system import CHANNELS, System, only_together

# The splits need a second pass over the draws. Those beyond this many bytes are drawn again.
_BYTES_KEPT = 200e6


@dataclass(frozen=True)
class JointLosses(Result):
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
        The system's loss in each plain draw: a sample of the model, which may lack a rare default.
    dependence
        The one applied: 0 unless there are both random factors and risky counterparties.
    forced_totals, weights
        The loss in each further draw that forces a rare default, and the weights of `totals` and
        then of these. Every figure comes from both.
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
    forced_totals: Floats = field(default_factory=lambda: np.zeros(0))
    weights: Floats | None = None

    _axes = {
        "bank": "failure direct contagion together capital_needed by_bank",
        "": "total",
        "channel": "by_channel",
        "failures": "at_least",
        "channel bank": "by_channel_and_bank",
    }

    def _labels(self) -> Labels:
        return {
            "level": self.levels,
            "channel": CHANNELS,
            "failures": range(1, len(self.at_least.value) + 1),
        }

    def exceedance(self, losses: ArrayLike) -> Estimate:
        """The probability that the system's loss is greater than each of these."""
        totals = np.append(self.totals, self.forced_totals)
        weights = np.ones(len(totals)) if self.weights is None else self.weights
        order = np.argsort(-totals, kind="stable")
        worst = np.pad(powers(weights[order]).cumsum(axis=1), ((0, 0), (1, 0)))
        beyond = np.searchsorted(-totals[order], -np.asarray(losses, float))
        return frequency(worst[:, beyond], worst[:, -1])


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
    draws
        Plain draws. If a default is too rare for them, a tenth as many again each force one.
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
    One placement makes the first bank fail in a tenth of years. It takes down the second, which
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
    has_factors = loans is not None and downturn_weights(loans).any()
    if not (has_factors and placements and placements.common_direction.any()):
        dependence = 0.0
    sampler = Sampler(system, int(draws), seed, dependence, poisson, shocks)

    failures = _Failures(system, target, sampler.draws + sampler.rare.draws)
    totals, weights = [], []
    kept: dict[int, Floats] = {}
    for start in sampler.starts:
        block = sampler.block(start)
        failures.add(block)
        totals.append(block.losses.sum(axis=(0, 2)))
        weights.append(block.weights)
        if (len(kept) + 1) * block.losses.nbytes <= _BYTES_KEPT:
            kept[start] = block.losses
    total, by_channel, by_bank, by_both = _split(sampler, totals, weights, kept, wanted)
    direct, contagion, together = failures.by_bank
    whole = failures.by_number.sum(axis=1)
    plain_totals, forced_totals = np.split(np.concatenate(totals), [sampler.draws])
    return JointLosses(
        levels=wanted,
        failure=frequency(direct + contagion, whole),
        direct=frequency(direct, whole),
        contagion=frequency(contagion, whole),
        together=frequency(together, whole),
        capital_needed=failures.capital_needed(),
        at_least=frequency(failures.by_number[:, :0:-1].cumsum(axis=1)[:, ::-1], whole),
        total=total,
        by_channel=by_channel,
        by_bank=by_bank,
        by_channel_and_bank=by_both,
        totals=plain_totals,
        dependence=dependence,
        forced_totals=forced_totals,
        weights=np.concatenate(weights),
    )


class _Failures:
    """Running totals of the banks' failures, and of the losses that they must bear, over blocks."""

    def __init__(self, system: System, target: float, draws: int) -> None:
        self._system, network = system, system.network
        self._network, self._tested = network, UpperQuantile(target, draws, network.banks)
        # Sums of `powers`: for direct failures, by contagion, and only with the channels together.
        self.by_bank = np.zeros((3, 2, network.banks))
        self.by_number = np.zeros((2, network.banks + 1))

    def add(self, block: Block) -> None:
        failed = block.rounds >= 0
        together = only_together(self._system, block.losses, failed & ~block.shocked)
        weights = powers(block.weights)
        self.by_bank += weights @ np.array([block.rounds == 0, block.rounds > 0, together], float)
        np.add.at(self.by_number.T, failed.sum(axis=1), weights.T)
        self._tested.add(block.tested_losses(self._system, self._tested.floor), block.weights)

    def capital_needed(self) -> Estimate:
        loss, share = self._tested.estimate(), self._network.capital_share
        if share:
            return Estimate(loss.value / share, loss.se / share)
        unattainable = np.where(loss.value > 0, np.inf, 0)
        return Estimate(unattainable, unattainable)


def _split(
    sampler: Sampler,
    totals: list[Floats],
    weights: list[Floats],
    kept: dict[int, Floats],
    levels: Floats,
) -> tuple[LossFigures, ...]:
    """Return the system's loss figures, and their splits by channel, by bank and by both."""
    mean_weight = np.concatenate(weights).mean()
    paths = [(total, weight / mean_weight) for total, weight in zip(totals, weights, strict=True)]
    histogram, tails = find_tails(lambda: paths, max(map(np.max, totals)), 1 - levels)
    banks = sampler.system.network.banks
    splitters = [Parts(tails, shape) for shape in ((), (3,), (banks,), (3, banks))]
    for start, (total, weight) in zip(sampler.starts, paths, strict=True):
        losses = (kept.pop(start) if start in kept else sampler.block(start).losses).swapaxes(0, 1)
        bins = histogram.bins(total)
        views = total, losses.sum(axis=2), losses.sum(axis=1), losses
        for parts, view in zip(splitters, views, strict=True):
            parts.add(total, weight, bins, view)
    whole, *splits = (parts.figures() for parts in splitters)
    var, var_se, es, es_se = np.array([[t.var, t.var_se, t.es, t.es_se] for t in tails]).T
    return replace(whole, var=Estimate(var, var_se), es=Estimate(es, es_se)), *splits
