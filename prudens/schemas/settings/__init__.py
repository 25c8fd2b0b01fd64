"""The settings of a project: the tables of `prudens.toml`, one module each."""

from typing import Any

from pydantic import Field

from prudens.schemas.settings.contagion import ContagionSettings
from prudens.schemas.settings.credit import CreditSettings
from prudens.schemas.settings.intake import IntakeSettings, SourceSettings
from prudens.schemas.settings.merton import MertonSettings
from prudens.schemas.settings.operations import (
    ComputeSettings,
    NotifySettings,
    ScheduleSettings,
    ServerSettings,
)
from prudens.schemas.settings.report import ReportSettings
from prudens.schemas.settings.section import Section
from prudens.schemas.settings.stability import StabilitySettings
from prudens.schemas.settings.stress import StressSettings


class Settings(Section):
    """The project as a whole."""

    name: str = ""
    """The project's title in reports."""
    currency: str = ""
    """The unit of all amounts, as a label, such as `USD million`."""
    seed: int = Field(1, ge=0)
    """Seed of every simulation."""
    max_snapshot_age_months: int = Field(13, ge=0)
    """A reporter whose latest snapshot is older than this is left out."""
    database_memory_gb: float = Field(1.0, ge=0.25)
    """Memory that DuckDB may use in one run or ingest; past it, it works on disk."""

    stability: StabilitySettings = StabilitySettings()
    credit: CreditSettings = CreditSettings()
    contagion: ContagionSettings = ContagionSettings()
    merton: MertonSettings = MertonSettings()
    stress: StressSettings = StressSettings()
    intake: IntakeSettings = IntakeSettings()
    sources: list[SourceSettings] = []
    """Files or sheets that are not named after their dataset, each as a `[[sources]]` table."""
    report: ReportSettings = ReportSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    server: ServerSettings = ServerSettings()
    notify: NotifySettings = NotifySettings()
    compute: ComputeSettings = ComputeSettings()

    def recorded(self) -> dict[str, Any]:
        """What a run stores. Operating settings move no number, and a webhook may be a secret."""
        return self.model_dump(mode="json", exclude={"schedule", "server", "notify", "compute"})
