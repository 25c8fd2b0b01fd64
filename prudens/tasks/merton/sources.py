"""Every entity's PDs from each source, and the choice between them."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from prudens.models.merton.history import Status
from prudens.schemas.reasons import merton as reasons
from prudens.tasks.context import Context
from prudens.tasks.merton.listed import listed_entities
from prudens.tasks.merton.series import PdSeries, as_days, as_floats
from prudens.tasks.quoted_pds import cds_pds, supplied_pds

DATASET_OF = {"merton": "equity_prices", "cds": "cds_spreads", "supplied": "entity_pds"}
_AGE_SETTING = {"cds": "max_quote_age_days", "supplied": "max_supplied_age_days"}


class Sources:
    def __init__(self, context: Context, only: Collection[str] | None = None) -> None:
        self._context = context
        settings = context.settings.merton
        self.listed = listed_entities(context, only)
        self.quoted = {
            "cds": _quoted("cds", cds_pds(context), settings.max_quote_age_days),
            "supplied": _quoted("supplied", supplied_pds(context), settings.max_supplied_age_days),
        }
        self.merton = {
            entity: PdSeries(
                "merton",
                one.history.days[one.solved],
                one.history.solution.pd[one.solved],
                -one.history.solution.distance_to_default[one.solved],
                settings.max_quote_age_days,
            )
            for entity, one in self.listed.items()
            if one.solved.any()
        }

    def of(self, entity: str, first: str) -> list[PdSeries]:
        """The entity's series, current or not, in order of preference."""
        by_source = {"merton": self.merton, **self.quoted}
        order = sorted(by_source, key=lambda source: source != first)
        return [by_source[source][entity] for source in order if entity in by_source[source]]

    def current(self, entity: str, first: str) -> PdSeries | None:
        return next((s for s in self.of(entity, first) if self.is_current(entity, s)), None)

    def is_current(self, entity: str, series: PdSeries) -> bool:
        today, listed = np.datetime64(self._context.as_of, "D"), self.listed.get(entity)
        if series.source == "merton":
            return bool(series.days[-1] == today)
        # A PD from before the shares stopped trading knows nothing of why they stopped.
        stopped_on = listed and listed.history.status[-1] == Status.STALE and listed.price_moved_on
        if stopped_on and series.days[-1].item() < stopped_on:
            return False
        return bool(today - series.days[-1] <= np.timedelta64(series.max_age_days, "D"))

    def note_stale_quotes(self, entity: str) -> None:
        for source, setting in _AGE_SETTING.items():
            if series := self.quoted[source].get(entity):
                dataset, day = DATASET_OF[source], series.days[-1].item()
                self._context.note(
                    reasons.STALE_QUOTED_PD.note(entity, dataset=dataset, day=day, setting=setting)
                )


def _quoted(source: str, wide: pd.DataFrame, max_age_days: int) -> dict[str, PdSeries]:
    days, found = as_days(wide.index), {}
    for entity, column in wide.items():
        pds = as_floats(column)
        known = ~np.isnan(pds)
        found[str(entity)] = PdSeries(source, days[known], pds[known], pds[known], max_age_days)
    return found
