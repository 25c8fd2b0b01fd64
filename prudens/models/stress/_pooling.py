"""Choosing which of a bank's borrowers to simulate one by one.

The rest form a pool, whose loss is drawn as one gamma amount.
"""

import numpy as np
from scipy.special import gammaincinv, ndtri

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.creditrisk import Portfolio

# The largest step and skewness allowed in the pool's loss, relative to `_smooth_scale`. A
# probability is then off by at most about a fifth of this at the median, and far less in the tail.
_TOLERANCE = 0.01
# Sorting a whole register is slow, so the first try sorts only this many beyond the fewest.
_SORTED_FIRST = 2000


def drawn_singly(book: Portfolio, fewest: int) -> Ints:
    """Return the `fewest` largest borrowers, and as many more as make the pool granular enough.

    A gamma amount has the pool's mean and variance, but not its steps, its skewness or its rare
    large defaults. Each of these must be small beside the scale on which the loss is smooth.
    """
    at_risk = np.flatnonzero(book.exposure * book.pd > 0)
    if fewest >= len(at_risk):
        return at_risk
    sizes = book.exposure[at_risk]
    unsorted = max(len(sizes) - fewest - _SORTED_FIRST, 0)
    for least in np.partition(sizes, unsorted)[unsorted], 0:
        small, large = at_risk[sizes < least], at_risk[sizes >= least]
        large = large[np.argsort(-book.exposure[large], kind="stable")[::-1]]
        granular = _granular_pools(book, small, large)[: len(large) - fewest]
        if granular[-1] or not small.size:
            break
    return large[np.flatnonzero(granular).max(initial=-1) + 1 :]


def _granular_pools(book: Portfolio, small: Ints, large: Ints) -> Flags:
    """For each of `large`, in rising order, tell whether the pool that ends with it is granular."""
    order = np.append(small, large)
    size, pd = book.exposure[order] / book.exposure[large[-1]], book.pd[order]

    def pooled(values: Floats) -> Floats:
        return np.asarray(values[: len(small)].sum() + values[len(small) :].cumsum())

    loss, classes = pd * size, book.classes[order]
    uncertain = loss * (1 - pd)
    variance, largest = pooled(size * uncertain), size[len(small) :]
    # A borrower makes a step in the distribution unless the smaller ones' defaults blur it.
    blurred = np.append(False, largest[1:] ** 2 < variance[:-1] / 4)
    step = np.maximum.accumulate(np.where(blurred, 0, largest))
    for factor in np.flatnonzero(book.share_variances):
        moved = pooled(uncertain * book.shares[:, factor][classes])
        variance += (moved * _bulk_deviation(book.share_variances[factor])) ** 2
    scale = _smooth_scale(largest, np.sqrt(variance))
    skewness = pooled(loss * size**2) / scale.clip(1e-100) ** 3
    return np.asarray((step < _TOLERANCE * scale) & (skewness < _TOLERANCE) & (largest < scale / 2))


def _smooth_scale(size: Floats, deviation: Floats) -> Floats:
    """The deviation of each pool's loss, with the next borrowers for as long as they leave no gap.

    A borrower leaves a gap if it is larger than the deviation of the loss on all smaller ones.
    """
    before_gap = np.append(size[1:] > deviation[:-1], True)
    return np.minimum.accumulate(np.where(before_gap, deviation, np.inf)[::-1])[::-1]


def _bulk_deviation(variance: float) -> float:
    """A gamma factor's spread just below its median, since a long tail smooths nothing there."""
    median, quartile = variance * gammaincinv(1 / variance, [0.5, 0.25])
    return float((median - quartile) / ndtri(0.75))
