"""The warehouse folder: its layout, its format version and its locks."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from prudens.schemas.errors import PrudensError
from prudens.schemas.results import ResultTable
from prudens.warehouse.files import file_mode, make_private_folder, move_into_place, unique_name

FORMAT = 1
# MIGRATIONS[n] takes a warehouse from format n to n + 1. It must be safe to repeat after a crash.
MIGRATIONS: dict[int, Callable[["Warehouse"], None]] = {}

_FOLDERS = ("originals", "batches", "runs", "approvals", "staging", "cache", "logs")


class Warehouse:
    """A warehouse folder, and the result tables that whoever opens it knows."""

    def __init__(self, root: Path, tables: Mapping[str, ResultTable] | None = None) -> None:
        self.root, self.tables = root, tables or {}
        self.originals = root / "originals"
        self.batches = root / "batches"
        self.runs = root / "runs"
        self.approvals = root / "approvals"
        self.set_aside = root / "set_aside"
        self.staging = root / "staging"
        self.cache = root / "cache"
        self.logs = root / "logs"
        self.catalogue = root / "prudens.duckdb"
        self._marker = root / "format.json"

    @property
    def exists(self) -> bool:
        return self._marker.exists()

    def open(self) -> "Warehouse":
        """Refuse a newer format untouched, and bring an older one up to date."""
        if self.exists and self._format() < FORMAT:
            with self.lock("publish"):
                self._make_folders()
                for version in range(self._format(), FORMAT):
                    MIGRATIONS[version](self)
                    self._mark(version + 1)
        return self

    def create(self) -> "Warehouse":
        """Open the warehouse for writing, making what is missing of it."""
        self.open()
        self._make_folders()
        if not self.exists:
            self._mark(FORMAT)
        return self

    def lock(self, purpose: str) -> FileLock:
        """A lock that the system frees if its holder dies."""
        return FileLock(self.root / f"{purpose}.lock", mode=file_mode(self.root))

    @contextmanager
    def stage(self) -> Iterator[Path]:
        """A working folder on the warehouse's disk, from which files can be renamed into place."""
        folder = self.staging / unique_name()
        claim = FileLock(folder.with_suffix(".lock"), thread_local=False)
        with self.lock("staging"):
            self._sweep()
            claim.acquire()
            folder.mkdir(mode=self.root.stat().st_mode & 0o777)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            claim.release()
            with suppress(OSError):
                folder.with_suffix(".lock").unlink()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """Yield a folder for DuckDB to spill into, within the warehouse if that is writable."""
        with ExitStack() as stack:
            try:
                # Only trying tells: on Windows, `os.access` ignores access lists.
                folder = stack.enter_context(self.stage()) if self.exists else None
            except OSError:
                folder = None
            yield folder or Path(stack.enter_context(tempfile.TemporaryDirectory("-prudens")))

    def _make_folders(self) -> None:
        # Also for an existing warehouse, since some backup tools drop empty folders.
        make_private_folder(self.root)
        for name in _FOLDERS:
            (self.root / name).mkdir(mode=self.root.stat().st_mode & 0o777, exist_ok=True)

    def _sweep(self) -> None:
        """Remove what killed processes left: staging folders whose lock nobody holds."""
        for name in {path.stem for path in self.staging.iterdir()}:
            claim = self.staging / f"{name}.lock"
            with suppress(Timeout, OSError):
                with FileLock(claim, timeout=0):
                    shutil.rmtree(self.staging / name, ignore_errors=True)
                claim.unlink()

    def _format(self) -> int:
        try:
            found = int(json.loads(self._marker.read_text(encoding="utf-8"))["format"])
        except (ValueError, KeyError, TypeError):
            raise PrudensError(f"{self._marker} is damaged. Restore it from a backup.") from None
        if found > FORMAT:
            raise PrudensError(
                f"The warehouse has format {found}, and this Prudens reads up to {FORMAT}. "
                "Upgrade Prudens; nothing was changed."
            )
        return found

    def _mark(self, version: int) -> None:
        with self.stage() as folder:
            draft = folder / self._marker.name
            draft.write_text(json.dumps({"format": version}) + "\n", encoding="utf-8")
            move_into_place(draft, self._marker)
