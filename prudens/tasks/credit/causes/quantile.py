"""A quick approximation to the quantile of a book's loss, for many books at once."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincinv

from prudens.models._arrays import Floats

_HALVINGS = 22
# Within these the gamma functions are quick. Beyond the upper, a gamma is as good as normal.
_SHAPES = 1e-6, 1e4


class Moments(NamedTuple):
    mean: Floats
    variance: Floats
    # About the mean.
    third: Floats


def quantile(loss: Moments, jump: Floats, chance: Floats, level: float) -> Floats:
    """Return the quantile of a shifted gamma with these moments, plus a jump with some chance."""
    # The shape is 4 over the square of the skewness.
    shape = (4 * loss.variance**3 / np.maximum(loss.third**2, 1e-300)).clip(*_SHAPES)
    scale = np.maximum(np.sqrt(loss.variance / shape), 1e-100)
    start = loss.mean - shape * scale

    def below(amount: Floats) -> Floats:
        return np.asarray(gammainc(shape, np.maximum(amount - start, 0) / scale))

    # The quantile lies between those with no jump and with a certain one.
    low, step = start + scale * gammaincinv(shape, level), jump
    for _ in range(_HALVINGS):
        step = step / 2
        reached = (1 - chance) * below(low + step) + chance * below(low + step - jump)
        low = low + np.where(reached < level, step, 0)
    return np.asarray(low)
