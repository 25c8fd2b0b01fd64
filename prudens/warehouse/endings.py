"""Who has ceased to exist by a date, and who now holds their business."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import pandas as pd

from prudens.warehouse.layers import Snapshot
from prudens.warehouse.spellings import Spellings

# Not an event: `entities` marked the bank as supervised, and from a later date as not.
UNSUPERVISED = "unsupervised"


@dataclass(frozen=True)
class Ending:
    # The first day on which the entity no longer exists.
    day: date
    event: str
    successor: str | None = None

    @property
    def absorber(self) -> str | None:
        """Who takes over its whole balance sheet. A failed bank's buyer takes only a part."""
        return self.successor if self.event == "merger" else None


def find_endings(
    events: pd.DataFrame, entities: pd.DataFrame, spellings: Spellings
) -> dict[str, Ending]:
    """Return each entity's first ending: an event, a dated alias, or the end of its supervision."""
    found: dict[str, Ending] = {}
    marks = entities.dropna(subset="supervised").sort_values("date", na_position="first")
    ever = set(marks["entity"][marks["supervised"].astype(bool)])
    for entity, day, supervised in marks[["entity", "date", "supervised"]].itertuples(index=False):
        if supervised:
            found.pop(entity, None)
        elif entity in ever and not pd.isna(day):
            found.setdefault(entity, Ending(day.date(), UNSUPERVISED))
    found |= {name: Ending(day, "merger", to) for name, (day, to) in spellings.taken_over.items()}
    rows = events.sort_values("date", ascending=False)[["entity", "date", "event", "successor"]]
    for entity, day, event, successor in rows.itertuples(index=False):
        # Where an alias makes the two one entity, nothing has ended.
        if successor != entity:
            found[entity] = Ending(day.date(), event, None if pd.isna(successor) else successor)
    return found


def successions(ended: Mapping[str, Ending], entity: str) -> list[Ending]:
    """Return an entity's ending, that of its successor, and so on."""
    found, seen = [], set()
    while entity not in seen and (ending := ended.get(entity)):
        found.append(ending)
        seen.add(entity)
        entity = ending.successor or entity
    return found


def absorbed_by(ended: Mapping[str, Ending]) -> dict[str, str]:
    """Return, for each entity that has merged, the last that absorbed it or its absorber."""
    found = {}
    for entity in ended:
        for ending in successions(ended, entity):
            if not ending.absorber:
                break
            found[entity] = ending.absorber
    return found


def holders(ended: Mapping[str, Ending], latest: Mapping[str, date]) -> dict[Snapshot, str]:
    """Return each latest snapshot that still counts, with the bank that now holds it.

    An absorbed bank's is its successor's, until the successor reports for a date since the merger.
    """

    def holder(reporter: str, day: date) -> str | None:
        for ending in successions(ended, reporter):
            if ending.event == UNSUPERVISED and day >= ending.day:
                break
            if not ending.absorber or latest.get(ending.absorber, date.min) >= ending.day:
                return None
            reporter = ending.absorber
        return reporter

    return {each: name for each in latest.items() if (name := holder(*each))}
