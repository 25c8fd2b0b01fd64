"""Quantiles, shortfalls and their errors from weighted paths, in a fixed amount of memory."""

import math
from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel

# A loss's bin is the leading bits of its float: 1,024 bins to each halving, largest loss first.
_DROPPED_BITS = 42
_BINS = 40 * 1024
# Years are near the VaR when their tail probability is within this share of its own.
_NEAR = 0.15


@dataclass(frozen=True)
class Tail:
    """The worst `chance` of years: the bins before `edge`, and the share `part` of that one."""

    chance: float
    edge: int
    part: float
    var: float
    var_se: float
    es: float
    es_se: float
    near: tuple[int, int]


class Histogram:
    """Sums by size of loss. Bins keep their extremes, so a VaR on an isolated atom is exact."""

    def __init__(self, largest: float) -> None:
        self._top = np.float64(largest).view(np.int64) >> _DROPPED_BITS
        # Of w, wL, w², w²L and w²L².
        self._sums = np.zeros((5, _BINS))
        self._least, self._most = np.full(_BINS, np.inf), np.zeros(_BINS)
        self.paths = 0

    def bins(self, total: Floats) -> Ints:
        """The last bin holds the years with no loss, and the one before it all tiny losses."""
        bins = (self._top - (total.view(np.int64) >> _DROPPED_BITS)).clip(0, _BINS - 2)
        return np.where(total > 0, bins, _BINS - 1)

    def add(self, total: Floats, weight: Floats) -> None:
        bins, weighted = self.bins(total), weight * total
        terms = weight, weighted, weight**2, weight * weighted, weighted**2
        for sums, term in zip(self._sums, terms, strict=True):
            np.add.at(sums, bins, term)
        np.minimum.at(self._least, bins, total)
        np.maximum.at(self._most, bins, total)
        self.paths += len(bins)

    def tails(self, chances: Floats) -> list[Tail]:
        filled = np.flatnonzero(self._sums[0])
        means = self._sums[:, filled] / self.paths
        through = np.cumsum(means, axis=1)
        return [self._tail(float(chance), filled, means, through) for chance in chances]

    def _tail(self, chance: float, filled: Ints, means: Floats, through: Floats) -> Tail:
        def locate(beyond: float) -> tuple[int, float, float]:
            at = min(int(np.searchsorted(through[0], beyond, side="right")), len(filled) - 1)
            passed = through[0, at - 1] if at else 0.0
            part = min(max((beyond - passed) / means[0, at], 0), 1)
            most, least = self._most[filled[at]], self._least[filled[at]]
            return at, part, most - part * (most - least)

        at, part, var = locate(chance)
        mass, loss, w2, w2_loss, w2_loss2 = part * means[:, at] + (through[:, at - 1] if at else 0)
        # The quantile's error is the tail probability's, carried through the distribution.
        doubt = math.sqrt(max(w2 - mass**2, 0) / self.paths)
        # The wider side counts: at a step of a discrete loss, all the doubt lies on one.
        var_se = max(abs(locate(chance + side * doubt)[2] - var) for side in (-2, 2)) / 2
        excess = max(loss - var * mass, 0)
        variance = w2_loss2 - 2 * var * w2_loss + var**2 * w2 - excess**2
        es_se = math.sqrt(max(variance, 0) / self.paths) / chance
        first, last = (int(filled[locate(chance * (1 + side))[0]]) for side in (-_NEAR, _NEAR))
        es = var + excess / chance
        return Tail(chance, int(filled[at]), part, var, var_se, es, es_se, (first, last))


class Split:
    """Each name's part of one tail, summed on a second pass over the same paths."""

    def __init__(self, tail: Tail, names: int) -> None:
        self._tail = tail
        self._beyond, self._near = np.zeros((5, names)), np.zeros((5, names))

    def add(self, total: Floats, weight: Floats, losses: Floats, bins: Ints) -> None:
        tail = self._tail
        share = np.where(bins == tail.edge, tail.part, bins < tail.edge)
        _add_moments(self._beyond, losses, weight * share, np.ones(len(bins)))
        near = (bins >= tail.near[0]) & (bins <= tail.near[1])
        _add_moments(self._near, losses, weight * near, total)

    def figures(self, paths: int) -> tuple[Floats, Floats, Floats, Floats]:
        """Parts of the VaR, their errors, parts of the shortfall, and their errors."""
        tail, near, beyond = self._tail, self._near, self._beyond
        near_loss = near[1, 0] or 1.0
        share = near[0] / near_loss
        share_se = np.sqrt(_residual_squares(near, share)) / near_loss
        var = share * tail.var
        excess = beyond[0] - var * beyond[1]
        es_se = np.sqrt((_residual_squares(beyond, var) - excess**2 / paths).clip(0))
        es = beyond[0] * tail.es / (beyond[0].sum() or 1.0)
        var_se = np.hypot(share_se * tail.var, share * tail.var_se)
        return var, var_se, es, es_se / (paths * tail.chance)


@kernel
def _add_moments(sums: Floats, losses: Floats, weight: Floats, base: Floats) -> None:
    """Sums of x, y, x², xy and y², where x is the weighted loss and y the weighted base."""
    for path in range(len(weight)):
        if weight[path] > 0:
            y = weight[path] * base[path]
            for name in range(losses.shape[1]):
                x = weight[path] * losses[path, name]
                sums[0, name] += x
                sums[1, name] += y
                sums[2, name] += x * x
                sums[3, name] += x * y
                sums[4, name] += y * y


def _residual_squares(sums: Floats, slope: Floats) -> Floats:
    """The sum of (x - slope y)²."""
    return np.asarray(sums[2] - 2 * slope * sums[3] + slope**2 * sums[4]).clip(0)
