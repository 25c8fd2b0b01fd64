"""Looking up rows in result tables."""

from collections import defaultdict
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from prudens.schemas.settings import Settings
from prudens.schemas.settings.section import Section

# Its attributes are a table's columns; an empty cell is None.
Row = SimpleNamespace
_Index = dict[tuple[object, ...], list[int]]
_S = TypeVar("_S", bound=Section)


class Tables:
    """Result tables and the settings behind them. `tables["notes"]` is one as a DataFrame."""

    def __init__(self, read: Callable[[str], pa.Table], settings: Settings) -> None:
        self._read, self.settings = read, settings
        self._frames: dict[str, pd.DataFrame] = {}
        self._tables: dict[str, pa.Table] = {}
        self._indexes: dict[tuple[str, ...], _Index] = {}

    def section(self, kind: type[_S]) -> _S:
        """Return a model's table of settings, given its class."""
        return self.settings.section(kind)

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._frames:
            self._frames[table] = self.table(table).to_pandas(date_as_object=False)
        return self._frames[table].copy(deep=False)

    def table(self, name: str) -> pa.Table:
        if name not in self._tables:
            self._tables[name] = self._read(name)
        return self._tables[name]

    def rows(self, table: str, /, **where: object) -> list[Row]:
        """Return the rows whose columns equal `where`, in the order of the table's key."""
        return [Row(**cells) for cells in self._select(table, where).to_pylist()]

    def row(self, table: str, /, **where: object) -> Row | None:
        found = self._select(table, where).slice(0, 1).to_pylist()
        return Row(**found[0]) if found else None

    def arrays(self, table: str, /, **where: object) -> dict[str, npt.NDArray[Any]]:
        """Return the columns of those rows that hold numbers or dates; an empty number is NaN."""
        rows = self._select(table, where)
        wanted = [each.name for each in rows.schema if not pa.types.is_string(each.type)]
        return {name: np.asarray(rows[name]) for name in wanted}

    def nearest_level(self, table: str, wanted: float) -> float:
        """Return the stored confidence level that is nearest a limit's, which may not be stored."""
        levels: list[float] = self.table(table)["level"].unique().to_pylist()
        return min(levels, key=lambda level: abs(level - wanted), default=wanted)

    def _select(self, table: str, where: dict[str, object]) -> pa.Table:
        rows = self.table(table)
        if not where:
            return rows
        if (key := (table, *where)) not in self._indexes:
            index: _Index = defaultdict(list)
            for place, cells in enumerate(zip(*(rows[c].to_pylist() for c in where), strict=True)):
                index[cells].append(place)
            self._indexes[key] = index
        places = self._indexes[key].get(tuple(where.values()))
        if not places:
            return rows.slice(0, 0)
        if places[-1] - places[0] + 1 == len(places):
            return rows.slice(places[0], len(places))
        return rows.take(places)


def lacking(results: Tables, model: str) -> dict[str, set[str]]:
    """Return the banks that a model took without all their data, by what they lack."""
    rows = results.table("roster").filter(
        (pc.field("model") == model) & pc.field("lacks").is_valid()
    )
    found = defaultdict(set)
    for bank, lacks in zip(rows["bank"].to_pylist(), rows["lacks"].to_pylist(), strict=True):
        for each in lacks.split():
            found[each].add(bank)
    return found
