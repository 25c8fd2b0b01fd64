"""Early warning from a history of PDs."""

from dataclasses import dataclass

import numpy as np

from prudens.models._arrays import Flags, Floats
from prudens.models.merton.days import Days, latest, pick


@dataclass(frozen=True)
class Spell:
    """A run of days in alert. `first` and `last` are positions in the history of PDs."""

    first: int
    last: int
    peak_pd: float


def earlier_pds(days: Days, pds: Floats, lag_days: int, max_age_days: int) -> Floats:
    """Return the PD that stood `lag_days` before each day; NaN if none was current."""
    return pick(pds, latest(days, days - np.timedelta64(lag_days, "D"), max_age_days))


def rose(pds: Floats, earlier: Floats, ratio: float, rise: float) -> Flags:
    """Tell on which days the PD had risen both by a ratio and by an amount.

    Both tests are needed: a PD of one in a billion doubles all the time.
    """
    return (pds >= ratio * earlier) & (pds - earlier >= rise)


def spells(days: Days, pds: Floats, alerted: Flags, pause_days: int) -> list[Spell]:
    """Return the runs of days in alert. A calm day ends one, unless it resumes in `pause_days`."""
    hits = np.flatnonzero(alerted)
    paused = (np.diff(hits) > 1) & (np.diff(days[hits]) > np.timedelta64(pause_days, "D"))
    runs = np.split(hits, np.flatnonzero(paused) + 1)
    return [Spell(int(run[0]), int(run[-1]), float(pds[run].max())) for run in runs if len(run)]
