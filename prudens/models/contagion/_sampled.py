"""The index of a large system: small shocks in full, the others sampled to a target error."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from prudens.models._arrays import Floats
from prudens.models.contagion._orders import Start, random_orders
from prudens.models.contagion._tally import Tally, standard_error
from prudens.models.contagion.shocks import SizeLaw, State

# Standard errors come from the spread among this many independent groups of orders.
GROUPS = 128
# Where single orders are costly, a band uses fewer groups, down to this many.
_FEWEST_GROUPS = 8
_MOST_LISTED_SETS = 200_000
# A size is listed in full if that costs about as much as sampling it to the target would.
_LISTED_FOR_UNIT_ERROR = 5
_CELLS_AT_ONCE = 2_000_000
# An early error estimate misses rare cascades, so it is not trusted before either of these.
_LEAST_ORDERS = 16_384
_LEAST_STEPS = 2e8
# Sizes that hold all but this much probability share the orders that stop early.
_TAIL_PROBABILITY = 1e-4
# A standard error this small, as a share of system assets, meets any target.
_NEGLIGIBLE_ERROR = 1e-8


@dataclass(frozen=True)
class Sample:
    mean: Tally
    deviations: Tally
    largest_exact_size: int
    orders: int
    converged: bool


@dataclass
class _Band:
    """A stratum of the sample: the shock sizes from `first` to `last`, in one state."""

    start: Start
    law: SizeLaw
    state: State
    first: int
    last: int
    random: np.random.Generator
    groups: int
    orders: int = 0
    steps: float = 0.0
    sums: Tally = field(init=False)
    chances: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.sums = Tally.zeros(self.start.network.banks, self.groups)
        self.chances = np.zeros_like(self.sums.lost)

    def grow(self, wanted: float) -> None:
        width = self.start.network.banks if self.state.log_odds.any() else self.last
        count = self.groups * max(1, int(min(wanted, _CELLS_AT_ONCE / width) // self.groups))
        orders, chances = random_orders(self.state, count, self.last, self.random)
        chances[:, : self.first - 1] = 0
        self.steps += self.start.follow(orders, chances, self.law, self.state, self.sums, np.inf)
        self.steps += 20 * count * (width - self.last)
        by_group = chances.reshape(-1, self.groups, self.last)
        self.chances[:, 1 : self.last + 1] += by_group.sum(axis=0)
        self.orders += count

    def mean(self) -> Tally:
        lost = self.sums.lost.sum(axis=0) * self.state.share
        return Tally(lost / self.orders, self.sums.by_bank.sum(axis=0) / self.orders)

    def deviations(self) -> Tally:
        """Return `GROUPS` rows with the same standard error, so that bands can be added."""
        by_bank = (self.sums.by_bank - self.sums.by_bank.mean(axis=0)) * self.groups / self.orders
        scale = math.sqrt(GROUPS * (GROUPS - 1) / (self.groups * (self.groups - 1)))
        padded = Tally.zeros(self.start.network.banks, GROUPS)
        padded.lost[: self.groups] = scale * self._lost_deviations()
        padded.by_bank[: self.groups] = scale * by_bank
        return padded

    def index(self) -> tuple[float, float]:
        """Return this band's part of the index, and the variance of that."""
        weight = self.law.index_weight
        value = (self.sums.lost.sum(axis=0) * self.state.share * weight).sum() / self.orders
        error = float(standard_error((self._lost_deviations() * weight).sum(axis=1)))
        if self.orders < _LEAST_ORDERS and value <= 2 * error:
            # A few orders with hardly any loss prove little, so allow for one in which all fail.
            probability = (self.law.probability * self.state.share)[self.first : self.last + 1]
            error = max(error, probability.sum() / self.orders)
        return value, error**2

    def _lost_deviations(self) -> Floats:
        expected = self.chances * self.sums.lost.sum(axis=0) / self.orders
        scale = self.state.share * self.groups / self.orders
        return np.asarray((self.sums.lost - expected) * scale)


def sample_sets(
    start: Start, law: SizeLaw, relative_error: float, max_steps: float, seed: int
) -> Sample:
    banks = start.network.banks
    most_sets = max(banks, min(_MOST_LISTED_SETS, _LISTED_FOR_UNIT_ERROR / relative_error**2))
    mean, listed = _list_small_sets(start, law, most_sets, max_steps)
    listed_value = (mean.lost * law.index_weight).sum()
    bands = _bands(start, law, listed + 1, max_steps, seed)
    for band in bands:
        band.grow(band.groups)
        while band.orders < _LEAST_ORDERS and band.steps < min(_LEAST_STEPS, max_steps / 8):
            band.grow(band.orders)
    parts = [band.index() for band in bands]
    while True:
        value = listed_value + sum(part for part, _ in parts)
        converged = math.sqrt(sum(variance for _, variance in parts)) <= max(
            relative_error * value, _NEGLIGIBLE_ERROR
        )
        if converged or sum(band.steps for band in bands) >= max_steps:
            break
        best = max(range(len(bands)), key=lambda at: parts[at][1] / bands[at].steps)
        bands[best].grow(bands[best].orders / 4)
        parts[best] = bands[best].index()
    deviations = Tally.zeros(banks, GROUPS)
    for band in bands:
        mean, deviations = mean + band.mean(), deviations + band.deviations()
    return Sample(mean, deviations, listed, sum(band.orders for band in bands), converged)


def _bands(start: Start, law: SizeLaw, first: int, max_steps: float, seed: int) -> list[_Band]:
    largest = start.network.banks - 1
    spans = []
    for state in law.states:
        from_here = np.cumsum((law.probability * state.share)[::-1])[::-1]
        likely = int(np.clip((from_here > _TAIL_PROBABILITY).sum() - 1, first - 1, largest))
        spans += [(state, first, likely), (state, likely + 1, largest)]
    streams = np.random.default_rng(seed).spawn(len(spans))
    steps_a_bank = 1 + len(start.links[1]) / start.network.banks
    bands = []
    for (state, low, high), stream in zip(spans, streams, strict=True):
        if low <= high:
            groups = np.clip(max_steps / 16 / (steps_a_bank * high), _FEWEST_GROUPS, GROUPS)
            bands.append(_Band(start, law, state, low, high, stream, int(groups)))
    return bands


def _list_small_sets(
    start: Start, law: SizeLaw, most_sets: float, max_steps: float
) -> tuple[Tally, int]:
    """Add up every set of each size while they are few enough. Return the last size done too."""
    banks = start.network.banks
    total, size = Tally.zeros(banks), 0
    # At least one size is left over, so that a sampled result always is one.
    while size + 2 < banks and math.comb(banks, size + 1) <= most_sets:
        members = itertools.chain.from_iterable(itertools.combinations(range(banks), size + 1))
        sets = np.fromiter(members, dtype=np.int64).reshape(-1, size + 1)
        done, chances = total, np.zeros(sets.shape)
        for state in law.states:
            chances[:, -1] = np.exp(state.log_odds[sets].sum(axis=1) - state.log_total[size + 1])
            sums = Tally.zeros(banks, 1)
            if start.follow(sets, chances, law, state, sums, max_steps / 8) == np.inf:
                return total, size
            done += Tally(sums.lost[0] * state.share, sums.by_bank[0])
        total, size = done, size + 1
    return total, size
