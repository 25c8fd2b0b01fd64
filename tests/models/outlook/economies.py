"""Synthetic economies whose parameters are known. None is drawn from the outlook's own model."""

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr, ndtri

PDS = np.array([0.005, 0.02, 0.08])


def autoregression(random, count, persistence):
    """A stationary series of variance 1."""
    shocks = random.standard_normal(count) * np.sqrt(1 - persistence**2)
    shocks[0] = random.standard_normal()
    return lfilter([1], [1, -persistence], shocks)


def vasicek_cohorts(random, years, months, persistence, correlation):
    """Periods by ratings: the true default rates under one normal factor that persists."""
    factor = autoregression(random, years * 12 // months, persistence ** (months / 12))[:, None]
    yearly = ndtr((ndtri(PDS) + np.sqrt(correlation) * factor) / np.sqrt(1 - correlation))
    return 1 - (1 - yearly) ** (months / 12)
