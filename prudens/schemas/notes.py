"""Notes and breaches: what a run tells its reader besides the figures."""

import string
from dataclasses import dataclass
from typing import Any, Literal

from prudens.schemas.table import Unit

# info: how something was read or assumed. warning: a figure is absent or less sure than it
# looks. alert: someone should act. error: a model failed.
Severity = Literal["info", "warning", "alert", "error"]

_SPANISH_MARKS = str.maketrans(",.", ".,")


class _SpanishFormatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if hasattr(value, "strftime") and not format_spec:
            return f"{value:%d/%m/%Y}"
        shown = format(value, format_spec)
        return shown if isinstance(value, str) else shown.translate(_SPANISH_MARKS)


@dataclass(frozen=True)
class Note:
    severity: Severity
    subject: str
    reason: str
    message: str
    message_es: str


@dataclass(frozen=True)
class Breach:
    subject: str
    rule: str
    value: float
    limit: float
    unit: Unit
    message: str
    message_es: str


@dataclass(frozen=True)
class Reason:
    """A typed reason for a note, with its sentence in each language as a `str.format` template."""

    code: str
    severity: Severity
    en: str
    es: str

    def note(self, subject: str, /, **values: object) -> Note:
        return Note(self.severity, subject, self.code, *_sentences(self, subject, values))


@dataclass(frozen=True)
class Rule:
    """A supervisory limit. Its templates see `subject`, `value` and `limit`."""

    code: str
    unit: Unit
    en: str
    es: str

    def breach(self, subject: str, value: float, limit: float, /, **values: object) -> Breach:
        sentences = _sentences(self, subject, {"value": value, "limit": limit, **values})
        return Breach(subject, self.code, float(value), float(limit), self.unit, *sentences)


def _sentences(wording: Reason | Rule, subject: str, values: dict[str, object]) -> tuple[str, str]:
    values = {"subject": subject, **values}
    return wording.en.format(**values), _SpanishFormatter().format(wording.es, **values)


def listing(names: list[str], most: int = 8) -> str:
    """Names for a sentence in either language, cut short with a count."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" (+{rest})" if rest > 0 else "")
