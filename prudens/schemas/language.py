"""A reader's locale: its words, from the catalogues, and its numbers and dates."""

import json
import re
import string
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from typing import Any, Literal

from prudens.schemas.numbers import Numbers
from prudens.schemas.translations import SOURCE_LANGUAGE, languages, translations

# An `exponent` is a probability given by its decimal logarithm, since it may be too small to hold.
Kind = Literal["amount", "fraction", "exponent", "number", "count", "date", "text"]

ABSENT = "–"
# The locale of the `message_es` columns.
STORED_SPANISH = "es"
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def checked_locale(given: str) -> str:
    """Return a locale's usual spelling, such as `es_MX` for `es-mx`, or raise `ValueError`."""
    if given == SOURCE_LANGUAGE:
        return given
    from babel import Locale, UnknownLocaleError

    with suppress(ValueError, UnknownLocaleError):
        locale = Locale.parse(given.replace("-", "_"))
        if locale.language in languages():
            return str(locale)
    raise ValueError(
        f"'{given}' is not a locale that Prudens can write. Give {' or '.join(languages())}, "
        "alone or with a country, such as es_MX or es_UY."
    )


@cache
def _marks(locale: str) -> tuple[str, str]:
    if locale == SOURCE_LANGUAGE:
        return ".", ","
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return get_decimal_symbol(locale), get_group_symbol(locale)


class _Filler(string.Formatter):
    def __init__(self, write: Callable[[Any, str], str]) -> None:
        self._write = write

    def format_field(self, value: Any, format_spec: str) -> str:
        return self._write(value, format_spec)


class Language(Numbers):
    """A locale, such as `es_MX`. Calling it translates English text and fills in its values.

    >>> Language("es_UY")("Amounts in {unit}.", unit="USD")
    'Montos en USD.'
    """

    def __init__(self, code: str) -> None:
        super().__init__(*_marks(code))
        self.code = code
        # A report's charts write the same few dates thousands of times.
        self._days: dict[date, str] = {}

    def __call__(self, text: str, /, **values: object) -> str:
        # Spaces that join one sentence to the next are no part of a catalogue's entry.
        if bare := text.strip():
            text = text.replace(bare, translations(self.code).gettext(bare))
        return self._filled(text, values) if values else text

    def within(self, context: str, text: str) -> str:
        """Translate a word that has another translation in another context."""
        return translations(self.code).pgettext(context, text)

    def plural(self, one: str, many: str, number: float, /, **values: object) -> str:
        """Choose the form for a number, which the text names as `{count}`."""
        # A number with a fractional part takes the plural.
        whole = int(number) if number == int(number) else 2
        text = translations(self.code).ngettext(one, many, whole)
        return self._filled(text, {"count": self.plain(number), **values})

    def message(self, row: Any) -> str:
        """Write the sentence of a stored note, breach or alert, from its template and values."""
        template = row.message_template
        in_english = self.code.partition("_")[0] == SOURCE_LANGUAGE
        if template and (in_english or self(template) != template):
            values = json.loads(row.message_values)
            return self(template, **{name: _dated(value) for name, value in values.items()})
        # Only a stored sentence is left. It must not bring other number marks onto the page.
        spanish = self.code.startswith(STORED_SPANISH) and self.decimal == _marks(STORED_SPANISH)[0]
        return str(row.message_es if spanish else row.message)

    def show(
        self, value: object, kind: Kind, error: float | None = None, decimals: int | None = None
    ) -> str:
        """Write a cell, with its standard error if it has one."""
        if isinstance(value, date):
            return self.day(value)
        if not isinstance(value, int | float):
            return ABSENT if value is None else str(value)
        if kind == "count":
            return self.fixed(value)
        if kind == "exponent":
            return self.tiny_percent(value, error)
        return (self.percent if kind == "fraction" else self.number)(value, error, decimals)

    def figure(self, row: Any, column: str, kind: Kind) -> str:
        """Write a stored figure, with the standard error that is stored beside it."""
        return self.show(getattr(row, column), kind, getattr(row, f"{column}_se", None))

    def day(self, day: date) -> str:
        if day not in self._days:
            self._days[day] = self(
                "{year}-{month:02}-{day:02}", year=day.year, month=day.month, day=day.day
            )
        return self._days[day]

    def long_day(self, day: date) -> str:
        return self("{day} {month} {year}", day=day.day, month=self.month(day), year=day.year)

    def month(self, day: date) -> str:
        return _month_name(self.code, day.month)

    def banks(self, number: int) -> str:
        return self.plural("{count} bank", "{count} banks", number)

    def months(self, number: float) -> str:
        return self.plural("{count} month", "{count} months", number)

    def horizon(self, months: float) -> str:
        if months == 12:
            return self("over one year")
        return self("over {span}", span=self.months(months))

    def listing(self, names: Sequence[str], most: int = 4) -> str:
        """Join names as `A, B and C`, or as `A, B and 5 more`."""
        if len(names) > most + 1:
            names = [*names[:most], self("{rest} more", rest=self.plain(len(names) - most))]
        if len(names) < 2:
            return "".join(names)
        return self("{others} and {last}", others=", ".join(names[:-1]), last=names[-1])

    def _filled(self, text: str, values: Mapping[str, object]) -> str:
        return _Filler(self._field).vformat(text, (), values)

    def _field(self, value: Any, spec: str) -> str:
        if isinstance(value, date):
            return self.day(value)
        return self.formatted(value, spec) if isinstance(value, int | float) else str(value)


@cache
def _month_name(code: str, month: int) -> str:
    from babel.dates import get_month_names

    return str(get_month_names(locale=code)[month])


def _dated(value: object) -> object:
    if isinstance(value, str) and _ISO_DAY.fullmatch(value):
        with suppress(ValueError):
            return date.fromisoformat(value)
    return value


ENGLISH = Language(SOURCE_LANGUAGE)
