"""Steady correlations, from years of weekly changes. The estimate is Prudens's own."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from prudens.models._arrays import Floats
from prudens.models._checks import require
from prudens.models.stability.orthant import default_thresholds
from prudens.models.stability.uncertainty import UncertainCorrelation, without_noise

# The weekly changes that count, and the age in weeks at which one counts half.
STEADY_WEEKS, HALF_LIFE = 260, 78
# With fewer weeks in which both moved, a pair can match or mirror each other by chance.
FEWEST_CHANGES = 8
# The error of z for a pair with no estimate. Its range spans nearly every correlation.
UNKNOWN_ERROR = 1.0


class TooFewChanges(ValueError):
    """No two entities have enough weekly changes in common for a correlation."""


def steady_correlation(pd_history: ArrayLike) -> UncertainCorrelation:
    """The correlations of the weekly changes in N⁻¹(1 - PD), with their errors.

    Each entity's changes are replaced by their normal scores, so that no one week decides. Their
    weights fade with age, so that nothing jumps when a week leaves. Each pair uses the weeks that
    both have, and takes the mean correlation unless both moved in eight of them.

    Parameters
    ----------
    pd_history
        Weekly PDs by entities, the latest last, with NaN for a gap. The last 261 are used.

    Examples
    --------
    >>> import numpy as np
    >>> moves = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 261)
    >>> steady = steady_correlation(0.02 * np.exp(0.03 * moves.cumsum(axis=0)))
    >>> round(float(steady.matrix[0, 1]), 1), round(float(steady.errors[0, 1]), 2)
    (0.6, 0.08)
    """
    history = np.array(pd_history, dtype=float)
    if history.ndim != 2 or not history.size:
        raise ValueError(f"pd_history has shape {history.shape}; give weeks by entities.")
    valid = np.isnan(history) | ((history > 0) & (history < 1))
    require("pd_history", history, valid, "give fractions strictly between 0 and 1, or NaN")
    changes = np.diff(default_thresholds(history[-STEADY_WEEKS - 1 :]), axis=0)
    # Changes that differ only by rounding are ties, whatever the processor.
    changes = changes.round(10)
    scores = np.column_stack([_normal_scores(column) for column in changes.T])
    fading = 0.5 ** (np.arange(len(scores))[::-1] / HALF_LIFE)
    rows = [_against_all(own, scores, fading) for own in scores.T]
    sample, variances = (np.array(part) for part in zip(*rows, strict=True))
    moved = 1.0 * (np.abs(changes) > 0)
    unknown = moved.T @ moved < FEWEST_CHANGES
    sample[unknown] = variances[unknown] = np.nan
    np.fill_diagonal(sample, 1)
    if len(sample) > 1 and np.isfinite(sample).sum() == len(sample):
        raise TooFewChanges(f"No two columns of pd_history share {FEWEST_CHANGES} weekly changes.")
    errors = np.fmin(np.sqrt(variances * _serial_factors(scores, fading)), UNKNOWN_ERROR)
    return without_noise(sample, errors)


def _normal_scores(changes: Floats) -> Floats:
    ranked = np.sort(changes[~np.isnan(changes)])
    ranks = (np.searchsorted(ranked, changes) + np.searchsorted(ranked, changes, "right") + 1) / 2
    return np.where(np.isnan(changes), np.nan, special.ndtri(ranks / (len(ranked) + 1)))


@np.errstate(divide="ignore", invalid="ignore")
def _against_all(own: Floats, scores: Floats, fading: Floats) -> tuple[Floats, Floats]:
    """Return one entity's correlation with each entity, and the variance of its z."""
    weights = fading[:, None] * ~np.isnan(own[:, None] + scores)
    weights /= weights.sum(axis=0)

    def standardised(values: Floats) -> Floats:
        centred = np.nan_to_num(values) - (weights * np.nan_to_num(values)).sum(axis=0)
        deviation = np.sqrt((weights * centred**2).sum(axis=0))
        return np.asarray(centred / np.where(deviation > 1e-9, deviation, np.nan))

    x, y = standardised(own[:, None]), standardised(scores)
    found = (weights * x * y).sum(axis=0)
    # Each week's pull on z shows the error under fat tails. A normal sample's is the least allowed.
    pulls = (x * y - found * (x * x + y * y) / 2) / np.maximum(1 - found**2, 1e-6)
    observations = 1 / (weights**2).sum(axis=0)
    inflation = np.maximum(observations * ((weights * pulls) ** 2).sum(axis=0), 1)
    return found, inflation / np.maximum(observations - 3, 1)


def _serial_factors(scores: Floats, fading: Floats) -> Floats:
    """Return how much autocorrelated changes raise each pair's variance (Bartlett, 1935)."""
    weighted = np.nan_to_num(scores) * np.sqrt(fading)[:, None]
    lagged = (weighted[1:] * weighted[:-1]).sum(axis=0)
    own = lagged / np.maximum((weighted**2).sum(axis=0), 1e-12)
    both = np.clip(np.outer(own, own), 0, 0.9)
    return np.asarray((1 + both) / (1 - both))
