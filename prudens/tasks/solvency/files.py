"""Files of scenarios in the Federal Reserve's layout: a name, a quarter, and a column a series."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from pathlib import Path

from prudens.intake.faults import Refused, naming
from prudens.intake.series_table import SeriesRow, read_series_table
from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold
from prudens.schemas.periods import months_before

_NAME_HEADERS = ("scenarioname", "scenario", "escenario", "cenario")
# The names under which a file gives the past.
_PAST_NAMES = ("actual", "historic", "historical", "historico", "observado")
_REMEDY = (
    "A file of scenarios has the headers Scenario Name and Date, and then one for each series. "
    "Write dates as 2025Q1, and numbers with no unit and no mark between thousands, and save it "
    "as CSV in UTF-8"
)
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
    spellings: dict[str, str] = {}
    for name in names:
        for scenario, day, values in _rows(folder, name):
            if fold(scenario) in _PAST_NAMES:
                past[day] |= values
            else:
                rows[spellings.setdefault(fold(scenario), scenario)].append((day, values))
    if not rows:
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


def _rows(folder: Path, file: str) -> Iterator[SeriesRow]:
    """Yield a file's rows. A blank name repeats the one above, as a merged cell does."""
    if not (folder / file).is_file():
        raise PrudensError(
            f"solvency.scenario_files names {file}, which is no file. Give its path from the "
            "project's folder."
        )
    try:
        with naming(file):
            rows = read_series_table(folder / file, _NAME_HEADERS)
    except Refused as refused:
        # The reader's own remedies name settings that hold only for the files in `data/`.
        raise PrudensError(str(replace(refused.faults[0], remedy=_REMEDY))) from None
    name = Path(file).stem
    for row in rows:
        name = row.name or name
        if not all(map(math.isfinite, row.values.values())):
            raise PrudensError(f"{file} has a number for {row.day} that is too large. Correct it.")
        yield row._replace(name=name)
