"""Dates as people write them. A month, quarter or year means its last day."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from prudens.schemas.names import fold
from prudens.schemas.periods import month_end

# The key of a reading that does not depend on the order of day and month.
ANY_ORDER = ""
_YEARS = range(1900, 2200)
# From 1957. Lower numbers could be a year and a quarter run together, as in 20083.
_EXCEL_SERIALS = range(21_000, 80_000)
_EXCEL_EPOCH = date(1899, 12, 30)

_MONTH_NAMES = (
    *("january enero janeiro", "february febrero fevereiro", "march marzo marco", "april abril"),
    *("may mayo maio", "june junio junho", "july julio julho", "august agosto"),
    *("september septiembre setiembre setembro", "october octubre outubro"),
    *("november noviembre novembro", "december diciembre dezembro"),
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
}
_QUARTER_WORDS = {"q", "t", "qtr", "quarter", "trim", "trimestre"}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_ORDINALS = {"primer": 1, "segundo": 2, "tercer": 3, "cuarto": 4}
_WEEKDAYS = (
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    *("lunes", "martes", "miercoles", "jueves", "viernes", "sabado", "domingo"),
)
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er", "do", "ro", "to", "o", *_WEEKDAYS}
_FILLERS |= {day[:3] for day in _WEEKDAYS} - _MONTHS.keys()
_TIME = re.compile(
    r"(?:t|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?\s?m\.?)?"
    r"\s*(?:z|utc|gmt)?(?:[-+]\d\d(?::?\d\d)?)?$"
)


def readings(cell: str, date_format: str | None = None) -> dict[str, date]:
    """Return the days that a cell may mean, by the order (`dmy`, `mdy`, `ymd`) that gives each."""
    if len(cell) > 64:
        return {}
    if date_format:
        origin = re.fullmatch(r"days since (\d{4}-\d\d-\d\d)", date_format)
        if origin and (count := re.fullmatch(r"(-?[0-9]+)(?:[.,][0-9]+)?", cell)):
            return _valid(
                {ANY_ORDER: lambda: date.fromisoformat(origin[1]) + timedelta(int(count[1]))}
            )
        with suppress(ValueError, re.error):
            day = datetime.strptime(cell, date_format).date()
            if not re.search("%[djxc]", date_format):
                day = month_end(day.year, day.month if re.search("%[mbB]", date_format) else 12)
            return _valid({ANY_ORDER: lambda: day})
        # Excel's own dates may stand among them, but none in another order of day and month.
        return {order: day for order, day in readings(cell).items() if order == ANY_ORDER}
    if len(cell) == 10 and cell[4] == cell[7] == "-":
        return _valid({ANY_ORDER: lambda: date.fromisoformat(cell)})
    # The World Bank's DataBank heads a year `2021 [YR2021]`.
    text = re.sub(r" \[yr\w+\]$|^yr(?=\d{4}$)", "", _TIME.sub("", cell.lower()))
    if serial := re.fullmatch(r"([0-9]{5})(?:[.,][0-9]+)?", text):
        days = int(serial[1])
        return {ANY_ORDER: _EXCEL_EPOCH + timedelta(days)} if days in _EXCEL_SERIALS else {}
    if whole := re.fullmatch(r"([0-9]{4}|[0-9]{6}|[0-9]{8})(?:\.0)?", text):
        return _valid(_run_together(whole[1]))
    if re.search(r"[^\w\s/.,'°-]|^-", text) or re.fullmatch(r"\d+[.,]\d+", text):
        return {}
    words = [fold(word) for word in re.findall(r"[0-9]+|[^\W0-9_]+", text)]
    return _valid(_from_words([word for word in words if word not in _FILLERS]))


def local_day(cell: str, written: date, timezone: str) -> date | None:
    """Return the day in a time zone of a cell's moment, which is in UTC unless it says not."""
    with suppress(ValueError, OverflowError):
        time = re.sub(" ?(UTC|GMT)$", "", cell[cell.index(":") - 2 :])
        moment = datetime.fromisoformat(f"{written}T{re.sub('^ ', '0', time)}")
        return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(ZoneInfo(timezone)).date()
    return None


_Candidates = dict[str, Callable[[], date]]


def _valid(candidates: _Candidates) -> dict[str, date]:
    found = {}
    for order, make in candidates.items():
        try:
            day = make()
        except (ValueError, OverflowError):
            continue
        if day.year in _YEARS:
            found[order] = day
    return found


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (1900 if int(digits) >= 50 else 2000)
    return int(digits) if len(digits) == 4 else 0


def _end_of(year: str, month: int) -> _Candidates:
    return {ANY_ORDER: lambda: month_end(_year(year), month)} if 1 <= month <= 12 else {}


def _run_together(digits: str) -> _Candidates:
    if len(digits) < 8:
        return _end_of(digits[:4], int(digits[4:] or 12))
    if int(digits[4:6]) <= 12:
        return _from_numbers(digits[:4], digits[4:6], digits[6:])
    return _from_numbers(digits[:2], digits[2:4], digits[4:])


def _from_numbers(a: str, b: str, c: str) -> _Candidates:
    def year_first() -> date:
        return date(_year(a), int(b), int(c))

    if len(a) == 4:
        return {ANY_ORDER: year_first}
    return {
        "dmy": lambda: date(_year(c), int(b), int(a)),
        "mdy": lambda: date(_year(c), int(a), int(b)),
        "ymd": year_first,
    }


def _from_words(words: list[str]) -> _Candidates:
    numbers = [word for word in words if word.isascii() and word.isdigit()]
    names = [word for word in words if word not in numbers]
    if not names and len(numbers) == 3:
        return _from_numbers(*numbers)
    if names in ([], ["m"]) and len(numbers) == 2:
        month, year = sorted(numbers, key=len)
        return _end_of(year, int(month)) if len(year) == 4 else {}
    if len(names) == 1 and names[0] in _MONTHS:
        # Excel's `30-Jun` is a day with no year.
        yearless = len(numbers) == 1 and len(words[0]) <= 2
        return {} if yearless else _with_month(_MONTHS[names[0]], numbers)
    return _quarter(numbers, names)


def _with_month(month: int, numbers: list[str]) -> _Candidates:
    if len(numbers) == 1:
        return _end_of(numbers[0], month)
    if len(numbers) != 2:
        return {}
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return {ANY_ORDER: lambda: date(_year(year), month, int(day))}


def _quarter(numbers: list[str], names: list[str]) -> _Candidates:
    spelled = _ROMAN | _ORDINALS
    parts = numbers + [str(spelled[name]) for name in names if name in spelled]
    others = [name for name in names if name not in spelled]
    said = len(others) == 1 and others[0] in _QUARTER_WORDS
    if len(parts) != 2 or not (said or (not others and len(names) == 1 and names[0] in _ROMAN)):
        return {}
    quarter, year = sorted(parts, key=len)
    return _end_of(year, 3 * int(quarter)) if len(quarter) == 1 else {}
