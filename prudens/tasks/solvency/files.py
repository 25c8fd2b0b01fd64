"""Files of scenarios in the Federal Reserve's layout: a name, a quarter, and a column a series."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path

from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold
from prudens.schemas.periods import months_before, parse_date

_NAME = ("scenarioname", "scenario", "escenario", "cenario")
_DATE = ("date", "quarter", "fecha", "trimestre", "data")
# The names under which a file gives the past.
_PAST = ("actual", "historic", "historical", "historico", "observado")
_Values = dict[str, float]


@dataclass(frozen=True)
class Paths:
    factors: dict[str, list[float]]
    # The values of the quarter before its first, if a file gives them.
    now: _Values


def read_scenarios(folder: Path, names: Sequence[str]) -> dict[str, Paths]:
    """Read some files. A scenario's first row is its first quarter, whatever the run's date."""
    past: dict[date, _Values] = defaultdict(dict)
    rows: dict[str, list[tuple[date, _Values]]] = defaultdict(list)
    for name in names:
        for scenario, day, values in _rows(folder, name):
            if fold(scenario) in _PAST:
                past[day] |= values
            else:
                rows[scenario].append((day, values))
    if names and not rows:
        raise PrudensError(
            "solvency.scenario_files holds no scenario, or only the past. Add a scenario's file."
        )
    return {name: _paths(name, sorted(own, key=lambda r: r[0]), past) for name, own in rows.items()}


def _paths(name: str, rows: list[tuple[date, _Values]], past: dict[date, _Values]) -> Paths:
    for (before, had), (day, has) in pairwise(rows):
        if months_before(day, 3) != before:
            raise PrudensError(
                f"In solvency.scenario_files, '{name}' has {day} after {before}. Give it one row "
                "for each quarter."
            )
        if odd := sorted(had.keys() ^ has.keys()):
            raise PrudensError(
                f"In solvency.scenario_files, '{name}' has '{odd[0]}' at only one of {before} and "
                f"{day}. Fill the column, or empty it."
            )
    factors = {series: [values[series] for _, values in rows] for series in rows[0][1]}
    return Paths(factors, past.get(months_before(rows[0][0], 3), {}))


def _rows(folder: Path, name: str) -> Iterator[tuple[str, date, _Values]]:
    text = _text(folder, name)
    # A spreadsheet in Spanish parts cells by semicolons, and writes decimal commas.
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    header, *lines = list(csv.reader(io.StringIO(text), delimiter=delimiter)) or [[]]
    commas = delimiter != "," and bool(re.search(r"\d,\d", text.partition("\n")[2]))
    folded = list(map(fold, header))
    named, dated = (next((n for n, f in enumerate(folded) if f in w), None) for w in (_NAME, _DATE))
    if dated is None or len(set(filter(None, folded))) < len(list(filter(None, folded))):
        raise PrudensError(
            f"{name} is not a file of scenarios. Save it as CSV, with the headers Scenario Name "
            "and Date, and then one for each series."
        )
    for number, cells in enumerate(lines, 2):
        if not any(map(str.strip, cells)):
            continue
        try:
            if len(cells) != len(header):
                raise PrudensError(f"It has {len(cells)} cells for {len(header)} headers. Mend it.")
            values = {
                header[place].strip(): _number(cell, header[place], commas)
                for place, cell in enumerate(cells)
                if place not in (named, dated) and cell.strip()
            }
            day = parse_date("".join(cells[dated].split()))
        except PrudensError as error:
            raise PrudensError(f"{name}, line {number}: {error}") from None
        yield (cells[named].strip() if named is not None else "") or Path(name).stem, day, values


def _text(folder: Path, name: str) -> str:
    try:
        content = (folder / name).read_bytes()
    except OSError as error:
        raise PrudensError(
            f"solvency.scenario_files names {name}, which cannot be read: {error.strerror}. Give "
            "its path from the project's folder."
        ) from None
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = content.decode("utf-16", "replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
    return "" if "\0" in text else "\n".join(text.splitlines())


def _number(cell: str, header: str, commas: bool) -> float:
    try:
        # Beside decimal commas, a point parts thousands, and must not be read as one of them.
        value = float(cell.replace(".", "?").replace(",", ".") if commas else cell)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise PrudensError(
            f"'{cell}' under '{header}' is not a number. Write it with no unit, and no mark "
            "between thousands."
        )
    return value
