"""One run's results, as everything in this package receives them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd
import pyarrow as pa

from prudens.schemas.records import Approval, Run
from prudens.schemas.settings import Settings
from prudens.schemas.settings.load import parse_settings

SEVERITIES = ("error", "alert", "warning", "info")


@dataclass(frozen=True)
class Results:
    """`results["pds"]` is a table of the run, empty if its model wrote none."""

    run: Run
    read: Callable[[str], pa.Table]
    approval: Approval | None = None
    _frames: dict[str, pd.DataFrame] = field(default_factory=dict)

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._frames:
            self._frames[table] = self.read(table).to_pandas(date_as_object=False)
        return self._frames[table].copy(deep=False)

    @cached_property
    def settings(self) -> Settings:
        """Those that the run was made with."""
        return parse_settings(self.run.settings, f"run {self.run.run_id}")

    def notes_by_severity(self) -> pd.DataFrame:
        return self["notes"].sort_values(
            "severity", key=lambda levels: levels.map(SEVERITIES.index), kind="stable"
        )
