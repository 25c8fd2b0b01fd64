"""Whether chains of draws have mixed, by the ranks of their halves (Vehtari and others, 2021)."""

import numpy as np
from scipy.special import ndtri

from prudens.models._arrays import Floats


def mixing(draws: Floats) -> tuple[float, float]:
    """Return R-hat and the effective number of `draws`, which are chains by steps.

    R-hat is 1 if every half of a chain looks like the others, and higher if not.
    """
    steps = draws.shape[1] // 2
    halves = np.vstack([draws[:, :steps], draws[:, -steps:]])
    ranked = np.sort(halves, axis=None)
    if ranked[0] == ranked[-1]:
        return 1.0, float(draws.size)
    ranks = (np.searchsorted(ranked, halves) + np.searchsorted(ranked, halves, "right") + 1) / 2
    scores = ndtri((ranks - 3 / 8) / (halves.size + 1 / 4))
    centred = scores - scores.mean(axis=1, keepdims=True)
    within = (centred**2).mean() * steps / (steps - 1)
    overall = (centred**2).mean() + scores.mean(axis=1).var(ddof=1)

    def correlation(lag: int) -> float:
        covariance = (centred[:, lag:] * centred[:, : steps - lag]).sum() / halves.size
        return float(1 - (within - covariance) / overall) if lag else 1.0

    # Geyer's rule: add pairs of autocorrelations while they are positive, and never rising.
    time, pair = -1.0, np.inf
    for lag in range(0, steps - 1, 2):
        if (pair := min(pair, correlation(lag) + correlation(lag + 1))) <= 0:
            break
        time += 2 * pair
    return float(np.sqrt(overall / max(within, 1e-6))), draws.size / max(time, 1.0)
