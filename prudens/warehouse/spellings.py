"""Which spellings name the same bank or counterparty."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold


@dataclass(frozen=True)
class Spellings:
    by_fold: Mapping[str, str]
    aliases: frozenset[str]

    def entity(self, spelling: str) -> str:
        return self.by_fold.get(fold(spelling), spelling)


def resolve_spellings(
    listed: Iterable[tuple[str, str | None]], first_seen: Iterable[tuple[date, str]]
) -> Spellings:
    """Name each entity as `entities` does, or else by its earliest spelling.

    `listed` holds (entity, aliases). Taking the earliest keeps later rows from renaming the past.
    """
    listed = list(listed)
    by_fold: dict[str, str] = {}
    for entity, _ in listed:
        by_fold.setdefault(fold(entity), entity)
    aliases = set()
    for spelling, others in listed:
        entity = by_fold[fold(spelling)]
        for alias in filter(None, map(str.strip, re.split("[;|]", others or ""))):
            if (taken := by_fold.setdefault(fold(alias), entity)) != entity:
                raise PrudensError(
                    f"In entities, '{alias}' names both '{taken}' and '{entity}'. "
                    "Keep it for one of them."
                )
            aliases.add(alias)
    for _, spelling in sorted(first_seen):
        by_fold.setdefault(fold(spelling), spelling)
    return Spellings(by_fold, frozenset(aliases))
