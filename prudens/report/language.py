"""English and Spanish: the choice of words, and each one's numbers and dates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from prudens.report.results import Row
from prudens.schemas.settings.report import LanguageCode

# An `exponent` is a probability given by its decimal logarithm, which a JPoD may need.
Kind = Literal["amount", "fraction", "exponent", "number", "count", "date", "text"]

ABSENT = "–"
# Below this a probability is written as a power of ten, not as a percentage.
SMALLEST_PERCENT = 1e-8
_MARKS = {"en": str.maketrans("-", "−"), "es": str.maketrans("-,.", "−.,")}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MONTHS = {
    "en": "January February March April May June July August September October November December",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre "
    "diciembre",
}
# The English plural, and the Spanish singular and plural.
_NOUNS = {
    "bank": ("banks", "banco", "bancos"),
    "claim": ("claims", "crédito", "créditos"),
    "holder": ("holders", "tenedor", "tenedores"),
    "month": ("months", "mes", "meses"),
    "note": ("notes", "nota", "notas"),
    "period": ("periods", "período", "períodos"),
    "placement": ("placements", "colocación", "colocaciones"),
}


@dataclass(frozen=True)
class Language:
    """Called with a text in English and in Spanish, it gives the reader's."""

    code: LanguageCode

    def __call__(self, english: str, spanish: str) -> str:
        return spanish if self.code == "es" else english

    def message(self, row: Row) -> str:
        """The sentence of a note, a breach or an early warning."""
        return self(row.message, row.message_es)

    def fixed(self, value: float, decimals: int = 0) -> str:
        return f"{value:z,.{decimals}f}".translate(_MARKS[self.code])

    def plain(self, value: float) -> str:
        """With the digits that it was given and no more: for settings, levels and ticks."""
        return f"{value:z,.12g}".translate(_MARKS[self.code])

    def number(self, value: float, error: float | None = None, decimals: int | None = None) -> str:
        """To three digits, or to the `decimals` of its column. Only zero is written as zero.

        A standard error is rounded up to the last digit shown, so it is never understated.
        """
        if decimals is not None and 0 < value < 10**-decimals:
            return f"<{self.fixed(10**-decimals, decimals)}"
        if 0 < abs(value) < SMALLEST_PERCENT:
            return self._power(math.log10(abs(value)), (error or 0) / abs(value), value < 0)
        if decimals is None or abs(value) < 10**-decimals:
            decimals = decimals_for(value or error or 0)
        shown = self.fixed(value, decimals)
        if not error:
            return shown
        steps = math.ceil(error * 10**decimals * (1 - 1e-12))
        return f"{shown} ± {self.fixed(steps / 10**decimals, decimals)}"

    def percent(
        self, fraction: float, error: float | None = None, decimals: int | None = None
    ) -> str:
        if decimals is None and 0 < abs(fraction) < SMALLEST_PERCENT:
            return self.number(fraction, error)
        parts = self.number(100 * fraction, error and 100 * error, decimals).split(" ± ")
        if fraction < 1 and parts[0].startswith("100"):
            parts[0] = (
                f">{self.fixed(99.9, 1)}" if fraction > 0.999 else self.number(100 * fraction)
            )
        return " ± ".join(f"{part}%" for part in parts)

    def level(self, fraction: float) -> str:
        return f"{self.plain(100 * fraction)}%"

    def power_of_ten(self, exponent: int) -> str:
        return "10" + str(exponent).translate(_RAISED)

    def show(
        self, value: object, kind: Kind, error: float | None = None, decimals: int | None = None
    ) -> str:
        """A cell, with its standard error if it has one."""
        if isinstance(value, date):
            return self.day(value)
        if not isinstance(value, int | float):
            return ABSENT if value is None else str(value)
        if kind == "count":
            return self.fixed(value)
        if kind == "exponent":
            relative = math.log(10) * (error or 0)
            if value < math.log10(SMALLEST_PERCENT):
                return self._power(value, relative)
            return self.percent(10**value, relative * 10**value)
        return (self.percent if kind == "fraction" else self.number)(value, error, decimals)

    def figure(self, row: Row, column: str, kind: Kind) -> str:
        """A stored figure, with the standard error that is stored beside it."""
        return self.show(getattr(row, column), kind, getattr(row, f"{column}_se", None))

    def day(self, day: date) -> str:
        return self(f"{day:%Y-%m-%d}", f"{day:%d/%m/%Y}")

    def long_day(self, day: date) -> str:
        month = self.month(day)
        return self(f"{day.day} {month} {day.year}", f"{day.day} de {month} de {day.year}")

    def month(self, day: date) -> str:
        return _MONTHS[self.code].split()[day.month - 1]

    def count(self, number: float, noun: str) -> str:
        plural, singular_es, plural_es = _NOUNS[noun]
        word = self(noun, singular_es) if number == 1 else self(plural, plural_es)
        return f"{self.plain(number)} {word}"

    def horizon(self, months: float) -> str:
        span = self("one year", "un año") if months == 12 else self.count(months, "month")
        return self(f"over {span}", f"a {span}")

    def listing(self, names: Sequence[str], most: int = 4) -> str:
        """`A, B and C`, or `A, B and 5 more`."""
        if len(names) > most + 1:
            rest = self.plain(len(names) - most)
            names = [*names[:most], self(f"{rest} more", f"{rest} más")]
        if len(names) < 2:
            return "".join(names)
        return ", ".join(names[:-1]) + self(" and ", " y ") + names[-1]

    def _power(self, exponent: float, relative_error: float, negative: bool = False) -> str:
        # From 9.95 up, the mantissa would round to ten.
        whole = math.floor(exponent + 1 - math.log10(9.95))
        size = 10 ** (exponent - whole)
        mantissa = self.number(-size if negative else size, size * relative_error, 1)
        return f"{f'({mantissa})' if relative_error else mantissa}×{self.power_of_ten(whole)}"


def decimals_for(value: float) -> int:
    """Those that give three significant digits; a larger number keeps its whole part."""
    return max(0, 2 - int(f"{value:.2e}".partition("e")[2])) if value else 0
