"""Notes and breaches: what a run tells its reader besides the figures."""

import json
import math
import string
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from typing import Any, Literal

from prudens.schemas.language import ENGLISH, STORED_SPANISH, Language
from prudens.schemas.table import Unit

# info: how something was read or assumed. warning: a figure is absent or less sure than it
# looks. alert: someone should act. error: a model failed.
Severity = Literal["info", "warning", "alert", "error"]


# The highest `gap_rank` of a note that puts a verdict in doubt.
DECISIVE = 9


@dataclass(frozen=True)
class Note:
    severity: Severity
    subject: str
    reason: str
    message: str
    message_es: str
    # Both are absent from the notes that release 0.1.0 stored.
    message_template: str | None = None
    message_values: str | None = None


@dataclass(frozen=True)
class Breach:
    subject: str
    rule: str
    value: float
    limit: float
    unit: Unit
    message: str
    message_es: str
    message_template: str
    message_values: str


@dataclass(frozen=True)
class Reason:
    """A kind of note: its code, its severity, and its English sentence as a `format` template."""

    code: str
    severity: Severity
    template: str
    # Set for a note that says data is missing, old or wrong. The first page lists these, lowest
    # first, and always has room for those up to `DECISIVE`.
    gap_rank: int | None = None

    def note(self, subject: str, /, **values: object) -> Note:
        wording = _wording(self.template, {"subject": subject, **values})
        return Note(self.severity, subject, self.code, *wording)


@dataclass(frozen=True)
class Rule:
    """A supervisory limit. Its template sees `subject`, `value` and `limit`."""

    code: str
    unit: Unit
    # The breach in a few words, for lists of who needs attention.
    title: str
    template: str
    # Whether a breach of it heads the first page, before any other.
    leads: bool = False
    # The release that added the limit, if earlier runs were right not to test it.
    since: str = "0.1.0"

    def breach(self, subject: str, value: float, limit: float, /, **values: object) -> Breach:
        given = {"subject": subject, "value": value, "limit": limit, **values}
        wording = _wording(self.template, given)
        return Breach(subject, self.code, float(value), float(limit), self.unit, *wording)


def defined_in(module: str) -> list[Reason | Rule]:
    names = vars(import_module(module))
    return [each for each in names.values() if isinstance(each, Reason | Rule)]


def _wording(template: str, given: dict[str, Any]) -> tuple[str, str, str, str]:
    """Return the English and Spanish sentences, the template, and its values as JSON."""
    named = [name for _, name, _, _ in string.Formatter().parse(template) if name]
    values = {name: _plain(given[name]) for name in named}
    stored = json.dumps(values, ensure_ascii=False, default=str)
    spanish = Language(STORED_SPANISH)
    return ENGLISH(template, **values), spanish(template, **values), template, stored


def _plain(value: Any) -> object:
    """Return a value of numpy's or pandas's as a built-in one that JSON can hold."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def listing(names: list[str], most: int = 8) -> str:
    """Join names for a sentence in any language, cut short with a count."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" (+{rest})" if rest > 0 else "")
