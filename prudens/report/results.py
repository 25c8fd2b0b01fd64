"""One run's results, as everything in this package receives them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa

from prudens.schemas.records import Approval, Run
from prudens.schemas.settings import Settings
from prudens.schemas.settings.load import parse_settings

SEVERITIES = ("error", "alert", "warning", "info")
# Its attributes are a table's columns; an empty cell is None.
Row = SimpleNamespace
_Index = dict[tuple[object, ...], list[int]]


@dataclass(frozen=True)
class Results:
    """`results["pds"]` is a table of the run, empty if its model wrote none."""

    run: Run
    read: Callable[[str], pa.Table]
    approval: Approval | None = None
    _frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    _tables: dict[str, pa.Table] = field(default_factory=dict)
    _indexes: dict[tuple[str, ...], _Index] = field(default_factory=dict)

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._frames:
            self._frames[table] = self.table(table).to_pandas(date_as_object=False)
        return self._frames[table].copy(deep=False)

    def table(self, name: str) -> pa.Table:
        if name not in self._tables:
            self._tables[name] = self.read(name)
        return self._tables[name]

    def rows(self, table: str, /, **where: object) -> list[Row]:
        """The rows whose columns equal `where`, in the order of the table's key."""
        return [Row(**cells) for cells in self._select(table, where).to_pylist()]

    def row(self, table: str, /, **where: object) -> Row | None:
        return next(iter(self.rows(table, **where)), None)

    def arrays(self, table: str, /, **where: object) -> dict[str, npt.NDArray[Any]]:
        """The columns of those rows that hold numbers or dates; an empty number is NaN."""
        rows = self._select(table, where)
        wanted = [each.name for each in rows.schema if not pa.types.is_string(each.type)]
        return {name: np.asarray(rows[name]) for name in wanted}

    def nearest_level(self, table: str, wanted: float) -> float:
        """A limit's confidence level need not be among those that a table stores."""
        levels: list[float] = self.table(table)["level"].unique().to_pylist()
        return min(levels, key=lambda level: abs(level - wanted), default=wanted)

    def done(self, model: str) -> bool:
        return self.run.statuses.get(model) == "done"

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

    @cached_property
    def settings(self) -> Settings:
        """Those that the run was made with."""
        return parse_settings(self.run.settings, f"run {self.run.run_id}")

    def notes_by_severity(self) -> pd.DataFrame:
        return self["notes"].sort_values(
            "severity", key=lambda levels: levels.map(SEVERITIES.index), kind="stable"
        )


@dataclass(frozen=True)
class Period:
    """A reporting date: its official run, and for each model the version that has its figures."""

    official: Results
    by_model: dict[str, Results]

    @property
    def as_of(self) -> date:
        return self.official.run.as_of
