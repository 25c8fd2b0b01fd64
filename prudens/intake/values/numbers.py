"""Numbers as people write them: `1.234,56`, `1,234.56`, `2,5%`, `(123)`, `$ 1 234`."""

import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from prudens.intake.formats.grid import BLANKS, Mask, all_bytes, as_mask

Floats = NDArray[np.float64]

OTHER_MARK = {".": ",", ",": "."}
EITHER = "either"

_SPACE = "[ \xa0\u2009\u202f]"
_GROUPING = " \xa0\u2009\u202f'’"
_MINUS = "-−–"
_CURRENCY = r"(?:[A-Z]{0,2}\$[US]?|U\$[SD]|[€£¥]|USD|EUR|Bs\.?|S/\.?)"


def _digits(mark: str, grouping: str) -> str:
    groups = "|".join(f"(?:[{each}][0-9]{{3}})+" for each in OTHER_MARK[mark] + grouping)
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{groups}))"
    return f"(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"


@cache
def _full_form(mark: str) -> re.Pattern[str]:
    """Return the pattern of a number, in a form that both Python and Arrow's RE2 can read."""
    return re.compile(
        rf"^(?P<before>(?:[{_MINUS}+(]|{_CURRENCY}|{_SPACE}){{0,8}})"
        rf"(?P<digits>{_digits(mark, _GROUPING)})(?:[eE](?P<power>[-+]?[0-9]{{1,3}}))?"
        rf"(?P<after>(?:[{_MINUS})%]|bps?|pbs?|{_CURRENCY}|{_SPACE}){{0,8}})$"
    )


@dataclass(frozen=True)
class Scaling:
    """The conversion from the file's unit to the dataset's.

    Powers of ten are applied to the text before it is parsed, so that 2.3% is exactly 0.023.
    """

    power: int = 0
    factor: float = 1.0
    # The power for a cell that says `%`; None where a percentage makes no sense.
    percent_power: int | None = None

    @property
    def times(self) -> float:
        return self.factor * 10.0**self.power


def decimal_evidence(text: pa.Array) -> dict[str, Mask]:
    """Return the cells that can be read only with `.`, only with `,`, or in two ways."""
    characters = all_bytes(text)
    if b"." not in characters and b"," not in characters:
        return {}
    text = pc.utf8_trim(text, BLANKS)
    point, comma = (as_mask(pc.match_substring_regex(text, _full_form(m).pattern)) for m in ".,")
    if b"e" in characters or b"E" in characters:
        # No one parts thousands before an exponent.
        point = point & ~as_mask(pc.match_substring_regex(text, ",[0-9]+[eE][-+0-9]"))
        comma = comma & ~as_mask(pc.match_substring_regex(text, r"\.[0-9]+[eE][-+0-9]"))
    marked = as_mask(pc.match_substring_regex(text, "[0-9][.,][0-9]"))
    return {".": point & ~comma, ",": comma & ~point, EITHER: point & comma & marked}


def read_numbers(text: pa.Array, mark: str, scaling: Scaling) -> tuple[Floats, Counter[str]]:
    """Return the values, with NaN where a cell is no number, and their currency signs."""
    values = np.full(len(text), np.nan)
    signs: Counter[str] = Counter()
    filled = pc.binary_length(text).to_numpy() > 0
    if not all_bytes(text).translate(None, f"0123456789{mark}".encode()):
        with suppress(pa.ArrowInvalid):
            values[filled] = _cast(text if filled.all() else text.filter(filled), mark, scaling)
            return values, signs
    text = pc.utf8_trim(text, BLANKS)
    plain = as_mask(pc.match_substring_regex(text, f"^-?{_digits(mark, '')}$"))
    digits = text.filter(plain)
    if OTHER_MARK[mark].encode() in all_bytes(digits):
        digits = pc.replace_substring(digits, OTHER_MARK[mark], "")
    values[plain] = _cast(digits, mark, scaling)
    rest = filled & ~plain
    if rest.any():
        rest[rest] = as_mask(pc.match_substring_regex(text.filter(rest), _full_form(mark).pattern))
        coded = text.filter(rest).dictionary_encode()
        cells = coded.dictionary.to_pylist()
        values[rest] = np.array([read_number(c, mark, scaling) for c in cells])[coded.indices]
        signs.update(re.findall(_CURRENCY, " ".join(cells)))
    return values, signs


def _cast(digits: pa.Array, mark: str, scaling: Scaling) -> Floats:
    if mark == ",":
        digits = pc.replace_substring(digits, ",", ".")
    if scaling.power:
        digits = pc.binary_join_element_wise(digits, f"e{scaling.power}", "")
    # Adding zero turns -0 into 0.
    with np.errstate(over="ignore"):
        return np.asarray(digits.cast(pa.float64()).to_numpy() * scaling.factor + 0.0)


def read_number(cell: str, mark: str, scaling: Scaling) -> float:
    """Return one cell's value, or NaN."""
    found = _full_form(mark).match(cell)
    if not found or (found["power"] and OTHER_MARK[mark] in found["digits"]):
        return math.nan
    before, after = found["before"], found["after"]
    around = before + after
    signs = sum(map(around.count, _MINUS + "+("))
    units = re.findall(f"%|bp|pb|{_CURRENCY}", around)
    if signs > 1 or len(units) > 1 or before.count("(") != after.count(")"):
        return math.nan
    power, factor = scaling.power, scaling.factor
    if units and units[0] in ("%", "bp", "pb"):
        if scaling.percent_power is None:
            return math.nan
        power, factor = scaling.percent_power - (0 if units[0] == "%" else 2), 1.0
    digits = re.sub(f"[^0-9{mark}]", "", found["digits"]).replace(",", ".")
    value = float(f"{digits}e{power + int(found['power'] or 0)}") * factor
    return -value + 0.0 if signs and "+" not in around else value


def is_number(cell: str) -> bool:
    return any(_full_form(mark).match(cell) for mark in ".,")
