"""How well a score puts those who failed ahead of those who did not."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from prudens.models._arrays import Floats
from prudens.models._checks import checked, require
from prudens.models._result import Result


@dataclass(frozen=True)
class Auc(Result):
    """An area under the ROC curve, or a difference of two, with DeLong's standard error."""

    value: float
    # None with a single failure or survivor.
    error: float | None

    def interval(self, confidence: float = 0.95) -> tuple[float, float] | None:
        """Return the normal interval, which may pass 1."""
        if self.error is None:
            return None
        half = float(ndtri((1 + confidence) / 2)) * self.error
        return self.value - half, self.value + half


def auc(scores: ArrayLike, failed: ArrayLike, cases: ArrayLike = 1) -> Auc:
    """The chance that a failure has a higher score than a survivor, with ties counting a half.

    Each score stands for `cases` entities, of which `failed` did. The variance is that of DeLong,
    DeLong and Clarke-Pearson (1988).

    >>> auc([0.9, 0.8, 0.3, 0.1], [True, False, True, False]).value
    0.75
    """
    bad, good = _counts(failed, cases)
    return _mean_placement(*_placements(scores, bad, good), bad, good)


def auc_difference(scores: ArrayLike, others: ArrayLike, failed: ArrayLike) -> Auc:
    """The AUC of `scores` less that of `others`, on the same entities.

    >>> auc_difference([4, 3, 2, 1], [4, 2, 3, 1], [True, True, False, False]).value
    0.25
    """
    bad, good = _counts(failed, 1)
    ours, theirs = _placements(scores, bad, good), _placements(others, bad, good)
    return _mean_placement(ours[0] - theirs[0], ours[1] - theirs[1], bad, good)


def average_precision(scores: ArrayLike, failed: ArrayLike) -> float:
    """The mean, over the failures, of the share of failures among those who score as high.

    >>> average_precision([0.9, 0.8, 0.3, 0.1], [True, False, False, True])
    0.75
    """
    bad, good = _counts(failed, 1)
    place = _places(scores, bad)
    failures, everyone = (np.bincount(place, each)[::-1] for each in (bad, bad + good))
    return float((failures * failures.cumsum() / everyone.cumsum()).sum() / bad.sum())


def _counts(failed: ArrayLike, cases: ArrayLike) -> tuple[Floats, Floats]:
    bad = checked("failed", failed)
    good = checked("cases", cases) - bad
    require("failed", bad, good >= 0, "give no more failures than cases")
    if not (bad.sum() > 0 and good.sum() > 0):
        raise ValueError("A ranking cannot be scored without both a failure and a survivor.")
    return bad, good


def _places(scores: ArrayLike, like: Floats) -> np.ndarray:
    values = np.asarray(scores, float)
    if values.ndim != 1 or values.shape != like.shape:
        raise ValueError(f"scores has shape {values.shape}; give one for each of {like.size}.")
    require("scores", values, ~np.isnan(values), "give a number for each")
    return np.unique(values, return_inverse=True)[1]


def _placements(scores: ArrayLike, bad: Floats, good: Floats) -> tuple[Floats, Floats]:
    """Return, at each score, the share of survivors below it and that of failures above it."""
    place = _places(scores, bad)

    def share_below(counts: Floats) -> Floats:
        tied = np.bincount(place, counts)
        found: Floats = ((tied.cumsum() - tied / 2) / tied.sum())[place]
        return found

    return share_below(good), 1 - share_below(bad)


def _mean_placement(of_bad: Floats, of_good: Floats, bad: Floats, good: Floats) -> Auc:
    value = float(np.average(of_bad, weights=bad))
    if min(bad.sum(), good.sum()) < 2:
        return Auc(value, None)
    variance = sum(
        np.average((placements - value) ** 2, weights=counts) / (counts.sum() - 1)
        for placements, counts in ((of_bad, bad), (of_good, good))
    )
    return Auc(value, math.sqrt(variance))
