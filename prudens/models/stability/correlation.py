"""Correlations of default thresholds, and their shrinkage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Flags, Floats
from prudens.models._result import Result
from prudens.models.stability._checks import checked_pds
from prudens.models.stability.orthant import default_thresholds

# An estimated weight is held above this, so that a shrunk matrix is never singular.
_LEAST_SHRINKAGE = 0.05
_ROUNDING = 1e-10


@dataclass(frozen=True)
class ShrunkCorrelation(Result):
    """`matrix` = (1 - `weight`) x the sample's correlations + `weight` x `target`."""

    matrix: Floats
    weight: float
    target: float

    _axes = {"entity other_entity": "matrix"}


def threshold_correlation(pd_history: ArrayLike) -> Floats:
    """Pearson's correlations of the levels of N⁻¹(1 - PD), as in Rodríguez Bruné, section III.C.

    Parameters
    ----------
    pd_history
        Observations by entities, with no gap and no flat series.

    Examples
    --------
    >>> history = [[0.01, 0.02], [0.02, 0.03], [0.03, 0.025]]
    >>> round(float(threshold_correlation(history)[0, 1]), 2)
    0.64
    """
    return _correlation(_standardised(pd_history))


def shrunk_correlation(pd_history: ArrayLike, weight: float | None = None) -> ShrunkCorrelation:
    """`threshold_correlation`, drawn toward the mean correlation (Ledoit and Wolf, 2004).

    Parameters
    ----------
    pd_history
        Observations by entities, with no gap and no flat series.
    weight
        Of the mean correlation. By default Ledoit and Wolf's estimate, and at least 0.05.

    Examples
    --------
    >>> history = [[0.01, 0.02, 0.04], [0.02, 0.03, 0.05], [0.03, 0.025, 0.07]]
    >>> shrunk = shrunk_correlation(history, weight=1)
    >>> bool(shrunk.matrix[0, 1] == shrunk.matrix[1, 2] == shrunk.target)
    True
    """
    if weight is not None and not 0 <= weight <= 1:
        raise ValueError(f"weight is {weight}; give a fraction from 0 to 1, or None.")
    scores = _standardised(pd_history)
    sample = _correlation(scores)
    apart = ~np.eye(len(sample), dtype=bool)
    if len(sample) < 3:
        return ShrunkCorrelation(sample, 0.0, float(sample[0, -1]))
    target = float(sample[apart].mean())
    if weight is None:
        weight = _estimated_weight(scores, sample, target, apart)
    return ShrunkCorrelation(
        np.where(apart, sample + weight * (target - sample), 1.0), weight, target
    )


def shrunk_with_watchlist(shrunk: ShrunkCorrelation, sample: Floats) -> Floats:
    """Extend the members' shrunk matrix over the names that follow them in `sample`."""
    # A negative target that suits the members need not leave a larger matrix valid.
    matrix = sample + shrunk.weight * (max(shrunk.target, 0) - sample)
    matrix[: len(shrunk.matrix), : len(shrunk.matrix)] = shrunk.matrix
    np.fill_diagonal(matrix, 1)
    return matrix


def is_flat(pd_history: Floats) -> Flags:
    """For each entity, whether its PD moves by no more than rounding."""
    return np.asarray(np.ptp(pd_history, axis=0) <= _ROUNDING * pd_history.max(axis=0))


def is_singular(correlation: Floats) -> bool:
    """Whether the rank is short, twins aside: two names on one quote are truly one risk."""
    distinct = ~np.triu(correlation > 1 - _ROUNDING, 1).any(axis=0)
    return bool(np.linalg.eigvalsh(correlation[np.ix_(distinct, distinct)])[0] < _ROUNDING)


def _standardised(pd_history: ArrayLike) -> Floats:
    history = np.array(pd_history, dtype=float, order="C")
    if history.ndim != 2 or len(history) < 3:
        raise ValueError(f"pd_history has shape {history.shape}; give 3 or more rows of PDs.")
    checked_pds(history.ravel(), "pd_history")
    if (flat := np.flatnonzero(is_flat(history))).size:
        raise ValueError(f"Column {flat[0]} of pd_history is flat, so has no correlation; drop it.")
    thresholds = default_thresholds(history)
    # Row by row, so that no entity's figures depend on which others are beside it.
    centred = thresholds - sum(thresholds) / len(history)
    return np.asarray(centred / np.sqrt(sum(centred * centred) / len(history)))


def _correlation(scores: Floats) -> Floats:
    matrix = np.zeros((scores.shape[1],) * 2)
    for row in scores:
        matrix += row[:, None] * row
    matrix = np.clip(matrix / len(scores), -1, 1)
    np.fill_diagonal(matrix, 1)
    return matrix


def _estimated_weight(scores: Floats, sample: Floats, target: float, apart: Flags) -> float:
    """(π - ρ) / (γ T) of Ledoit and Wolf's appendix B, for series of unit variance."""
    count = len(scores)
    noise = np.einsum("ti,tj->ij", scores**2, scores**2) / count - sample**2
    shared_noise = np.einsum("ti,tj->ij", scores**3, scores) / count - sample
    misfit = float(((sample - target)[apart] ** 2).sum())
    if misfit < _ROUNDING**2:
        return 1.0
    weight = float((noise - target * shared_noise)[apart].sum()) / misfit / count
    return min(max(weight, _LEAST_SHRINKAGE), 1.0)
