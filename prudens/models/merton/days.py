"""Looking back from a day to what was known on it."""

import numpy as np
from numpy.typing import NDArray

from prudens.models._arrays import Floats, Ints

Days = NDArray[np.datetime64]


def latest(days: Days, on: Days, max_age_days: int | None = None) -> Ints:
    """Return the index of the last of the sorted `days` that is not after each of `on`, or -1."""
    index = np.searchsorted(days, on, side="right") - 1
    if max_age_days is not None and len(days):
        index[on - days[index] > np.timedelta64(max_age_days, "D")] = -1
    return index


def pick(values: Floats, index: Ints) -> Floats:
    """Return `values[index]`, with NaN for -1."""
    return np.append(values, np.nan)[index]


def pick_days(days: Days, index: Ints) -> Days:
    """Return `days[index]`, with NaT for -1."""
    return np.append(days, np.datetime64("NaT", "D"))[index]


def latest_published(dated: Days, published: Days, on: Days) -> Ints:
    """Return the index of the last of the sorted `dated` published by each of `on`, or -1.

    An old statement that comes out late does not displace a newer one.
    """
    known = np.maximum(published, dated)
    order = np.argsort(known, kind="stable")
    newest = np.append(np.maximum.accumulate(order), -1)
    return newest[latest(known[order], on)]
