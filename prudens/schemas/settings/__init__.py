"""The settings of a project. The registry adds a table for each model."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar

from pydantic import Field, field_validator

from prudens.schemas.datasets import DATASETS, Dataset
from prudens.schemas.errors import UndeclaredUse
from prudens.schemas.settings.intake import IntakeSettings, SourceSettings
from prudens.schemas.settings.operations import (
    ComputeSettings,
    NotifySettings,
    ReportSettings,
    ScheduleSettings,
    ServerSettings,
)
from prudens.schemas.settings.scenario import Scenario, refuse_reserved_names
from prudens.schemas.settings.section import CONFIDENTIAL, Section

_S = TypeVar("_S", bound=Section)


class Settings(Section):
    """The project as a whole."""

    name: str = ""
    """The project's title in reports."""
    currency: str = ""
    """The unit of all amounts, as a label, such as `USD million`."""
    base_currency: str = ""
    """The code of the currency of all amounts, such as `USD`. Rows in any other are converted into
    it at `exchange_rates`."""
    seed: int = Field(1, ge=0)
    """Seed of every simulation."""
    max_snapshot_age_months: int = Field(13, ge=0)
    """A reporter whose latest snapshot is older than this is left out."""
    database_memory_gb: float = Field(1.0, ge=0.25)
    """Memory that DuckDB may use in one run or ingest; past it, it works on disk."""
    plugins: list[str] = []
    """The installed third-party models to run, by name. No other is loaded."""

    scenarios: dict[str, Scenario] = {}
    """Named scenarios, each as a `[scenarios.NAME]` table. Solvency, stress and credit each apply
    the shocks that they can, and say which they could not."""

    intake: IntakeSettings = IntakeSettings()
    sources: list[SourceSettings] = []
    """Files or sheets that are not named after their dataset, each as a `[[sources]]` table."""
    report: ReportSettings = ReportSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    server: ServerSettings = ServerSettings()
    notify: NotifySettings = NotifySettings()
    compute: ComputeSettings = ComputeSettings()

    # The registry sets these two. A plug-in that is missing may have had a dataset of any name.
    known_datasets: ClassVar[Mapping[str, Dataset]] = DATASETS
    lacks_a_plugin: ClassVar[bool] = False

    def recorded(self) -> dict[str, Any]:
        """Return what a run stores: no operating setting, since a webhook may be a secret."""
        return self.model_dump(mode="json", exclude={"schedule", "server", "notify", "compute"})

    def with_files(self, folder: Path) -> Self:
        tables = {name: each for name, each in vars(self).items() if isinstance(each, Section)}
        tables = {name: table.with_files(folder) for name, table in tables.items()}
        for table in tables.values():
            table.check_scenarios(self.scenarios)
        return self.model_copy(update=tables)

    @field_validator("scenarios")
    @classmethod
    def _check_names(cls, scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
        refuse_reserved_names(scenarios)
        return scenarios

    def section(self, kind: type[_S]) -> _S:
        """Return a model's table of settings, given its class."""
        for value in vars(self).values():
            if isinstance(value, kind):
                return value
        raise UndeclaredUse(f"{kind.__name__} is read, but no spec or product declares it")

    def values_of(self, key: str) -> dict[str, object]:
        """Return one setting, or all those of a table, by their dotted names."""
        table, _, name = key.partition(".")
        value = self.model_dump(mode="json", include={table})[table]
        if not isinstance(getattr(self, table), Section):
            return {key: value}
        return {f"{table}.{each}": value[each] for each in ([name] if name else value)}

    def is_confidential(self, key: str) -> bool:
        """Tell whether a setting, given by its dotted name, lists borrowers' identifiers."""
        table, _, name = key.partition(".")
        section = getattr(self, table)
        field = type(section).model_fields.get(name) if isinstance(section, Section) else None
        return field is not None and CONFIDENTIAL in field.metadata

    def limited_to(self, keys: Sequence[str]) -> Self:
        """Return a copy in which no model's setting can be read but those of these tables and keys.

        So a figure cannot depend on a setting without that being declared.
        """
        limited = self.model_copy()
        for table in type(self).model_fields.keys() - Settings.model_fields.keys() - set(keys):
            part = vars(limited).pop(table).model_copy()
            for name in [name for name in vars(part) if f"{table}.{name}" not in keys]:
                del vars(part)[name]
            if vars(part):
                vars(limited)[table] = part
        return limited
