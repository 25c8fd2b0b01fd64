"""Early warning on the level of a PD, on its rise, and on the agency rating."""

from typing import Any

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.merton.days import Days, latest, pick
from prudens.models.merton.warning import earlier_pds, rose, spells
from prudens.schemas.notes import Note, listing
from prudens.schemas.ratings import notch
from prudens.schemas.results.common import WORDING
from prudens.system.claims.counterparties import Book
from prudens.system.markets.pds import PdSeries, PdSources, years_before
from prudens.system.markets.ratings import agency_ratings, is_withdrawn
from prudens.tasks.merton import notes as reasons
from prudens.tasks.merton.settings import MertonSettings
from prudens.tasks.merton.tables import EARLY_WARNING_HISTORY, EARLY_WARNINGS

_Rows = list[dict[str, Any]]


def write_alerts(context: Context, sources: PdSources, book: Book) -> None:
    """Watch each listed entity and counterparty, by whichever of its PDs is worse."""
    counterparties = set(book.claims["entity"])
    watched = sorted(counterparties | set(sources.listed))
    standing: _Rows = []
    past: _Rows = []
    for entity in watched:
        if series := sources.of(entity, "merton"):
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
    context: Context, sources: PdSources, entity: str, series: list[PdSeries]
) -> tuple[_Rows, _Rows]:
    """Return an entity's standing alerts and its spells. A day is in alert if any source is."""
    settings = context.section(MertonSettings)
    lag = settings.alert_change_days
    current = [sources.is_current(entity, each) for each in series]
    days = np.unique(np.concatenate([each.days for each in series]))
    kept = days >= years_before(context.as_of, settings.history_years)
    kept[-1] |= any(current)
    days = days[kept]
    # Each is sources by days.
    pds, earlier = np.stack(
        [_now_and_before(each, days, lag, sources.max_age_days[each.source]) for each in series],
        axis=1,
    )
    alerted = {
        "level": pds >= settings.alert_pd,
        "change": rose(pds, earlier, settings.alert_change_ratio, settings.alert_change_rise),
    }
    standing, past = [], []
    for kind, flags in alerted.items():
        in_alert = np.where(flags, pds, -1.0)
        worst, highest = in_alert.argmax(axis=0), in_alert.max(axis=0)
        for spell in spells(days, highest, flags.any(axis=0), lag):
            live = np.where(current, in_alert[:, spell.last], -1.0)
            active = bool(spell.last == len(days) - 1 and live.max() >= 0)
            source = int(live.argmax() if active else worst[spell.last])
            about = {"entity": entity, "kind": kind, "source": series[source].source}
            first_day = days[spell.first].item()
            past.append(
                about
                | {"first_day": first_day, "last_day": days[spell.last].item(), "active": active}
                | {"first_pd": highest[spell.first], "peak_pd": spell.peak_pd}
            )
            if active:
                pd, before = pds[source, -1], earlier[source, -1]
                reason = reasons.LEVEL_ALERT if kind == "level" else reasons.CHANGE_ALERT
                note = reason.note(
                    entity, pd=pd, earlier=before, days=lag, threshold=settings.alert_pd
                )
                now = {
                    "since": first_day,
                    "pd": pd,
                    "earlier_pd": before if kind == "change" else None,
                }
                standing.append(about | now | _wording(note))
    return standing, past


def _now_and_before(series: PdSeries, days: Days, lag: int, max_age_days: int) -> Floats:
    """Return two rows by day: the current PD, and the PD of `lag` days before that one."""
    places = latest(series.days, days, max_age_days)
    before = earlier_pds(series.days, series.pds, lag, max_age_days)
    return np.array([pick(series.pds, places), pick(before, places)])


def _rating_alerts(context: Context, entities: list[str]) -> _Rows:
    threshold = context.section(MertonSettings).alert_rating
    ratings = agency_ratings(context.data).current
    alerts, unknown = [], []
    for entity in (entity for entity in entities if entity in ratings):
        rating = ratings[entity]
        if is_withdrawn(rating):
            note = reasons.RATING_WITHDRAWN.note(entity)
            alerts.append({"entity": entity, "kind": "rating", "rating": rating} | _wording(note))
        elif (place := notch(rating)) is None:
            unknown.append(f"{entity} ({rating})")
        elif place > (notch(threshold) or 0):
            note = reasons.RATING_ALERT.note(entity, rating=rating, threshold=threshold)
            alerts.append({"entity": entity, "kind": "rating", "rating": rating} | _wording(note))
    if unknown:
        context.note(reasons.UNKNOWN_RATING.note("entities", names=listing(unknown)))
    return alerts


def _wording(note: Note) -> dict[str, str]:
    return {column: getattr(note, column) for column in WORDING}
