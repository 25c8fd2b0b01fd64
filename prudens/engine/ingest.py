"""From `data/` to batches: every file is stored, or none is."""

import pkgutil
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path

import duckdb
from pydantic import TypeAdapter

from prudens.engine.data_notes import file_notes
from prudens.engine.discovery import load_models
from prudens.engine.faults import TransientFault, machine_fault
from prudens.engine.project import Project
from prudens.engine.rereading import EarlierReadings
from prudens.engine.walk import Progress, ignore_progress
from prudens.intake import Fault, Refused, Source, find_sources, read_source
from prudens.intake.description import is_template
from prudens.intake.identity import headers_in_doubt
from prudens.intake.overview import overview
from prudens.intake.precedence import matches
from prudens.schemas.datasets import DATASETS, PLUGIN_DATASETS, REPORTED, Dataset
from prudens.schemas.errors import MOST_FAULTS, PrudensError
from prudens.schemas.names import fold
from prudens.schemas.notes import Note
from prudens.schemas.reasons.intake import NO_ROWS
from prudens.schemas.records import Input, Plan, Trigger
from prudens.schemas.settings import Settings
from prudens.schemas.sql import connect
from prudens.warehouse import batches
from prudens.warehouse.files import sha256
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import StoredFile
from prudens.warehouse.overlaps import conflicts

# A file's size and time of writing, and then its hash.
_Identity = tuple[tuple[int, int], str]


class FilesRefused(PrudensError):
    """Some files of `data/` are invalid, so none was stored.

    `faults` may quote cells, and are for the user's terminal alone. The message quotes none.
    """

    def __init__(self, faults: list[str], total: int, files: list[str]) -> None:
        where = f" in {', '.join(files)}" if files else ""
        super().__init__(f"{total:,} fault(s){where}; `prudens check` lists them.")
        self.faults, self.total = faults[:MOST_FAULTS], total


@dataclass
class Ingested:
    """The files of `data/` as the warehouse holds them."""

    files: list[StoredFile] = field(default_factory=list)
    # The names that were parsed now, rather than found in the warehouse.
    parsed: set[str] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)
    # By name, a few lines on what each file's rows are about. Only `check` gives them.
    overviews: dict[str, list[str]] = field(default_factory=dict)

    @property
    def inputs(self) -> list[Input]:
        return [
            Input(name=f.name, dataset=f.batch.dataset, batch_id=f.batch.batch_id, patch=f.patch)
            for f in self.files
        ]

    def plan(
        self,
        as_of: date,
        settings: Settings,
        models: Sequence[str] | None = None,
        trigger: Trigger = "manual",
    ) -> Plan:
        return Plan(
            as_of=as_of,
            models=load_models(settings.plugins).chosen(models),
            settings=settings.recorded(),
            inputs=self.inputs,
            notes=self.notes,
            trigger=trigger,
        )


def ingest(project: Project, progress: Progress = ignore_progress) -> Ingested:
    """Validate `data/`, and store what is new in it."""
    warehouse = project.warehouse.create()
    with warehouse.stage() as staging:
        found = _read_all(project, staging, progress, keep_originals=True)
        for file in found.files:
            if file.name in found.parsed:
                original = staging / file.batch.content_sha256
                batches.store_batch(warehouse, file.rows.parent, original, file.batch)
        batches.set_current_inputs(warehouse, found.inputs, staging)
    found.files = batches.stored_files(warehouse, found.inputs)
    return found


@contextmanager
def unstored(project: Project, progress: Progress) -> Iterator[tuple[Ingested, Path]]:
    """Validate `data/`, keeping what is new in it in a folder that is gone after the block."""
    with _scratch(project) as staging:
        yield _read_all(project, staging, progress, keep_originals=False), staging


def check(project: Project, progress: Progress = ignore_progress) -> Ingested:
    """Validate `data/` and store nothing."""
    with unstored(project, progress) as (found, staging):
        found.notes += notes_on_files(project, found.files, staging)
        with connect(staging / "spill", project.settings.database_memory_gb) as database:
            for file in found.files:
                dataset, reading = file.dataset, file.batch.reading
                if reading.rows_stored:
                    found.overviews[file.name] = overview(
                        database, file.rows, dataset, reading.columns
                    )
    return found


def _last_days(data: Inputs) -> list[date]:
    last = (f"SELECT max(date) FROM {data.view(name)}" for name in data.datasets if data.has(name))
    return [day for sql in last for (day,) in data.query(sql).fetchall() if day]


def notes_on_files(project: Project, files: list[StoredFile], scratch: Path) -> list[Note]:
    """Return the notes on all the files, with no reporting date to hide any row."""
    with closing(Inputs(files, date.max, project.settings, scratch / "spill")) as data:
        notes = list(file_notes(data))
        days = [day for name in REPORTED for day in data.latest_dates(name).values()]
        days = days or _last_days(data)
    # Datasets are held against each other as a run of the latest date reported would see them.
    with closing(
        Inputs(files, max(days, default=date.today()), project.settings, scratch / "spill")
    ) as data:
        for spec in (*project.models.specs.values(), project.models.data):
            if spec.checks:
                notes += pkgutil.resolve_name(spec.checks)(data, project.settings)
    return notes


@contextmanager
def _scratch(project: Project) -> Iterator[Path]:
    # Beside the data, since the rows are confidential, unless the user may only read the warehouse.
    if project.warehouse.exists:
        with suppress(OSError):
            project.warehouse.create()
        with project.warehouse.scratch() as staging:
            yield staging
    else:
        with tempfile.TemporaryDirectory(prefix=".check-", dir=project.folder) as folder:
            yield Path(folder)


def _read_all(
    project: Project, staging: Path, progress: Progress, keep_originals: bool
) -> Ingested:
    found = Ingested()
    refusals: dict[str, Refused] = {}
    sources: list[Source] = []
    try:
        sources, found.notes, unfound = find_sources(project.folder, project.settings)
    except Refused as refusal:
        unfound = refusal.faults
    if unfound:
        refusals["data/"] = Refused(unfound)
    earlier = EarlierReadings(project)
    with (
        _identified(sources, project.settings.compute.worker_count) as identify,
        # One for all the files, since opening it takes longer than reading a small one.
        connect(staging / "sealing", project.settings.database_memory_gb) as database,
    ):
        for source in sources:
            report = partial(progress, source.name)
            try:
                file = _read(
                    project, source, identify, earlier, staging, report, keep_originals, database
                )
            except Refused as refusal:
                refusals[source.name] = refusal
                continue
            patch = any(matches(each, source) for each in project.settings.intake.patches)
            found.files.append(replace(file, patch=patch))
            if file.rows.is_relative_to(staging):
                found.parsed.add(source.name)
    with closing(Inputs(found.files, date.max, project.settings, staging / "spill")) as data:
        clashes = list(conflicts(data))
        refusals |= {fault.file: Refused([fault]) for fault in _doubtful_headers(found.files, data)}
    if refusals or clashes:
        share = max(3, MOST_FAULTS // max(1, len(refusals)))
        faults = [str(fault) for refusal in refusals.values() for fault in refusal.faults[:share]]
        total = len(clashes) + sum(refusal.total for refusal in refusals.values())
        raise FilesRefused(clashes + faults, total, list(refusals))
    found.notes += [NO_ROWS.note(file.name) for file in found.files if _lacks_rows(file)]
    found.notes += earlier.notes(found.files, found.parsed)
    return found


def _lacks_rows(file: StoredFile) -> bool:
    dataset, reading = file.dataset, file.batch.reading
    unused = file.name == f"{dataset.name}.csv" and not reading.rows_read
    if unused and is_template(reading.columns, dataset):
        return False
    return bool(reading.columns) and not reading.rows_stored


def _doubtful_headers(files: list[StoredFile], data: Inputs) -> Iterator[Fault]:
    doubtful = [file for file in files if file.batch.reading.named_by_headers]
    for dataset in sorted({file.batch.dataset for file in doubtful}):
        own = {file.name: file.rows for file in doubtful if file.batch.dataset == dataset}
        known = [name for file in files if file.name not in own for name in file.batch.first_seen]
        known += data.spellings.aliases
        yield from headers_in_doubt(DATASETS[dataset], own, set(map(fold, known)))


def _read(
    project: Project,
    source: Source,
    identify: Callable[[Path], _Identity],
    earlier: EarlierReadings,
    staging: Path,
    progress: Callable[[float], None],
    keep_original: bool,
    database: duckdb.DuckDBPyConnection,
) -> StoredFile:
    try:
        before, content = identify(source.path)
    except OSError as error:
        if isinstance(fault := machine_fault(error), TransientFault):
            raise fault from None
        problem = f"the file cannot be read ({error.strerror})"
        remedy = "Close it in other programs, and check its permissions"
        raise Refused([Fault(source.name, None, None, problem, remedy)]) from None
    dataset, usual = DATASETS[source.dataset], source.options
    if dataset.name in PLUGIN_DATASETS:
        # The batch then opens without its plug-in, and a new definition has the file read again.
        definition = TypeAdapter(Dataset).dump_python(dataset, mode="json", exclude_defaults=True)
        usual = usual | {"definition": definition}
    # A batch stored before its dataset gained a column may have ignored it, so it is read again.
    for options in (usual, usual | {"known": dataset.names}):
        name = batches.batch_id(content, source.dataset, options)
        if (file := _stored(source, project.warehouse.batches / name, staging / name)) is None:
            break
        if not file.absent_columns:
            return file
    (folder := staging / name).mkdir(exist_ok=True)
    with ThreadPoolExecutor(1) as background:
        wanted = keep_original and not (staging / content).exists()
        copy = (
            background.submit(shutil.copyfile, source.path, staging / content) if wanted else None
        )
        memory_gb = project.settings.database_memory_gb
        reading = read_source(source, folder, memory_gb=memory_gb, progress=progress)
        if copy:
            copy.result()
    if _stamp(source.path) != before:
        raise TransientFault(
            f"{source.name} changed while it was read. Try again once it is whole."
        )
    reading = reading.model_copy(update={"corrects": earlier.corrected_by(source, content, folder)})
    batches.seal_batch(folder, content, source.dataset, options, reading, database)
    return batches.load_file(folder, source.name)


def _stored(source: Source, *folders: Path) -> StoredFile | None:
    for folder in folders:
        if (folder / batches.RECORD).exists():
            return batches.verified(batches.load_file(folder, source.name))
    return None


@contextmanager
def _identified(sources: list[Source], threads: int) -> Iterator[Callable[[Path], _Identity]]:
    """Hash the files ahead of their reading. The sheets of a workbook share one hash."""
    pool, paths = ThreadPoolExecutor(threads), dict.fromkeys(source.path for source in sources)
    try:
        found = {path: pool.submit(lambda p: (_stamp(p), sha256(p)), path) for path in paths}
        yield lambda path: found[path].result()
    finally:
        pool.shutdown(cancel_futures=True)


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns
