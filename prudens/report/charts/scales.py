"""Axes: their range, and round ticks in the reader's language."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import numpy.typing as npt

from prudens.report.charts.canvas import text_width
from prudens.schemas.language import Kind, Language
from prudens.schemas.numbers import SMALLEST_PERCENT

Floats = npt.NDArray[np.float64]
# A probability below this is too small to matter, and lies on the floor of its chart.
FLOOR = 1e-6
_NO_RANGE = 1e-300
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class Axis:
    """An axis's kind of value and title. On an `exponent` axis, values are logarithms."""

    kind: Kind
    title: str = ""
    from_zero: bool = True


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def place(self, values: Any, start: float, end: float) -> Any:
        return start + (values - self.low) * (end - start) / (self.high - self.low)


def as_floats(values: Any) -> Floats:
    """Convert values to floats, with dates as days since 1970 and None as NaN."""
    if len(values) and isinstance(values[0], date | np.datetime64):
        values = np.asarray(values, "datetime64[D]")
    return np.asarray(values).astype(float)


def as_date(days: float) -> date:
    return _EPOCH + timedelta(round(days))


def exponents(probabilities: Any) -> Floats:
    """Return the decimal logarithms of probabilities, cut off at `FLOOR`."""
    return np.log10(np.maximum(as_floats(probabilities), FLOOR))


def value_text(t: Language, value: float, kind: Kind, error: float | None = None) -> str:
    """Write a value as it is drawn. One on the floor of a logarithmic chart may be any lower."""
    if kind == "date":
        return t.day(as_date(value))
    if kind == "exponent" and math.isclose(value, math.log10(FLOOR)):
        return f"≤ {t.level(FLOOR)}"
    return t.show(value, kind, error)


def scale_across(t: Language, axis: Axis, values: Floats, pixels: float) -> Scale:
    """A horizontal scale, with as many ticks as leave their labels well apart."""
    for most_ticks in range(12, 1, -1):
        scale = scale_for(t, axis, values, most_ticks, rounded=False)
        places = [scale.place(value, 0, pixels) for value, _ in scale.ticks]
        widest = max((text_width(label) for _, label in scale.ticks), default=0)
        if min(np.diff(places), default=pixels) >= 1.2 * widest + 12:
            break
    return scale


def scale_for(
    t: Language, axis: Axis, values: Floats, most_ticks: int, *, rounded: bool = True
) -> Scale:
    """A scale that holds the values and, if `rounded`, ends on ticks."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    if axis.kind == "date":
        return _dates(t, low, high, most_ticks)
    if axis.kind == "exponent":
        return _powers(t, low, high, most_ticks)
    if axis.from_zero:
        low, high = min(low, 0), max(high, 0)
    if high - low <= 1e-9 * abs(high):
        low, high = min(low, 0), max(high, 0)
    if high - low < _NO_RANGE or (axis.kind == "count" and high - low < 1):
        high = low + (0.01 if axis.kind == "fraction" else 1)
    step = round_up((high - low) / most_ticks)
    step = max(step, 1) if axis.kind == "count" else step
    if rounded:
        low, high = step * math.floor(low / step + 1e-9), step * math.ceil(high / step - 1e-9)
    marks = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    write = t.level if axis.kind == "fraction" else t.plain
    return Scale(low, high, [(mark * step, write(mark * step)) for mark in marks])


def round_up(step: float) -> float:
    power = 10.0 ** math.floor(math.log10(step))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= step * (1 - 1e-9))


def _powers(t: Language, low: float, high: float, most_ticks: int) -> Scale:
    as_percent = low >= math.log10(SMALLEST_PERCENT)
    powers = range(min(math.floor(low), math.ceil(high) - 1), math.ceil(high) + 1)
    if high - low < max(1.5, 0.4 * most_ticks) and as_percent:
        # Within a few decades, whole powers alone would be too few to read a value by.
        digits = (1, 2, 5) if high - low < 1.5 else (1, 3)
        marks = [power + math.log10(d) for power in powers for d in digits]
        top = min(mark for mark in marks if mark >= high)
        bottom = max(mark for mark in marks if mark <= low and mark < top)
    else:
        step = math.ceil(max(1, high - low) / most_ticks)
        step = step if step < 5 else int(round_up(step))
        marks = [power for power in powers if power % step == 0]
        bottom, top = math.floor(3 * low) / 3, math.ceil(3 * high) / 3
        if top - bottom < 2:
            bottom, top = powers[0], powers[-1]
    labels = [t.level(10.0**mark) if as_percent else t.power_of_ten(int(mark)) for mark in marks]
    ticks = [tick for tick in zip(marks, labels, strict=True) if bottom <= tick[0] <= top]
    return Scale(bottom, top, ticks)


def _dates(t: Language, low: float, high: float, most_ticks: int) -> Scale:
    if high - low < 2:
        low, high = low - 1, high + 1
    first, last = as_date(low), as_date(high)
    if high - low < 70:
        every = math.ceil((high - low + 1) / most_ticks)
        days = [first + timedelta(n) for n in range(0, (last - first).days + 1, every)]
        labels = [f"{day.day} {t.month(day)[:3]}" for day in days]
    else:
        months = range(
            12 * first.year + first.month - (first.day == 1), 12 * last.year + last.month
        )
        steps = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 6000)
        every = next(n for n in steps if sum(month % n == 0 for month in months) <= most_ticks)
        days = [date(month // 12, month % 12 + 1, 1) for month in months if month % every == 0]
        labels = [f"{t.month(day)[:3]} " * (every < 12) + str(day.year) for day in days]
    return Scale(low, high, list(zip(as_floats(days).tolist(), labels, strict=True)))
