"""Quantiles, shortfalls and their errors from weighted paths, in a fixed amount of memory."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints

# A loss's bin is the leading bits of its float: 1,024 bins to each halving, largest loss first.
_DROPPED_BITS = 42
_BINS = 40 * 1024
# A bin that is too coarse is cut into this many. The offset keeps round amounts off their edges.
_CUTS, _OFFSET = 1024, 0.37
# Losses that differ by this share are one amount, summed in another order.
SAME_LOSS = 1e-12
# The VaR could be any loss whose tail probability is within this many standard errors of its own.
REACH = 4
# The error of a quantile is at least this share of any step in the loss within that reach.
STEP_ERROR = 1 / 3


@dataclass(frozen=True)
class Tail:
    """The worst `chance` of years: the bins before `edge`, and the share `part` of that one.

    Attributes
    ----------
    chance_se
        The standard error of the tail's probability.
    near
        The first and the last bin in which the true VaR could lie.
    atoms
        Those of them that hold one loss, drawn repeatedly.
    coarse
        Those of them that mix losses which the paths are enough to tell apart.
    """

    chance: float
    chance_se: float
    edge: int
    part: float
    var: float
    var_se: float
    es: float
    es_se: float
    near: tuple[int, int]
    atoms: Ints
    coarse: Ints


class Histogram:
    """Sums by size of loss. Bins keep their extremes, so a VaR on an isolated atom is exact."""

    def __init__(self, largest: float, cut: tuple[Ints, Floats, Floats] | None = None) -> None:
        """Start empty. `cut` names the bins to divide evenly, with their extreme losses."""
        self._top = np.float64(largest).view(np.int64) >> _DROPPED_BITS
        self._cut, size = None, _BINS
        if cut is not None:
            coarse, least, most = cut
            counts, (tops, scales) = np.ones(_BINS, np.int64), np.zeros((2, _BINS))
            counts[coarse], tops[coarse], scales[coarse] = _CUTS + 1, most, _CUTS / (most - least)
            self._cut, size = (counts.cumsum() - counts, tops, scales), int(counts.sum())
        # The sums of w, wL, w², w²L and w²L², for weights w and losses L.
        self._sums = np.zeros((5, size))
        self._least, self._most = np.full(size, np.inf), np.zeros(size)
        self.paths = 0

    def bins(self, total: Floats) -> Ints:
        """Return each loss's bin. The last holds no loss, and the one before it all tiny ones."""
        bins = (self._top - (total.view(np.int64) >> _DROPPED_BITS)).clip(0, _BINS - 2)
        bins = np.where(total > 0, bins, _BINS - 1)
        if self._cut is None:
            return bins
        first, top, scale = (values[bins] for values in self._cut)
        return np.asarray(first + ((top - total) * scale + _OFFSET).astype(np.int64))

    def add(self, total: Floats, weight: Floats) -> None:
        bins, weighted = self.bins(total), weight * total
        terms = weight, weighted, weight**2, weight * weighted, weighted**2
        for sums, term in zip(self._sums, terms, strict=True):
            np.add.at(sums, bins, term)
        np.minimum.at(self._least, bins, total)
        np.maximum.at(self._most, bins, total)
        self.paths += len(bins)

    def extremes(self, bins: Ints) -> tuple[Floats, Floats]:
        """Return the least and the greatest loss in each of these bins."""
        return self._least[bins], self._most[bins]

    def tails(self, chances: Floats) -> list[Tail]:
        filled = np.flatnonzero(self._sums[0])
        means = self._sums[:, filled] / self.paths
        through = np.cumsum(means, axis=1)
        return [self._tail(float(chance), filled, means, through) for chance in chances]

    def _tail(self, chance: float, filled: Ints, means: Floats, through: Floats) -> Tail:
        least, most = self.extremes(filled)

        def locate(beyond: float) -> tuple[int, float, float]:
            at = min(int(np.searchsorted(through[0], beyond, side="right")), len(filled) - 1)
            passed = through[0, at - 1] if at else 0.0
            part = min(max((beyond - passed) / means[0, at], 0), 1)
            return at, part, most[at] - part * (most[at] - least[at])

        at, part, var = locate(chance)
        mass, loss, w2, w2_loss, w2_loss2 = part * means[:, at] + (through[:, at - 1] if at else 0)
        # A tail that lies within one bin must not have a mean below its VaR.
        var = max(min(var, loss / mass), least[at])
        excess = max(loss - var * mass, 0)
        variance = w2_loss2 - 2 * var * w2_loss + var**2 * w2 - excess**2
        es_se = math.sqrt(max(variance, 0) / self.paths) / chance

        # The quantile's error is the tail probability's, carried through the distribution.
        chance_se = math.sqrt(max(w2 - mass**2, 0) / self.paths)
        # The wider side counts: at a step of a discrete loss, all the error lies on one.
        var_se = max(abs(locate(chance + side * chance_se)[2] - var) for side in (-2, 2)) / 2
        first, last = (locate(chance + side * chance_se)[0] for side in (-REACH, REACH))
        near = np.arange(first, last + 1)
        var_se = max(var_se, np.max(least[near[:-1]] - most[near[1:]], initial=0) * STEP_ERROR)
        # The order of the losses within the VaR's own bin is not known.
        var_se = math.hypot(var_se, max(most[at] - var, var - least[at]) / 2)
        unsorted = part * (1 - part) * means[0, at] * (most[at] - least[at]) / chance
        es_se = math.hypot(es_se, unsorted / 2)

        mixed = most[near] - least[near] > SAME_LOSS * most[near]
        repeated = self.paths * means[0, near] ** 2 > (1 + 1e-6) * means[2, near]
        return Tail(
            chance=chance,
            chance_se=chance_se,
            edge=int(filled[at]),
            part=part,
            var=var,
            var_se=var_se,
            es=var + excess / chance,
            es_se=es_se,
            near=(int(filled[first]), int(filled[last])),
            atoms=filled[near[repeated & ~mixed]],
            coarse=filled[near[mixed & (means[0, near] > 2 * chance_se)]],
        )


def find_tails(
    paths: Callable[[], Iterable[tuple[Floats, Floats]]], largest: float, chances: Floats
) -> tuple[Histogram, list[Tail]]:
    """Return the tail of each chance, and the histogram whose bins it refers to.

    `paths` gives blocks of losses and their weights. If a bin near a VaR is too coarse, it is
    called once more, and must give the same blocks.
    """

    def fill(histogram: Histogram) -> tuple[Histogram, list[Tail]]:
        for total, weight in paths():
            histogram.add(total, weight)
        return histogram, histogram.tails(chances)

    histogram, tails = fill(Histogram(largest))
    coarse = np.concatenate([tail.coarse for tail in tails])
    if coarse.size:
        return fill(Histogram(largest, (coarse, *histogram.extremes(coarse))))
    return histogram, tails
