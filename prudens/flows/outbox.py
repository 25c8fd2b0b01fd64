"""A project's notices: whom they go to, and those that are kept until they arrive.

It must work when little else does, so it needs neither Prefect, valid settings nor free disk.
"""

import hashlib
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from filelock import FileLock
from pydantic import BaseModel

from prudens.engine.project import PREFECT_FOLDER, Project
from prudens.flows.notices import Notice, recipients, send
from prudens.schemas.errors import PrudensError
from prudens.schemas.settings.operations import NotifySettings
from prudens.warehouse.files import make_private_folder, replacing

_DAY = 24 * 3600
_SECONDS_TO_RESEND = 30
# When each standing problem was last told, for a disk too full to record it.
_told: dict[Path, float] = {}


class _Addressing(BaseModel):
    title: str
    settings: NotifySettings = NotifySettings()


class _Undelivered(BaseModel):
    notice: Notice
    # Not those that failed: the notice should go to an address that has been corrected since.
    reached: set[str] = set()


class Outbox:
    """The notices of the project in a folder. Its methods return warnings, and raise nothing."""

    def __init__(self, project_folder: Path | str) -> None:
        self._project_folder = Path(project_folder).resolve()
        self._folder = self._project_folder / PREFECT_FOLDER / "notices"

    @property
    def title(self) -> str:
        return self._addressing.title

    def notify(self, event: str, title: str, lines: list[str]) -> list[str]:
        return self._deliver(_Undelivered(notice=Notice(event, self.title, title, lines)))

    def notify_daily(self, event: str, title: str, lines: list[str]) -> list[str]:
        """Tell of a standing problem, unless the same was told within a day."""
        mark = (
            self._folder / f"{hashlib.sha256(repr((title, lines)).encode()).hexdigest()[:16]}.told"
        )
        with suppress(OSError):
            _told[mark] = max(_told.get(mark, 0), mark.stat().st_mtime)
        if time.time() < _told.get(mark, 0) + _DAY or not recipients(self._addressing.settings):
            return []
        _told[mark] = time.time()
        with suppress(OSError):
            mark.touch()
        return self.notify(event, title, lines)

    def undelivered(self) -> list[Path]:
        return sorted(self._folder.glob("*.notice"))

    def resend(self) -> list[str]:
        """Try the kept notices again, newest first, for a short while."""
        warnings, deadline = [], time.monotonic() + _SECONDS_TO_RESEND
        if self.undelivered():
            # A lock that is held times out as an OSError: another process is sending them.
            with suppress(OSError), FileLock(self._folder / "sending.lock", timeout=0):
                for path in reversed(self.undelivered()):
                    try:
                        warnings += self._deliver(
                            _Undelivered.model_validate_json(path.read_bytes())
                        )
                    except ValueError:
                        warnings.append(
                            f"{path} is damaged. Read what you can of it, and delete it."
                        )
                    if time.monotonic() > deadline:
                        break
        return list(dict.fromkeys(warnings))

    def remember_recipients(self) -> None:
        """Keep a copy of `[notify]`, for the day on which the settings cannot be read."""
        copy, addressing = self._folder / "recipients.json", self._addressing
        with suppress(OSError):
            if not recipients(addressing.settings):
                copy.unlink(missing_ok=True)
            elif not copy.exists() or copy.read_bytes() != addressing.model_dump_json().encode():
                self._write(copy, addressing)

    @cached_property
    def _addressing(self) -> _Addressing:
        name = self._project_folder.name
        with suppress(PrudensError, OSError):
            settings = Project.load(self._project_folder).settings
            return _Addressing(title=settings.name or name, settings=settings.notify)
        with suppress(ValueError, OSError):
            return _Addressing.model_validate_json((self._folder / "recipients.json").read_bytes())
        return _Addressing(title=name)

    def _deliver(self, kept: _Undelivered) -> list[str]:
        settings, notice = self._addressing.settings, kept.notice
        failures = send(settings, notice, kept.reached)
        kept.reached |= recipients(settings) - failures.keys()
        path = self._folder / f"{notice.time:%Y%m%dT%H%M%S}-{notice.id[:8]}.notice"
        try:
            if failures:
                self._write(path, kept)
            elif recipients(settings):
                path.unlink(missing_ok=True)
        except OSError as error:
            return [*failures.values(), f"The notice could not be kept ({error.strerror})."]
        return [f"{warning} It is kept, and will be sent again." for warning in failures.values()]

    def _write(self, path: Path, content: BaseModel) -> None:
        for folder in (self._folder.parent, self._folder):
            make_private_folder(folder)
        with replacing(path) as draft:
            draft.touch(mode=0o600)
            draft.write_bytes(content.model_dump_json().encode())
