"""A series of PDs, and frames' columns as the arrays that the library takes."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from prudens.models._arrays import Flags, Floats
from prudens.models.merton import KendallMatrix
from prudens.models.merton.days import Days, latest, pick
from prudens.models.merton.history import History, Status
from prudens.schemas.notes import Note
from prudens.system.markets import notes as reasons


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


@dataclass(frozen=True)
class QuotedPds:
    """Each entity's one-year PDs from each source. A spread of zero is no quote."""

    cds: dict[str, PdSeries]
    supplied: dict[str, PdSeries]


@dataclass(frozen=True)
class MertonEstimate:
    """A listed entity's history, which ends on the run's date even if that is no trading day."""

    history: History
    # Of the run's date.
    balance_day: np.datetime64
    debt_is_split: bool
    price_moved_on: date | None
    # Every daily return up to the run's date.
    returns: Floats

    @property
    def solved(self) -> Flags:
        return np.asarray(self.history.status == Status.SOLVED)


DATASET_OF = {"merton": "equity_prices", "cds": "cds_spreads", "supplied": "entity_pds"}
AGE_SETTING = {"cds": "max_quote_age_days", "supplied": "max_supplied_age_days"}


@dataclass(frozen=True)
class PdSources:
    """The PDs from share prices, from CDS quotes and as supplied, as of one day."""

    as_of: date
    listed: dict[str, MertonEstimate]
    # By source, and then by entity.
    series: dict[str, dict[str, PdSeries]]
    max_age_days: dict[str, int]

    def of(self, entity: str, first: str) -> list[PdSeries]:
        """Return the entity's series, current or not, in order of preference."""
        order = sorted(self.series, key=lambda source: source != first)
        return [self.series[source][entity] for source in order if entity in self.series[source]]

    def current(self, entity: str, first: str) -> PdSeries | None:
        return next((s for s in self.of(entity, first) if self.is_current(entity, s)), None)

    def is_current(self, entity: str, series: PdSeries) -> bool:
        today, listed = as_days([self.as_of]), self.listed.get(entity)
        if series.source == "merton":
            return bool(series.days[-1] == today[0])
        # A PD from before the shares stopped trading knows nothing of why they stopped.
        stopped_on = listed and listed.history.status[-1] == Status.STALE and listed.price_moved_on
        if stopped_on and series.days[-1].item() < stopped_on:
            return False
        return not np.isnan(series.on(today, self.max_age_days[series.source])[0])

    def stale_quote_notes(self, entity: str) -> list[Note]:
        return [
            reasons.STALE_QUOTED_PD.note(
                entity, dataset=DATASET_OF[source], day=series.days[-1].item(), setting=setting
            )
            for source, setting in AGE_SETTING.items()
            if (series := self.series[source].get(entity))
        ]


@dataclass(frozen=True)
class Correlations:
    """The matrices of the counterparties that have a current PD, in order of name."""

    kendall: KendallMatrix
    copula: Floats
