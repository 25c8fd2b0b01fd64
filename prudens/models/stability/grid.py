"""The paper's Riemann sums. They are biased, and serve only to continue a published series."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats, Ints
from prudens.models._copula import checked_correlation
from prudens.models._jit import kernel
from prudens.models.stability._checks import checked_members, checked_pds
from prudens.models.stability.gaussian import subgroups
from prudens.models.stability.orthant import default_thresholds
from prudens.models.stability.results import JointDefault, Measures

# Setting up one sum costs about as much as this many of its points.
_POINTS_A_SUM = 10_000


class SingularMatrix(ValueError):
    """The grid sums a density, and a singular matrix has none."""


@dataclass(frozen=True)
class Grid:
    """The grid of Rodríguez Bruné's program (annex C).

    Attributes
    ----------
    step
        Joint defaults are summed from each threshold upward by this step.
    bsi_step
        The probability of no default is summed from each threshold downward by this one.
    limit
        Both stop this many standard deviations from the mean.
    max_points
        More work than this is refused before it starts.

    Examples
    --------
    The paper's section I.C; the true figure is 0.430%.

    >>> f"{Grid().joint_default([0.006812, 0.027492], 0.77).probability:.3%}"
    '0.307%'
    """

    step: float = 0.05
    bsi_step: float = 0.2
    limit: float = 3.0
    max_points: float = 1e10

    def __post_init__(self) -> None:
        if not all(0 < size < math.inf for size in (self.step, self.bsi_step, self.limit)):
            raise ValueError(f"{self} needs a positive step, bsi_step and limit.")

    def joint_default(self, pd: ArrayLike, correlation: ArrayLike) -> JointDefault:
        """The left-corner sum for the default of all."""
        thresholds = default_thresholds(checked_pds(pd))
        matrix = checked_correlation(correlation, len(thresholds))
        self._refuse_above(math.prod(self._counts(thresholds, self.step).clip(1).tolist()))
        return JointDefault.exactly(self._sum(thresholds, matrix, self.step))

    def points(self, pd: ArrayLike, watchlist: int = 0) -> float:
        """The work of `measures`, which sums over every subgroup."""
        thresholds = default_thresholds(checked_pds(pd))
        members = checked_members(len(thresholds), watchlist)
        upward = self._counts(thresholds, self.step).clip(1).tolist()
        downward = self._counts(-thresholds[:members], self.bsi_step).clip(1).tolist()
        defaults = math.prod(1 + count for count in upward[:members]) * (1 + sum(upward[members:]))
        sums = math.prod([2.0] * members) * (1 + watchlist)
        return float(defaults + math.prod(downward) + _POINTS_A_SUM * sums)

    def measures(
        self, pd: ArrayLike, correlation: ArrayLike, *, watchlist: int = 0, subgroup_size: int = 1
    ) -> Measures:
        """As `gaussian_measures`, with PAO by inclusion and exclusion.

        As the paper warns, a "probability" from a coarse grid may lie outside [0, 1].
        """
        values = checked_pds(pd)
        matrix = checked_correlation(correlation, len(values))
        members = checked_members(len(values), watchlist)
        self._refuse_above(self.points(values, watchlist))
        thresholds = default_thresholds(values)

        @cache
        def summed(group: tuple[int, ...]) -> float:
            if len(group) == 1:
                return float(values[group[0]])
            return self._sum(thresholds[list(group)], matrix[np.ix_(group, group)], self.step)

        def given(entity: int, group: tuple[int, ...]) -> float:
            return summed(tuple(sorted({entity, *group}))) / float(values[entity])

        singles = [(member,) for member in range(members)]
        groups = [*singles, *subgroups(members, members)]
        givens = range(len(values))
        pao = [
            sum((-1) ** (len(group) + 1) * given(k, group) for group in groups if k not in group)
            for k in givens
        ]
        nobody = self._sum(-thresholds[:members], matrix[:members, :members], self.bsi_step)
        return Measures(
            jpod=JointDefault.exactly(summed(groups[-1])),
            bsi=float(values[:members].sum() / (1 - nobody)) if members > 1 else 1.0,
            bsi_se=0.0,
            pao=np.array(pao, dtype=float),
            pao_se=np.zeros(len(values)),
            dependence=np.array([[given(k, single) for k in givens] for single in singles]),
            dependence_deviations=np.zeros((0, members, len(values))),
            subgroups={
                group: JointDefault.exactly(summed(group))
                for group in subgroups(members, subgroup_size)
            },
            converged=True,
        )

    def _counts(self, starts: Floats, step: float) -> Floats:
        return np.asarray(np.ceil((self.limit - starts) / step - 1e-9).clip(0))

    def _refuse_above(self, points: float) -> None:
        if points > self.max_points:
            raise ValueError(
                f"The grid needs {points:.1e} points, above max_points ({self.max_points:.1e}); "
                "take fewer entities or a larger step, or use gaussian_measures."
            )

    def _sum(self, starts: Floats, correlation: Floats, step: float) -> float:
        if np.linalg.eigvalsh(correlation)[0] < 1e-10:
            raise SingularMatrix("correlation is singular; shrink it, or use gaussian_measures.")
        counts = self._counts(starts, step).astype(np.int64)
        if not counts.all():
            return 0.0
        factor = np.ascontiguousarray(np.linalg.cholesky(correlation))
        cell = np.prod(step / (math.sqrt(2 * math.pi) * factor.diagonal()))
        return float(cell * _sum_density(starts, factor, counts, step))


@kernel
def _sum_density(starts: Floats, factor: Floats, counts: Ints, step: float) -> float:
    """Walk the grid as an odometer, carrying the quadratic form of the digits that stand still."""
    last = len(starts) - 1
    digits, scores, forms = np.zeros(last + 1), np.zeros(last + 1), np.zeros(last + 2)
    total, level = 0.0, 0
    while level >= 0:
        if digits[level] == counts[level]:
            digits[level] = 0
            level -= 1
            continue
        score = starts[level] + digits[level] * step
        for j in range(level):
            score -= factor[level, j] * scores[j]
        scores[level] = score / factor[level, level]
        forms[level + 1] = forms[level] + scores[level] ** 2
        digits[level] += 1
        if level == last:
            total += math.exp(-0.5 * forms[level + 1])
        else:
            level += 1
    return total
