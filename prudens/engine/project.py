"""A project folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from prudens.engine.discovery import read_settings
from prudens.schemas.errors import PrudensError
from prudens.schemas.registry import Registry
from prudens.schemas.settings import Settings
from prudens.schemas.settings.load import read_toml
from prudens.schemas.settings.overrides import Override, overridden, refuse_unknown
from prudens.warehouse.store import Warehouse

SETTINGS_FILE = "prudens.toml"
PREFECT_FOLDER = ".prefect"


@dataclass(frozen=True)
class Project:
    folder: Path
    models: Registry
    settings: Settings

    @classmethod
    def load(cls, folder: Path | str) -> "Project":
        folder = Path(folder).resolve()
        if not (folder / SETTINGS_FILE).is_file():
            raise PrudensError(
                f"{folder} has no {SETTINGS_FILE}, so it is not a project. Name one with "
                "`prudens -C DIR`, or make one with `prudens init` or `prudens demo`."
            )
        models, settings = read_settings(read_toml(folder / SETTINGS_FILE), SETTINGS_FILE)
        return cls(folder, models, settings.with_files(folder))

    def with_settings(self, changes: Sequence[Override], origin: str) -> "Project":
        """Return the project as it would be with these changes to its settings file."""
        if not changes:
            return self
        given = overridden(read_toml(self.folder / SETTINGS_FILE), changes, self.settings, origin)
        try:
            models, settings = read_settings(given, origin)
        except PrudensError:
            refuse_unknown(changes, self.settings, origin)
            raise
        return Project(self.folder, models, settings.with_files(self.folder))

    @property
    def warehouse(self) -> Warehouse:
        return Warehouse(self.folder / "warehouse", self.models.tables).open()

    @property
    def reports(self) -> Path:
        return self.folder / "reports"

    @property
    def prefect_home(self) -> Path:
        """Prefect's database, the server's address and notices. Nothing in it needs a backup."""
        return self.folder / PREFECT_FOLDER
