"""Files from which an earlier release stored other rows than this one reads."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from prudens.engine.project import Project
from prudens.intake import Source
from prudens.schemas.errors import PrudensError
from prudens.schemas.notes import Note
from prudens.schemas.reasons.intake import READ_DIFFERENTLY
from prudens.schemas.records import ROWS_FILE
from prudens.schemas.sql import connect, identifier, parquet
from prudens.warehouse import batches
from prudens.warehouse.files import sha256
from prudens.warehouse.layers import StoredFile
from prudens.warehouse.versions import Versions


class EarlierReadings:
    def __init__(self, project: Project) -> None:
        self._project, self._warehouse = project, project.warehouse

    @cached_property
    def _files(self) -> list[StoredFile]:
        # An ingest is also what mends a damaged list of the current files.
        with suppress(PrudensError):
            return batches.stored_files(self._warehouse, batches.current_inputs(self._warehouse))
        return []

    def corrected_by(self, source: Source, content_sha256: str, folder: Path) -> str | None:
        """Return the batch that an earlier reader made of this table, if its rows are others."""
        earlier = [
            file
            for file in self._files
            if (file.batch.content_sha256, file.batch.dataset) == (content_sha256, source.dataset)
            and file.batch.options.get("reader", 1) < source.options["reader"]
            and all(file.batch.options.get(k) == source.options.get(k) for k in ("sheet", "member"))
        ]
        earlier = [file for file in earlier if file.name == source.name] or earlier
        if earlier and not any(self._has_same_rows(file, folder) for file in earlier):
            return earlier[0].batch.batch_id
        return None

    def notes(self, files: list[StoredFile], parsed: set[str]) -> Iterator[Note]:
        """Name each such file when it is read, and for as long as a date's last run is wrong."""
        corrected = {file.name: old for file in files if (old := file.batch.reading.corrects)}
        runs = Versions(self._warehouse).by_date.values() if corrected else []
        in_use = {each.batch_id for versions in runs for each in versions[-1].inputs}
        for name, old in corrected.items():
            if name in parsed or old in in_use:
                batch = batches.load_file(self._warehouse.batches / old, name).batch
                yield READ_DIFFERENTLY.note(name, release=batch.prudens_version)

    def _has_same_rows(self, file: StoredFile, folder: Path) -> bool:
        if sha256(folder / ROWS_FILE) == file.batch.sha256[ROWS_FILE]:
            return True
        # A column that the dataset has gained since is new, and was not misread.
        known = [c for c in file.dataset.columns if c not in file.absent_columns]
        row = f"hash(hash({', '.join(identifier(column.name) for column in known)}))"
        spill = folder.with_name(f"{folder.name}-spill")
        with connect(spill, self._project.settings.database_memory_gb) as database:
            old, new = (
                database.sql(f"SELECT count(*), sum({row}) FROM {parquet(path)}").fetchall()
                for path in (file.rows, folder / ROWS_FILE)
            )
        return old == new
