"""Changing single settings, as `--set contagion.lgd=0.5` does, without touching the file."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from prudens.schemas.errors import PrudensError
from prudens.schemas.names import suggestion
from prudens.schemas.settings import Settings
from prudens.schemas.settings.describe import headings
from prudens.schemas.settings.section import Section

# A shell takes quotes away, so a part of a key may have spaces without them.
_PART = r"""\s*(?:"([^"]+)"|'([^']+)'|([^.="'\s][^.=]*?))\s*"""
_KEY = rf"{_PART}(?:\.{_PART})*"


@dataclass(frozen=True)
class Override:
    path: tuple[str, ...]
    value: Any

    @classmethod
    def of(cls, key: str, value: Any) -> "Override":
        if not re.fullmatch(_KEY, key):
            raise PrudensError(f"'{key}' is not a setting's name, such as contagion.lgd.")
        return cls(tuple(map("".join, re.findall(rf"{_PART}(?:\.|$)", key))), value)

    @classmethod
    def parse(cls, text: str) -> "Override":
        """Read `KEY=VALUE`. The value is TOML, in which bare words count as text."""
        if not (found := re.fullmatch(rf"(?P<key>{_KEY})=(?P<value>.*)", text, re.DOTALL)):
            raise PrudensError(f"'{text}' is not KEY=VALUE, such as contagion.lgd=0.5.")
        return cls.of(found["key"], _value(found["value"].strip()))


def overridden(
    given: Mapping[str, Any], changes: Sequence[Override], current: Settings, origin: str
) -> dict[str, Any]:
    """Return a settings file's content with changes applied. `current` is its parsed form."""
    changed = deepcopy(dict(given))
    for change in changes:
        table, effective = changed, current
        for depth, name in enumerate(change.path[:-1], 1):
            effective = getattr(effective, name, None)  # type: ignore[assignment]
            # One entry of a setting such as `stability.limits` leaves its default's others.
            table = table.setdefault(name, dict(effective) if isinstance(effective, dict) else {})
            if not isinstance(table, dict) or isinstance(effective, list):
                whole = ".".join(change.path[:depth])
                raise PrudensError(f"In {origin}, {whole} is not a table. Set it as a whole.")
        name, value = change.path[-1], deepcopy(change.value)
        is_model = table is changed and isinstance(getattr(current, name, None), Section)
        table[name] = table.get(name, {}) | value if is_model and isinstance(value, dict) else value
    return changed


def refuse_unknown(changes: Sequence[Override], current: Settings, origin: str) -> None:
    """Refuse a key that names no setting, offering the nearest in whichever table it is."""
    tables = [heading for heading in headings(type(current)) if not heading.entry]
    known = [f"{each.path}.{one.name}".lstrip(".") for each in tables for one in each.settings]
    for change in changes:
        key = ".".join(change.path)
        if any(f"{key}.".startswith(f"{name}.") or name.startswith(f"{key}.") for name in known):
            continue
        namesakes = [name for name in known if name.rpartition(".")[2] == change.path[-1]]
        hint = f"Did you mean {' or '.join(map(repr, namesakes))}?"
        if not namesakes:
            siblings = [name for name in known if name.startswith(f"{change.path[0]}.")]
            hint = suggestion(key, siblings or known)
        raise PrudensError(f"In {origin}, {key} is no setting. {hint}")


def _value(text: str) -> Any:
    with suppress(tomllib.TOMLDecodeError):
        if len(read := tomllib.loads(f"value = {text}")) == 1:
            return read["value"]
    if listed := re.fullmatch(r"\[([^\[\]{}]*)\]", text):
        return [_value(item.strip()) for item in listed[1].split(",") if item.strip()]
    if text.startswith(("[", "{", '"', "'")):
        raise PrudensError(
            f"{text} is not a TOML value. Close its brackets and quotes, and put the whole of "
            "KEY=VALUE in single quotes, so that the shell keeps those within it."
        )
    return text
