"""The unit, scale and currency of each column of numbers, from the settings and the header."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import TypeVar

from prudens.intake.faults import refusal
from prudens.intake.formats.grid import Row
from prudens.intake.layouts.layout import Layout, cells_in
from prudens.intake.layouts.vocabulary import header_key, split_unit
from prudens.intake.source import Options
from prudens.intake.values.numbers import Scaling
from prudens.schemas.datasets import Dataset
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons.intake import OTHER_MEASURE, SEVERAL_CURRENCIES, STATED_UNIT
from prudens.schemas.table import Column

Value = TypeVar("Value")

_POWERS = {"fraction": 0, "percent": -2, "bp": -4}
_PERCENT = re.compile(r"%|\b(?:percent|per cent|porcentaje|por ciento|pct)\b", re.IGNORECASE)
_BASIS_POINTS = re.compile(r"\b(?:bps?|pbs?|basis points|puntos b.sicos)\b", re.IGNORECASE)
_NOT_YEARS = re.compile(r"\b(?:days?|d[ií]as?|months?|mes(?:es)?)\b", re.IGNORECASE)
_MONEY = r"(?:USD|EUR|GBP|CHF|JPY|BRL|MXN|CLP|COP|PEN|UYU|ARS|[A-Z]{0,2}\$|[€£¥]|Bs\.?|S/\.?)"
_MULTIPLE = re.compile(
    r"(?<![^\W_])(?:miles|millones|milh[oõ]es|milhares|bilh[oõ]es|thousands?|[mb]illions?"
    r"|mill?\.|mil(?= de)|'?000s|mn|bn|mm|mln|mio|mrd)(?![^\W_])"
    rf"|(?<![^\W_])(?:{_MONEY} ?(?:['’]?000|[kmb]|mn|mm|bn|mill?)|(?:k|t|mm?|mill?) ?{_MONEY})"
    r"(?![^\W_]|[.,]\d)|(?<![\w.,])['’]000\b|^(?:000|mil)$",
    re.IGNORECASE,
)
_UNIT_LABELS = {"unit", "units", "unidad", "unidades", "unidade", "scale", "escala"}
_CURRENCY_LABELS = {"currency", "currencycode", "ccy", "crncy", "curr", "moneda", "moeda", "divisa"}
_CURRENCY_CODES = (
    "USD|EUR|GBP|JPY|CHF|CAD|AUD|SEK|NOK|DKK|CNY|HKD|BRL|MXN|ARS|CLP|COP|PEN|UYU|€|£|¥"
)
# A cell of its own, a unit in brackets, or Datastream's `~U$`.
_STATED_CURRENCY = re.compile(rf"(?:^|[(\[])({_CURRENCY_CODES})(?:$|[ )\]])|~(\S+)$")


def scalings(
    layout: Layout, dataset: Dataset, options: Options, *, formatted: bool
) -> dict[str, Scaling]:
    """Return the scaling of each column of numbers.

    `formatted` cells, as in Excel, may show 2.5% and hold either 2.5 or 0.025.
    """
    numbers = _numbers(layout, dataset)
    amounts = [column.name for column in numbers if column.unit == "amount"]
    rates = [column.name for column in numbers if _is_rate(column)]
    # A lone `unit` or `scale` is for the dataset's own figure, not for a CDS's recovery.
    units: Mapping[str, str] = _by_column(options.unit, rates if amounts else rates[:1], "unit")
    scales = _by_column(options.scale, amounts or [c.name for c in numbers[:1]], "scale")
    found = {}
    for column in numbers:
        unit = units.get(column.name)
        if column.unit in ("fraction", "bp") and not unit and column.name not in scales:
            unit = _header_unit(layout, column.name, formatted)
        found[column.name] = _scaling(column, unit, scales.get(column.name, 1.0))
    return found


def unit_notes(
    head: list[Row], footer: list[str], layout: Layout, dataset: Dataset, options: Options
) -> list[Note]:
    """Warn of a unit that the file states and nothing applies."""
    if options.scale:
        return []
    texts = [cell for row in head if row.line < layout.header.line for cell in row.cells]
    units = {column.unit for column in _numbers(layout, dataset)}
    if layout.header not in head and layout.name != "long":
        # A wide table's row of units.
        texts += [cell for row in head if row.line == layout.header.line for cell in row.cells]
    if "amount" in units:
        used = {place for series in layout.series for place in series.places.values()}
        labels = [layout.header.cell(place) for place in sorted(used)]
        # A wide table's headers are names, and MM may be a ticker.
        texts += labels if layout.name == "long" else [split_unit(label)[1] for label in labels]
        if accounts := layout.accounts:
            texts += [layout.header.cell(accounts.place), *chain(*accounts.labels.values())]
        for place in layout.ignored:
            if header_key(layout.label(place)) in _UNIT_LABELS:
                texts += cells_in(head, place)
        words = map(_MULTIPLE.search, texts + footer)
    elif "fraction" in units and "bp" not in units and not options.unit:
        words = map(_PERCENT.search, texts)
    else:
        return []
    return [STATED_UNIT.note("", word=word[0]) for word in words if word][:1]


def other_measure_notes(layout: Layout, dataset: Dataset, options: Options) -> Iterator[Note]:
    """Warn of an amount that is headed as a percentage, or of years that are headed as months."""
    scaled = options.scale if isinstance(options.scale, Mapping) else {}
    wrong = dict.fromkeys(dataset.amounts, _PERCENT) | {"securities_duration": _NOT_YEARS}
    for name in layout.columns(dataset):
        if name not in wrong or name in scaled:
            continue
        labels = layout.accounts.labels.get(name, []) if layout.accounts else _headers(layout, name)
        if odd := [label for label in labels if wrong[name].search(split_unit(label)[1])]:
            yield OTHER_MEASURE.note("", header=odd[0], column=name)


def _headers(layout: Layout, name: str) -> list[str]:
    return [layout.header.cell(s.places[name]) for s in layout.series if name in s.places]


def _numbers(layout: Layout, dataset: Dataset) -> list[Column]:
    columns = map(dataset.column, layout.columns(dataset))
    return [column for column in columns if column.kind == "number"]


def _is_rate(column: Column) -> bool:
    return column.unit in ("fraction", "bp") or column.name == "value"


def _by_column(
    given: Value | Mapping[str, Value] | None, names: list[str], setting: str
) -> Mapping[str, Value]:
    if given is None or isinstance(given, Mapping):
        return given or {}
    if not names:
        raise refusal(f"the file has no column to which `{setting}` applies", f"Remove `{setting}`")
    return dict.fromkeys(names, given)


def _header_unit(layout: Layout, name: str, formatted: bool) -> str | None:
    stated = {_unit_in(split_unit(label)[1]) for label in _headers(layout, name)}
    if len(stated) > 1 or (formatted and stated == {"percent"}):
        raise refusal(
            f"the header leaves the unit of {name} in doubt: 2.5% may be held as 2.5 or as 0.025",
            'Set `unit = "percent"`, `"fraction"` or `"bp"` in [[sources]]',
            layout.header.line,
        )
    return stated.pop() if stated else None


def _unit_in(text: str) -> str | None:
    return "percent" if _PERCENT.search(text) else "bp" if _BASIS_POINTS.search(text) else None


def _scaling(column: Column, unit: str | None, scale: float) -> Scaling:
    own = _POWERS["bp"] if column.unit == "bp" else 0
    power = _POWERS[unit] - own if unit else 0
    tens = round(math.log10(scale))
    if scale == float(f"1e{tens}"):
        power, scale = power + tens, 1.0
    return Scaling(power, scale, _POWERS["percent"] - own if _is_rate(column) else None)


def currency_notes(
    headers: list[Row], rows: list[Row], layout: Layout, dataset: Dataset
) -> Iterator[Note]:
    """Warn of a header row, or a column that is not read, that names several currencies."""
    money = {c.name for c in dataset.columns if c.unit == "amount" or c.name == "price"}
    places = {p for series in layout.series for name, p in series.places.items() if name in money}
    if not places or "currency" in layout.columns(dataset):
        return
    found = [
        cells_in(rows, p) for p in layout.ignored if header_key(layout.label(p)) in _CURRENCY_LABELS
    ]
    for row in headers:
        cells = [row.cell(place) for place in places if row.cell(place)]
        if header_key(next(filter(None, row.cells), "")) not in _CURRENCY_LABELS:
            cells = [code[1] or code[2] for code in map(_STATED_CURRENCY.search, cells) if code]
        found.append(cells)
    for cells in found:
        if len(names := sorted(set(map(str.upper, cells)))) > 1:
            yield SEVERAL_CURRENCIES.note("", names=listing(names))
            return
