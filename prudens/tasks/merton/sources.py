"""Every entity's PDs from each source, and which of them is current."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from prudens.engine.context import Context
from prudens.models.merton.history import Status
from prudens.schemas.notes import Note
from prudens.tasks.merton import notes as reasons
from prudens.tasks.merton.listed import Listed, listed_entities
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.shared.products import QUOTED_PDS
from prudens.tasks.shared.series import PdSeries, as_days

DATASET_OF = {"merton": "equity_prices", "cds": "cds_spreads", "supplied": "entity_pds"}
_AGE_SETTING = {"cds": "max_quote_age_days", "supplied": "max_supplied_age_days"}


@dataclass(frozen=True)
class Sources:
    """The PDs from share prices, from CDS quotes and as supplied, as of one day."""

    as_of: date
    listed: dict[str, Listed]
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
            for source, setting in _AGE_SETTING.items()
            if (series := self.series[source].get(entity))
        ]


def current_pds(context: Context) -> Sources:
    settings, quoted = context.section(MertonSettings), context.use(QUOTED_PDS)
    listed = listed_entities(context)
    from_shares = {
        entity: PdSeries(
            "merton",
            one.history.days[one.solved],
            one.history.solution.pd[one.solved],
            -one.history.solution.distance_to_default[one.solved],
        )
        for entity, one in listed.items()
        if one.solved.any()
    }
    series = {"merton": from_shares, "cds": quoted.cds, "supplied": quoted.supplied}
    ages = {source: getattr(settings, setting) for source, setting in _AGE_SETTING.items()}
    return Sources(context.as_of, listed, series, ages | {"merton": settings.max_quote_age_days})
