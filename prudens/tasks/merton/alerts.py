"""Early warning on the level of a PD, on its rise, and on the agency rating."""

from typing import Any

import numpy as np

from prudens.engine.context import Context
from prudens.models.merton.warning import earlier_pds, rose, spells
from prudens.schemas.notes import Note, listing
from prudens.schemas.ratings import notch
from prudens.schemas.results.common import WORDING
from prudens.tasks.merton import notes as reasons
from prudens.tasks.merton.book import Book
from prudens.tasks.merton.claims import agency_ratings
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.merton.sources import Sources
from prudens.tasks.merton.tables import EARLY_WARNING_HISTORY, EARLY_WARNINGS
from prudens.tasks.shared.series import PdSeries, years_before

_Rows = list[dict[str, Any]]


def write_alerts(context: Context, sources: Sources, book: Book) -> None:
    """Watch each listed entity and counterparty, by its Merton PD where it has a current one."""
    counterparties = set(book.claims["entity"])
    watched = sorted(counterparties | set(sources.listed))
    standing: _Rows = []
    past: _Rows = []
    for entity in watched:
        current = sources.current(entity, "merton")
        if series := current or next(iter(sources.of(entity, "merton")), None):
            alerts, history = _pd_alerts(context, sources, entity, series)
            standing += alerts
            past += history
    # The rating floor is a rule on where to place money, not one for the supervised banks.
    supervised = context.data.entities()["supervised"].dropna()
    exempt = {entity for entity, is_so in supervised.items() if is_so} - counterparties
    standing += _rating_alerts(context, [entity for entity in watched if entity not in exempt])
    context.write(EARLY_WARNINGS, standing)
    context.write(EARLY_WARNING_HISTORY, past)


def _pd_alerts(
    context: Context, sources: Sources, entity: str, series: PdSeries
) -> tuple[_Rows, _Rows]:
    settings = context.section(MertonSettings)
    lag, is_current = settings.alert_change_days, sources.is_current(entity, series)
    earlier = earlier_pds(series.days, series.pds, lag, sources.max_age_days[series.source])
    kept = series.days >= years_before(context.as_of, settings.history_years)
    kept[-1] |= is_current
    days, pds, earlier = series.days[kept], series.pds[kept], earlier[kept]
    alerted = {
        "level": pds >= settings.alert_pd,
        "change": rose(pds, earlier, settings.alert_change_ratio, settings.alert_change_rise),
    }
    standing, past = [], []
    for kind, flags in alerted.items():
        about = {"entity": entity, "kind": kind, "source": series.source}
        for spell in spells(days, pds, flags, lag):
            first_day, active = days[spell.first].item(), is_current and spell.last == len(days) - 1
            past.append(
                about
                | {"first_day": first_day, "last_day": days[spell.last].item(), "active": active}
                | {"first_pd": pds[spell.first], "peak_pd": spell.peak_pd}
            )
            if active:
                reason = reasons.LEVEL_ALERT if kind == "level" else reasons.CHANGE_ALERT
                note = reason.note(
                    entity, pd=pds[-1], earlier=earlier[-1], days=lag, threshold=settings.alert_pd
                )
                before = earlier[-1] if kind == "change" else np.nan
                now = {"since": first_day, "pd": pds[-1], "earlier_pd": before}
                standing.append(about | now | _wording(note))
    return standing, past


def _rating_alerts(context: Context, entities: list[str]) -> _Rows:
    threshold, ratings = context.section(MertonSettings).alert_rating, agency_ratings(context)
    alerts, unknown = [], []
    for entity in (entity for entity in entities if entity in ratings):
        rating = ratings[entity]
        if (place := notch(rating)) is None:
            unknown.append(f"{entity} ({rating})")
        elif place > (notch(threshold) or 0):
            note = reasons.RATING_ALERT.note(entity, rating=rating, threshold=threshold)
            alerts.append({"entity": entity, "kind": "rating", "rating": rating} | _wording(note))
    if unknown:
        context.note(reasons.UNKNOWN_RATING.note("entities", names=listing(unknown)))
    return alerts


def _wording(note: Note) -> dict[str, str]:
    return {column: getattr(note, column) for column in WORDING}
