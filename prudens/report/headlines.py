"""The figures that a model puts forward, as they go into the table `headlines`."""

import json
import pkgutil
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from prudens.report.rows import Tables
from prudens.schemas.language import Kind
from prudens.schemas.spec import ModelSpec


@dataclass(frozen=True)
class Headline:
    """A figure that is followed from one date to the next. Its `Caption` says if lower is worse.

    A model's first figure for the system as a whole stands on the report's first page.
    """

    measure: str
    kind: Kind
    value: float
    error: float | None = None
    # Empty for the system as a whole.
    subject: str = ""
    # Two values are compared only if this is the same. It may give their level and horizon.
    basis: str = ""
    # The entities that a joint measure covers.
    members: Collection[str] = ()
    # The ends of its 90% estimation range. A move within it is not told as better or worse.
    range: tuple[float, float] | None = None


def headline_rows(spec: ModelSpec, tables: Tables) -> list[dict[str, Any]]:
    """Work out a model's rows of `headlines` from its other tables."""
    found: Iterable[Headline] = (
        pkgutil.resolve_name(spec.headlines)(tables) if spec.headlines else ()
    )
    places: dict[str, int] = {}
    return [
        {
            "model": spec.name,
            "measure": each.measure,
            "subject": each.subject or None,
            "kind": each.kind,
            "value": float(each.value),
            "value_se": each.error,
            "basis": each.basis or None,
            "members": json.dumps(sorted(each.members), ensure_ascii=False)
            if each.members
            else None,
            "place": places.setdefault(each.measure, len(places) + 1),
            "value_low": each.range[0] if each.range else None,
            "value_high": each.range[1] if each.range else None,
        }
        for each in found
    ]
