"""The stability measures under a multivariate normal."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats
from prudens.models._copula import checked_correlation
from prudens.models.stability._checks import check_effort, checked_members, checked_pds
from prudens.models.stability._domino import Domino
from prudens.models.stability.orthant import all_default, default_thresholds
from prudens.models.stability.pairs import pair_probabilities
from prudens.models.stability.results import JointDefault, Measures


def gaussian_measures(
    pd: ArrayLike,
    correlation: ArrayLike,
    *,
    watchlist: int = 0,
    jpod_correlation: ArrayLike | None = None,
    subgroup_size: int = 1,
    relative_error: float = 1e-3,
    max_points: int = 1_000_000,
    seed: int = 0,
) -> Measures:
    """JPoD, BSI, PAO and the dependence matrix of Rodríguez Bruné, section II.

    Parameters
    ----------
    pd, correlation, max_points, seed
        As in `joint_default`.
    watchlist
        How many of the last entities are not members, and act only as the given entity.
    jpod_correlation
        Another matrix of the members, such as a shrunk one, for the portfolio's JPoD alone.
    subgroup_size
        The JPoD of every subgroup of 2 to this many members is also computed.
    relative_error
        The standard error sought for JPoD, BSI and each PAO, as a fraction of each.

    Examples
    --------
    The paper's two banks:

    >>> measures = gaussian_measures([0.0068, 0.0275], 0.77)
    >>> round(measures.jpod.probability, 5), round(measures.bsi, 3), measures.pao.round(3)
    (0.00429, 1.143, array([0.631, 0.156]))
    """
    values = checked_pds(pd)
    matrix = checked_correlation(correlation, len(values))
    members = checked_members(len(values), watchlist)
    check_effort(relative_error, max_points)
    effort = (relative_error, max_points, seed)
    thresholds = default_thresholds(values)
    pairs = pair_probabilities(values, thresholds, matrix)

    def domino(order: list[int], givens: range) -> tuple[Floats, Floats]:
        block = np.ix_(order, order)
        problem = Domino(thresholds[order], matrix[block], pairs[block], members)
        return problem.estimate(np.array(givens), *effort)

    def jpod_of(group: tuple[int, ...]) -> JointDefault:
        if len(group) == 2:
            return JointDefault.exactly(pairs[group])
        return all_default(values[list(group)], matrix[np.ix_(group, group)], None, *effort)

    # The likeliest to default go first, where their share of the union is exact.
    order = np.argsort(-values[:members], kind="stable").tolist()
    figures, errors = domino(order, range(members))
    pao, pao_se = np.empty((2, len(values)))
    pao[order], pao_se[order] = figures[:-1], errors[:-1]
    for watched in range(members, len(values)):
        found = domino([*order, watched], range(members, members + 1))
        pao[watched], pao_se[watched] = found[0][0], found[1][0]

    for_jpod = np.ascontiguousarray(matrix[:members, :members])
    if jpod_correlation is not None:
        for_jpod = checked_correlation(jpod_correlation, members)
    jpod = all_default(values[:members], for_jpod, None, *effort)
    bsi = float(np.clip(values[:members].sum() / figures[-1], 1, members))
    union_error = float(errors[-1] / figures[-1])
    precise = union_error <= relative_error and bool(np.all(pao_se <= relative_error * pao))
    return Measures(
        jpod=jpod,
        bsi=bsi,
        bsi_se=bsi * union_error,
        pao=pao,
        pao_se=pao_se,
        dependence=pairs[:members] / values,
        dependence_deviations=np.zeros((0, members, len(values))),
        subgroups={group: jpod_of(group) for group in subgroups(members, subgroup_size)},
        converged=jpod.converged and precise,
    )


def subgroups(members: int, largest: int) -> Iterator[tuple[int, ...]]:
    for size in range(2, min(largest, members) + 1):
        yield from combinations(range(members), size)
