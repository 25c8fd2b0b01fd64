"""Kendall's rank correlation between series with gaps."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats, Ints
from prudens.models._jit import kernel
from prudens.models._result import Result


@dataclass(frozen=True)
class KendallMatrix(Result):
    """`tau` is NaN for a pair in which either series is constant over their `common` rows."""

    tau: Floats
    common: Ints

    _axes = {"entity other_entity": "tau common"}


def kendall_matrix(series: ArrayLike) -> KendallMatrix:
    """Tau-b (Kendall, 1955) of each pair of columns, over the rows where neither is NaN.

    A pair of n rows costs O(n log n).

    Examples
    --------
    Five of the six pairs of common rows agree, so tau is (5 - 1) / 6.

    >>> found = kendall_matrix([[1, 1], [2, 3], [3, 2], [4, 4], [5, float("nan")]])
    >>> print(f"{found.tau[0, 1]:.4f} {found.common[0, 1]}")
    0.6667 4
    """
    values = np.asarray(series, float)
    if values.ndim != 2:
        raise ValueError(f"series has shape {values.shape}; give one column for each series.")
    size = values.shape[1]
    # From 1, equal for ties; 0 marks a gap.
    ranks = np.zeros(values.T.shape, np.int64)
    for column, ranked in zip(values.T, ranks, strict=True):
        known = ~np.isnan(column)
        ranked[known] = np.unique(column[known], return_inverse=True)[1] + 1
    tau, common = np.empty((size, size)), np.empty((size, size), np.int64)
    for i in range(size):
        order = np.argsort(ranks[i], kind="stable")[np.count_nonzero(ranks[i] == 0) :]
        ordered = ranks[i, order]
        for j in range(i, size):
            tau[i, j], common[i, j] = _tau_b(ordered, ranks[j, order], len(values))
            tau[j, i], common[j, i] = tau[i, j], common[i, j]
    return KendallMatrix(tau, common)


@kernel
def _tau_b(x: Ints, y: Ints, most: int) -> tuple[float, int]:
    """Walk up the sorted x, counting the smaller y already passed in a Fenwick tree."""
    tree, equal = np.zeros(most + 1, np.int64), np.zeros(most + 1, np.int64)
    passed = score = untied_x = tied_y = start = 0
    while start < len(x):
        # Rows tied in x are all scored before any is added, so they do not meet each other.
        stop = start
        while stop < len(x) and x[stop] == x[start]:
            if y[stop] > 0:
                smaller, node = 0, y[stop] - 1
                while node > 0:
                    smaller += tree[node]
                    node -= node & -node
                score += 2 * smaller + equal[y[stop]] - passed
                untied_x += passed
            stop += 1
        for row in range(start, stop):
            node = y[row]
            if node > 0:
                tied_y += equal[node]
                equal[node] += 1
                passed += 1
                while node <= most:
                    tree[node] += 1
                    node += node & -node
        start = stop
    untied_y = passed * (passed - 1) // 2 - tied_y
    return score / math.sqrt(float(untied_x) * untied_y), passed
