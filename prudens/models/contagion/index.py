"""Bellingeri's instability index."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats
from prudens.models._result import Labels, Result
from prudens.models.contagion._exact import MOST_BANKS, tally_every_set
from prudens.models.contagion._orders import Start
from prudens.models.contagion._sampled import GROUPS, Sample, sample_sets
from prudens.models.contagion._tally import AS_TRIGGER, AS_VICTIM, FALLS, Tally, standard_error
from prudens.models.contagion.network import Network, prior_losses_of
from prudens.models.contagion.shocks import Shocks, size_law, size_probabilities

_DEFAULT_SHOCKS = Shocks()


@dataclass(frozen=True)
class Instability(Result):
    """The index and its parts. Each `*_se` is a standard error, 0 where the figure is exact.

    Attributes
    ----------
    value
        Σ λ(n) P(n), for shocks of n = 1 … N - 1 banks.
    loss_share, probability, exact_sizes
        By shock size, from 1: λ(n), P(n), and whether every set of that size was computed.
    fall_probability
        By bank: the probability that some banks are shocked, it is not, and it fails.
    contribution
        By bank: the part of `value` that is its own assets. These add up to `value`.
    trigger_contribution
        By bank: the part of `value` that it sets off, each set's loss being shared among its
        members by their interbank debts. With no prior failures these add up to `value` too.
    samples
        Random orders drawn.
    converged
        Whether the target error was reached.
    """

    value: float
    value_se: float
    loss_share: Floats
    loss_share_se: Floats
    probability: Floats
    exact_sizes: Flags
    fall_probability: Floats
    fall_probability_se: Floats
    contribution: Floats
    contribution_se: Floats
    trigger_contribution: Floats
    trigger_contribution_se: Floats
    samples: int
    converged: bool
    shocks: Shocks
    _deviations: Floats = field(repr=False)

    _axes = {
        "bank": "fall_probability fall_probability_se contribution contribution_se "
        "trigger_contribution trigger_contribution_se",
        "shock_size": "loss_share loss_share_se probability exact_sizes",
    }

    def _labels(self) -> Labels:
        return {"shock_size": range(1, len(self.loss_share) + 1)}

    @property
    def method(self) -> str:
        """``exact`` or ``sampled``."""
        return "exact" if self.exact_sizes.all() else "sampled"

    def under(self, shocks: Shocks) -> tuple[float, float]:
        """Return the index and its standard error under other probabilities, from the same λ(n)."""
        if not (shocks.alike and self.shocks.alike):
            raise ValueError("λ(n) depends on probabilities given by bank; call instability again.")
        probability = size_probabilities(shocks, len(self.contribution))[1:-1]
        return _weigh(self.loss_share, self._deviations, probability)


def instability(
    network: Network,
    shocks: Shocks = _DEFAULT_SHOCKS,
    *,
    prior_losses: ArrayLike | None = None,
    exact_banks: int = 26,
    relative_error: float = 0.005,
    max_steps: float = 5e9,
    seed: int = 0,
) -> Instability:
    """The expected share of assets lost to contagion, over all shock sets (Bellingeri, 6 to 10).

    λ(n) is the mean assets of the unshocked banks that fail, over the mean assets of all unshocked
    banks. Both means are over the sets of n banks, each weighted by its probability.

    Parameters
    ----------
    shocks
        The probabilities of the shocks.
    prior_losses
        What each bank has already lost; infinity fails it outright. Every unshocked bank that
        ends up failed counts as lost, even if on its prior loss alone, so the index
        never falls as these losses grow.
    exact_banks
        Up to this many banks, 30 at most, every set is computed, in 4 × 2^N bytes.
    relative_error
        With more, sample until the standard error is this share of the index, or under 1e-8.
    max_steps
        Give up after passing about this many losses along links. It is a bound on time that
        gives the same result on every machine.
    seed
        Seed of the sample.

    Examples
    --------
    The paper's figure 4, with assets of ten times capital:

    >>> from prudens.models.contagion import build_network
    >>> claims = [[0, 29.7, 22.6, 3], [20.7, 0, 39.8, 5.3], [0, 0, 0, 0], [5.1, 12.9, 12.9, 0]]
    >>> index = instability(build_network(claims, [1000, 500, 300, 300], [100, 50, 30, 30]))
    >>> round(index.value, 8), index.loss_share.round(6).tolist()
    (0.00964571, [0.126984, 0.253968, 0.380952])
    """
    if not 0 <= exact_banks <= MOST_BANKS:
        raise ValueError(f"exact_banks is {exact_banks}; give a number from 0 to {MOST_BANKS}.")
    if not (relative_error > 0 and max_steps > 0):
        raise ValueError(
            f"relative_error is {relative_error} and max_steps {max_steps}; both must be positive."
        )
    banks = network.banks
    prior = prior_losses_of(prior_losses, banks)
    law = size_law(shocks, network.total_assets)
    room = network.bearable_losses - prior
    if banks == 1 or (network.lgd * network.claims <= room).all():
        found = _without_error(Tally.zeros(banks), banks)
    elif banks <= exact_banks:
        found = _without_error(tally_every_set(network, room, law), banks)
    else:
        found = sample_sets(Start.after(network, prior), law, relative_error, max_steps, seed)

    probability, unshocked = law.probability[1:-1], law.unshocked[1:-1]
    # A sampled mean over an exact one can pass 1; a sum that cancels can end just under 0.
    loss_share = np.clip(found.mean.lost[1:-1] / unshocked, 0, 1)
    deviations = found.deviations.lost[:, 1:-1] / unshocked
    units = np.array([np.ones(banks), network.total_assets, network.debts])
    by_bank = np.clip(found.mean.by_bank * units, 0, 1)
    by_bank_se = standard_error(found.deviations.by_bank) * units
    return Instability(
        *_weigh(loss_share, deviations, probability),
        loss_share=loss_share,
        loss_share_se=standard_error(deviations),
        probability=probability,
        exact_sizes=np.arange(1, banks) <= found.largest_exact_size,
        fall_probability=by_bank[FALLS],
        fall_probability_se=by_bank_se[FALLS],
        contribution=by_bank[AS_VICTIM],
        contribution_se=by_bank_se[AS_VICTIM],
        trigger_contribution=by_bank[AS_TRIGGER],
        trigger_contribution_se=by_bank_se[AS_TRIGGER],
        samples=found.orders,
        converged=found.converged,
        shocks=shocks,
        _deviations=deviations,
    )


def _without_error(mean: Tally, banks: int) -> Sample:
    return Sample(mean, Tally.zeros(banks, GROUPS), banks, orders=0, converged=True)


def _weigh(loss_share: Floats, deviations: Floats, probability: Floats) -> tuple[float, float]:
    error = standard_error((deviations * probability).sum(axis=1))
    return min(float((loss_share * probability).sum()), 1.0), float(error)
