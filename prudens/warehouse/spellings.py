"""Which spellings name the same bank or counterparty."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from prudens.schemas.datasets import ENTITIES, EVENTS
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold


@dataclass(frozen=True)
class Spellings:
    by_fold: Mapping[str, str]
    aliases: frozenset[str]
    # Entities that became another's alias on a day, each with that day and that other.
    taken_over: Mapping[str, tuple[date, str]]

    def entity(self, spelling: str) -> str:
        return self.by_fold.get(fold(spelling), spelling)

    def takeovers(self, spelling: str) -> list[tuple[date, str]]:
        """Return each day from which a spelling names another entity, with that entity."""
        names, since, found = [self.entity(spelling)], date.min, []
        while (step := self.taken_over.get(names[-1])) and step[1] not in names:
            since = max(since, step[0])
            found.append((since, step[1]))
            names.append(step[1])
        return found

    def entity_on(self, spelling: str, day: date) -> str:
        later = [entity for since, entity in self.takeovers(spelling) if since <= day]
        return later[-1] if later else self.entity(spelling)


def resolve_spellings(
    listed: Iterable[tuple[str, date | None, str | None]],
    first_seen: Iterable[tuple[date, str, str]],
) -> Spellings:
    """Name each entity as `entities` does, or else by its earliest spelling.

    `listed` holds (entity, date, aliases), and `first_seen` (date, spelling, dataset). Taking the
    earliest keeps later rows from renaming the past.
    """
    listed, first_seen = list(listed), sorted(first_seen)
    by_fold: dict[str, str] = {}
    for entity, _, _ in listed:
        by_fold.setdefault(fold(entity), entity)
    pairs = [
        (day, alias, by_fold[fold(entity)])
        for entity, day, others in listed
        for alias in filter(None, map(str.strip, re.split("[;|]", others or "")))
    ]
    seen_as = defaultdict(list)
    for seen, spelling, dataset in first_seen if any(day for day, _, _ in pairs) else []:
        seen_as[fold(spelling)].append((seen, dataset))
    later = []
    for day, alias, entity in sorted(pairs, key=lambda pair: pair[0] or date.min):
        if day and _was_separate(alias, entity, day, by_fold, seen_as):
            later.append((day, alias, entity))
        elif (taken := by_fold.setdefault(fold(alias), entity)) != entity:
            raise PrudensError(
                f"In entities, '{alias}' names both '{taken}' and '{entity}'. Keep it for one of "
                "them or, if one took the other over, give the row a date."
            )
    for spelling in (*(name for _, name, _ in first_seen), *(alias for _, alias, _ in later)):
        by_fold.setdefault(fold(spelling), spelling)
    taken_over = {by_fold[fold(alias)]: (day, entity) for day, alias, entity in reversed(later)}
    return Spellings(by_fold, frozenset(alias for _, alias, _ in pairs), taken_over)


def _was_separate(
    alias: str,
    entity: str,
    day: date,
    by_fold: Mapping[str, str],
    seen_as: Mapping[str, list[tuple[date, str]]],
) -> bool:
    """Tell whether a dated alias was an entity of its own, rather than a former name or a ticker.

    It was if it is listed itself, has an event, or had rows in one dataset beside the entity.
    """
    if (known := by_fold.get(fold(alias))) is not None:
        return known != entity and fold(known) == fold(alias)
    own = (name for name, named in by_fold.items() if named == entity)
    beside = {dataset for name in own for seen, dataset in seen_as.get(name, []) if seen < day}
    return any(
        dataset == EVENTS.name or (seen < day and dataset in beside - {ENTITIES.name})
        for seen, dataset in seen_as.get(fold(alias), [])
    )
