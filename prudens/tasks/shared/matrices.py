"""Stored correlations, as the matrix of a mixture of two runs' members."""

from collections.abc import Mapping, Sequence

import numpy as np

from prudens.models._arrays import Floats
from prudens.models.merton.correlation import nearest_correlation
from prudens.report.causes import ROUNDING
from prudens.report.results import Results

Pairs = Mapping[tuple[str, str], float]


def stored_pairs(results: Results, table: str, column: str = "correlation") -> Pairs:
    cells = [results.table(table)[name].to_pylist() for name in ("entity", "other_entity", column)]
    return {(a, b): value for a, b, value in zip(*cells, strict=True) if value is not None}


def pairs_differ(before: Pairs, after: Pairs, *groups: Sequence[str]) -> bool:
    """Tell whether any correlation within a group differs, of those that both runs have."""
    wanted = {(a, b) for names in groups for a in names for b in names}
    return any(abs(before[p] - after[p]) > ROUNDING for p in wanted & before.keys() & after.keys())


def matrix_of(names: Sequence[str], pairs: Pairs, others: Pairs) -> Floats:
    """Return the names' matrix. What `pairs` lacks comes from `others`, and it is then repaired."""
    cells = [
        [1.0 if a == b else pairs[a, b] if (a, b) in pairs else others[a, b] for b in names]
        for a in names
    ]
    return nearest_correlation(np.array(cells)).matrix
