"""The ranges of JPoD, BSI and PAO that follow from the error of the correlations.

Each figure rises with a weighted mean of the correlations, in which a pair weighs by its effect
on the figure. The range runs from the figure at that mean's lower limit to that at its upper.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._range import DEVIATIONS
from prudens.models.stability._checks import checked_pds
from prudens.models.stability.gaussian import gaussian_measures
from prudens.models.stability.orthant import default_thresholds, joint_default, prepare
from prudens.models.stability.results import Measures
from prudens.models.stability.uncertainty import UncertainCorrelation

# Gives the measures of these PDs under a correlation matrix.
Method = Callable[[Floats, Floats], Measures]
# The end of a range needs little precision.
ROUGH_ERROR, ROUGH_POINTS = 0.02, 10_000
_GAUSSIAN: Method = partial(gaussian_measures, relative_error=ROUGH_ERROR, max_points=ROUGH_POINTS)


def log10_jpod_range(
    pd: ArrayLike, correlation: UncertainCorrelation, method: Method | None = None
) -> Floats:
    """The lower and upper ends of the 90% range of JPoD, as decimal logarithms.

    Parameters
    ----------
    pd
        Each entity's probability of default, taken as known.
    correlation
        From `steady_correlation` or `level_uncertainty`.
    method
        A function of the PDs and a matrix that gives the measures; by default the Gaussian ones.

    Examples
    --------
    A correlation of 0.5 from 103 independent observations lies between 0.367 and 0.613:

    >>> import numpy as np
    >>> matrix = np.array([[1, 0.5], [0.5, 1]])
    >>> pair = UncertainCorrelation(matrix, np.full((2, 2), 0.1), matrix)
    >>> (10 ** log10_jpod_range([0.02, 0.02], pair)).round(4)
    array([0.0021, 0.0048])
    """
    values, matrix = _checked(pd, correlation), correlation.matrix
    pull = prepare(default_thresholds(values), matrix, None).pull
    ends = [
        method(values, each).jpod
        if method
        else joint_default(values, each, relative_error=ROUGH_ERROR, max_points=ROUGH_POINTS)
        for each in _limits(correlation, np.outer(pull, pull) * (1 - matrix**2))
    ]
    return np.sort([end.log10 for end in ends])


def bsi_range(
    pd: ArrayLike, correlation: UncertainCorrelation, method: Method | None = None
) -> Floats:
    """The ends of the 90% range of BSI. The arguments are as in `log10_jpod_range`.

    Examples
    --------
    >>> import numpy as np
    >>> matrix = np.array([[1, 0.5], [0.5, 1]])
    >>> pair = UncertainCorrelation(matrix, np.full((2, 2), 0.1), matrix)
    >>> bsi_range([0.02, 0.02], pair).round(2)
    array([1.06, 1.14])
    """
    values = _checked(pd, correlation)
    limits = _limits(correlation, _effects_on_pairs(values, correlation.matrix))
    return np.sort([(method or _GAUSSIAN)(values, each).bsi for each in limits])


def pao_range(
    pd: ArrayLike, correlation: UncertainCorrelation, method: Method | None = None
) -> Floats:
    """The ends of each PAO's 90% range, as two rows. The arguments are as in `log10_jpod_range`.

    Examples
    --------
    >>> import numpy as np
    >>> matrix = np.array([[1, 0.5], [0.5, 1]])
    >>> pair = UncertainCorrelation(matrix, np.full((2, 2), 0.1), matrix)
    >>> pao_range([0.02, 0.02], pair)[:, 0].round(2)
    array([0.11, 0.24])
    """
    values = _checked(pd, correlation)
    # A PAO can rest on a single pair, so each correlation goes to its own limit.
    ends = [(method or _GAUSSIAN)(values, each) for each in correlation.pair_limits(DEVIATIONS)]
    # The range of a PAO near 1 can be as narrow as the error of its ends.
    widened = [end.pao + sign * end.pao_se for end in ends for sign in (-DEVIATIONS, DEVIATIONS)]
    return np.asarray(np.clip([np.min(widened, axis=0), np.max(widened, axis=0)], 0, 1))


def _checked(pd: ArrayLike, correlation: UncertainCorrelation) -> Floats:
    values = checked_pds(pd)
    if len(values) != len(correlation.matrix):
        raise ValueError(f"pd has {len(values)} values; give {len(correlation.matrix)}.")
    return values


def _limits(correlation: UncertainCorrelation, weights: Floats) -> list[Floats]:
    return [correlation.moved(weights, deviations) for deviations in (-DEVIATIONS, DEVIATIONS)]


def _effects_on_pairs(pd: Floats, matrix: Floats) -> Floats:
    """Return how fast each pair's joint default rises with its z, up to a constant."""
    own = default_thresholds(pd)
    free = np.maximum(1 - matrix**2, 1e-12)
    distance = (own[:, None] ** 2 - 2 * matrix * np.outer(own, own) + own**2) / free
    return np.asarray(np.sqrt(free) * np.exp(-distance / 2))
