"""What the estimation ranges share."""

import numpy as np
from scipy import special

from prudens.models._arrays import Floats

CONFIDENCE = 0.9
# The chances of falling below its lower end and below its upper end.
ENDS = ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)
# How far each end is from the middle, in standard errors of a normal estimate.
DEVIATIONS = float(special.ndtri(ENDS[1]))


def persistence(series: Floats) -> float:
    """Return the columns' mean autocorrelation, less the bias of a short series.

    The first-order bias is Kendall's (1954). It is held from 0 to 1, and is 1 if the series are
    too short to tell.
    """
    count, centred = len(series), series - series.mean(axis=0)
    squares = np.maximum((centred**2).sum(axis=0), np.finfo(float).tiny)
    found = ((centred[1:] * centred[:-1]).sum(axis=0) / squares).mean()
    return float(np.clip((count * found + 1) / (count - 5), 0, 1)) if count > 5 else 1.0


def variance_limits(freedom: float) -> Floats:
    """Return the limits of a variance as multiples of its estimate, by the chi-square law."""
    return np.asarray(freedom / special.chdtri(freedom, ENDS))
