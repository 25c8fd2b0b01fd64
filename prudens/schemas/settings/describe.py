"""The settings in words, for the manual and for `prudens settings`."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from pydantic_core import to_jsonable_python

from prudens.schemas.settings import Settings
from prudens.schemas.settings.scenario import Scenario
from prudens.schemas.settings.section import Section


@dataclass(frozen=True)
class Setting:
    name: str
    doc: str
    # As TOML; None where there is no default.
    default: str | None
    required: bool


@dataclass(frozen=True)
class Heading:
    # Such as "credit"; empty at the top of the file.
    path: str
    doc: str
    settings: list[Setting]
    # Whether it describes the entries of a list or dict, which the user names and repeats.
    entry: bool


def headings(section: type[Section], path: str = "", entry: bool = False) -> Iterator[Heading]:
    settings, below = [], list[Heading]()
    # The models' tables come before the project's own, which few users change.
    for name in sorted(section.model_fields, key=lambda n: not path and n in Settings.model_fields):
        field = section.model_fields[name]
        inner = _section_within(field.annotation)
        # A model's own scenarios take the keys of `[scenarios]`, which are listed once.
        if inner and not (path and inner is Scenario):
            is_entry = entry or inner is not field.annotation
            below += headings(inner, f"{path}.{name}".lstrip("."), is_entry)
        if inner is not field.annotation:
            default = None if field.is_required() else field.get_default(call_default_factory=True)
            shown = None if default is None else as_toml(to_jsonable_python(default))
            doc = " ".join((field.description or "").split())
            settings.append(Setting(field.alias or name, doc, shown, field.is_required()))
    yield Heading(path, " ".join((section.__doc__ or "").split()), settings, entry)
    yield from below


def _section_within(annotation: Any) -> type[Section] | None:
    if get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, Section) else None
    return next(filter(None, map(_section_within, get_args(annotation))), None)


def as_toml(value: object) -> str:
    if isinstance(value, dict) and value:
        pairs = (
            f"{_key(key)} = {as_toml(inner)}" for key, inner in value.items() if inner is not None
        )
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z_]\w*", key, re.ASCII) else json.dumps(key)
