"""A series of PDs, and frames' columns as the arrays that the library takes."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from prudens.models._arrays import Floats
from prudens.models.merton.days import Days, latest, pick


@dataclass(frozen=True)
class PdSeries:
    """One entity's PDs from one source."""

    source: str
    days: Days
    pds: Floats
    # Ranks as the PDs do, without the ties that a PD rounded to 0 or 1 would make.
    risk: Floats

    @property
    def moved_on(self) -> date:
        """The last day on which the PD changed."""
        day: date = self.days[np.flatnonzero(np.diff(self.pds, prepend=np.nan))[-1]].item()
        return day

    def on(self, days: Days, max_age_days: int) -> Floats:
        """Return the PD that is current on each day: the last one, or NaN if that is too old.

        This is the one rule for a current PD. Each model's settings say how old it may be.
        """
        return pick(self.pds, latest(self.days, days, max_age_days))


def as_days(values: "pd.Series[pd.Timestamp] | pd.Index[pd.Timestamp] | list[date]") -> Days:
    return np.asarray(values, "datetime64[D]")


def as_floats(values: "pd.Series[float]") -> Floats:
    return np.asarray(values.to_numpy(float, na_value=np.nan), np.float64)


def years_before(day: date, years: float) -> np.datetime64:
    return np.datetime64(day, "D") - np.timedelta64(round(365.25 * years), "D")
