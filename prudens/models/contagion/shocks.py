"""How likely each set of banks is to be shocked."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, softmax, xlog1py, xlogy

from prudens.models._arrays import Floats
from prudens.models._checks import by_bank, check_share

# Keeps a product of thirty banks' odds within floating point.
_LEAST_OWN_PD = 1e-12


@dataclass(frozen=True)
class Shocks:
    """Banks fail on their own, independently, in one of two states (Bellingeri, equations 8 to 10).

    The defaults are assumptions: the paper gives no values.

    Attributes
    ----------
    stress_probability
        Probability that the economy is under stress.
    pd_stress, pd_normal
        A bank's probability of being shocked in each state: one number for all, or one a bank.
        If either is given by bank, all must lie strictly between 0 and 1.
    """

    stress_probability: float = 0.1
    pd_stress: ArrayLike = 0.1
    pd_normal: ArrayLike = 0.01

    @property
    def alike(self) -> bool:
        """Whether all banks share the same probabilities."""
        return np.ndim(self.pd_stress) == np.ndim(self.pd_normal) == 0


@dataclass(frozen=True)
class State:
    """Given its size n, a set's probability is exp(the sum of its `log_odds` - `log_total[n]`)."""

    log_odds: Floats
    log_total: Floats
    # The probability of this state, given n.
    share: Floats


@dataclass(frozen=True)
class SizeLaw:
    """Arrays run over shock sizes from 0 to the number of banks."""

    probability: Floats
    # Mean assets of the banks that are not shocked: the denominator of λ(n).
    unshocked: Floats
    # With banks alike, sets of one size are equally likely in both states, and one stands for both.
    states: tuple[State, ...]

    @cached_property
    def index_weight(self) -> Floats:
        """What a unit of assets lost at each size adds to the index."""
        return np.pad(self.probability[1:-1] / self.unshocked[1:-1], 1)


def size_law(shocks: Shocks, assets: Floats) -> SizeLaw:
    banks = len(assets)
    if shocks.alike:
        state = State(np.zeros(banks), _log_choices(banks), np.ones(banks + 1))
        unshocked = assets.sum() * np.arange(banks, -1, -1) / banks
        return SizeLaw(size_probabilities(shocks, banks), unshocked, (state,))
    parts = [_unequal_banks(_own_pds(name, pd, banks), assets) for name, _, pd in _states(shocks)]
    log_odds, log_totals, log_probabilities, spared = map(np.array, zip(*parts, strict=True))
    with np.errstate(divide="ignore"):
        log_joint = np.log([[weight] for _, weight, _ in _states(shocks)]) + log_probabilities
    shares = softmax(log_joint, axis=0)
    states = tuple(map(State, log_odds, log_totals, shares))
    return SizeLaw(np.exp(log_joint).sum(axis=0), (shares * spared).sum(axis=0), states)


def size_probabilities(shocks: Shocks, banks: int) -> Floats:
    """Return P(n) for banks that are alike: a mixture of two binomials."""
    sizes, probability = np.arange(banks + 1), np.zeros(banks + 1)
    for name, weight, given in _states(shocks):
        pd = np.asarray(given, dtype=float).item()
        check_share(name, pd)
        log_each = xlogy(sizes, pd) + xlog1py(banks - sizes, -pd)
        probability += weight * np.exp(_log_choices(banks) + log_each)
    return np.minimum(probability, 1)


def _states(shocks: Shocks) -> list[tuple[str, float, ArrayLike]]:
    stress = shocks.stress_probability
    check_share("stress_probability", stress)
    return [("pd_stress", stress, shocks.pd_stress), ("pd_normal", 1 - stress, shocks.pd_normal)]


def _log_choices(banks: int) -> Floats:
    log_factorials: Floats = gammaln(np.arange(banks + 1) + 1)
    return log_factorials[-1:] - log_factorials - log_factorials[::-1]


def _own_pds(name: str, given: ArrayLike, banks: int) -> Floats:
    pds = by_bank(name, np.full(banks, given) if np.ndim(given) == 0 else given, banks)
    bad = (pds < _LEAST_OWN_PD) | (pds > 1 - _LEAST_OWN_PD)
    if bad.any():
        raise ValueError(
            f"{name} holds {pds[bad][0]}; with probabilities by bank, keep each at least "
            f"{_LEAST_OWN_PD} away from 0 and 1."
        )
    return pds


def _unequal_banks(pds: Floats, assets: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the Poisson-binomial law, and the mean unshocked assets at each size."""
    log_odds = np.log(pds) - np.log1p(-pds)
    centre = log_odds.mean()
    log_odds -= centre
    log_total, spared = np.zeros(1), np.zeros(1)
    for bank_log_odds, bank_assets in zip(log_odds, assets, strict=True):
        without = np.append(log_total, -np.inf)
        within = np.append(-np.inf, log_total + bank_log_odds)
        log_total = np.logaddexp(without, within)
        if_spared = np.exp(without - log_total) * np.append(spared + bank_assets, 0)
        spared = if_spared + np.exp(within - log_total) * np.append(0, spared)
    log_probability = log_total + centre * np.arange(len(pds) + 1) + np.log1p(-pds).sum()
    return log_odds, log_total, log_probability, spared
