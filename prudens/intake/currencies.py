"""The currencies that a file states for amounts which Prudens takes to be in one."""

import re
from collections.abc import Iterator

from prudens.intake.formats.grid import Row
from prudens.intake.layouts.layout import Layout, cells_in
from prudens.intake.layouts.vocabulary import header_key
from prudens.schemas.datasets import Dataset
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons.intake import SEVERAL_CURRENCIES

_LABELS = {"currency", "currencycode", "ccy", "crncy", "curr", "moneda", "moeda", "divisa"}
_CODES = "USD|EUR|GBP|JPY|CHF|CAD|AUD|SEK|NOK|DKK|CNY|HKD|BRL|MXN|ARS|CLP|COP|PEN|UYU|€|£|¥"
# A cell of its own, a unit in brackets, or Datastream's `~U$`.
_STATED = re.compile(rf"(?:^|[(\[])({_CODES})(?:$|[ )\]])|~(\S+)$")


def currency_notes(
    headers: list[Row], rows: list[Row], layout: Layout, dataset: Dataset
) -> Iterator[Note]:
    """Warn of a header row, or a column that is not read, that names several currencies."""
    money = {c.name for c in dataset.columns if c.unit == "amount" or c.name == "price"}
    places = {p for series in layout.series for name, p in series.places.items() if name in money}
    if not places or "currency" in layout.columns(dataset):
        return
    found = [cells_in(rows, p) for p in layout.ignored if header_key(layout.label(p)) in _LABELS]
    for row in headers:
        cells = [row.cell(place) for place in places if row.cell(place)]
        if header_key(next(filter(None, row.cells), "")) not in _LABELS:
            cells = [code[1] or code[2] for code in map(_STATED.search, cells) if code]
        found.append(cells)
    for cells in found:
        if len(names := sorted(set(map(str.upper, cells)))) > 1:
            yield SEVERAL_CURRENCIES.note("", names=listing(names))
            return
