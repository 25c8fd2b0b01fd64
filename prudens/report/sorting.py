"""The order of a column's cells by value, worked out here so that the page need read no number."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from prudens.report.blocks import Text
from prudens.schemas.language import Kind, Language

_PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")
# A sign, digits, a percent sign and a power of ten, which may follow an error in brackets.
_FIGURE = re.compile(r"[▲<>≤≥(\s]*(-?\d+(?:\.\d+)?)(%?)(?:(?: ± [\d.]+\))?×10(-?\d+))?")


def ranks(t: Language, values: Sequence[object], kind: Kind) -> list[int | None]:
    """Give each value its place from the lowest. Words have none, and sort after the figures."""
    if kind == "text":
        return [None] * len(values)
    sizes = [_size(t, value, kind) for value in values]
    known = sorted({size for size in sizes if size is not None and not size.is_nan()})
    places: dict[Decimal | None, int] = {size: place for place, size in enumerate(known)}
    return [places.get(size) for size in sizes]


def _size(t: Language, value: object, kind: Kind) -> Decimal | None:
    """Return a cell's value as a Decimal, since a probability may be too small for a float."""
    if isinstance(value, date):
        return Decimal(value.toordinal())
    if isinstance(value, int | float):
        return 10 ** Decimal(value) if kind == "exponent" else Decimal(value)
    text = value.text if isinstance(value, Text) else value
    return _read(t, text) if isinstance(text, str) else None


def _read(t: Language, text: str) -> Decimal | None:
    """Parse the number at the start of a cell that is already text, such as a range."""
    plain = text.replace(t.thousands, "").replace(t.decimal, ".").translate(_PLAIN)
    if (found := _FIGURE.match(plain)) is None:
        return None
    digits, percent, power = found.groups()
    return Decimal(digits).scaleb(int(power or 0) - 2 * len(percent))
