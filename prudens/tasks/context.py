"""What a model's step sees of a run, and what it hands back."""

import hashlib
import pickle
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from prudens.schemas.notes import Breach, Note
from prudens.schemas.reasons.run import NO_DATA
from prudens.schemas.results.conform import Rows, conform
from prudens.schemas.results.table import ResultTable
from prudens.schemas.settings import Settings
from prudens.warehouse.files import replacing
from prudens.warehouse.inputs import Inputs


class Skipped(Exception):
    """Raised when a model has nothing to work on. Its notes are kept, and the run succeeds."""

    def __init__(self, note: Note) -> None:
        super().__init__(note.reason)
        self.note = note


@dataclass
class Output:
    tables: dict[str, list[pa.Table]] = field(default_factory=lambda: defaultdict(list))
    notes: list[Note] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)


@dataclass(frozen=True)
class Context:
    """One step's handle on the run. Steps may run on other machines, so they share only files."""

    model: str
    settings: Settings
    data: Inputs
    # Shared by this model's steps, private to the run, and removed when it ends.
    scratch: Path
    # The outputs of this model's earlier stages.
    earlier: Callable[[], Iterable[Output]] = tuple
    output: Output = field(default_factory=Output)
    # For notes alone: a backfill must give the numbers of a single run.
    in_backfill: bool = False

    @property
    def as_of(self) -> date:
        return self.data.as_of

    def seed(self, name: str) -> int:
        """A seed for one unit of work, the same whatever else runs and in whichever order."""
        digest = hashlib.sha256(f"{self.settings.seed}/{name}".encode()).digest()
        return int.from_bytes(digest[:8], "big") >> 1

    def require(self, *datasets: str) -> None:
        """Skip the model unless one of these datasets has a visible row."""
        if not any(self.data.has(dataset) for dataset in datasets):
            raise Skipped(NO_DATA.note(self.model, datasets=" / ".join(datasets), day=self.as_of))

    def write(self, table: ResultTable, rows: Rows) -> None:
        """Add rows: a DataFrame, a dict of columns, or a list of dicts. None is an empty cell."""
        self.output.tables[table.name].append(conform(table, rows))

    def read(self, table: ResultTable) -> pd.DataFrame:
        """What this model has written to a table in earlier stages and in this step, by key."""
        pieces = [
            piece
            for output in (*self.earlier(), self.output)
            for piece in output.tables.get(table.name, [])
        ]
        rows = pa.concat_tables([table.arrow_schema.empty_table(), *pieces])
        frame: pd.DataFrame = rows.to_pandas(date_as_object=False)
        return frame.sort_values(list(table.key), ignore_index=True)

    def note(self, *notes: Note) -> None:
        self.output.notes.extend(notes)

    def breach(self, breach: Breach) -> None:
        self.output.breaches.append(breach)

    def keep(self, name: str, value: object) -> None:
        """Leave a value for this model's later stages."""
        with replacing(self._kept_path(name)) as draft:
            draft.write_bytes(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))

    def kept(self, name: str) -> Any:
        return pickle.loads(self._kept_path(name).read_bytes())

    def _kept_path(self, name: str) -> Path:
        # Names may be banks', which need not be valid file names.
        return self.scratch / f"{hashlib.sha256(name.encode()).hexdigest()[:24]}.kept"


@dataclass(frozen=True)
class Model:
    """A model's stages. Each call is one Prefect task, and may be repeated after a fault.

    `start` may return the names of parts, such as banks. They are shown in Prefect, so never a
    borrower's. `part` then runs once for each, concurrently, and `finish` after them all.
    """

    start: Callable[[Context], Sequence[str] | None]
    part: Callable[[Context, str], None] | None = None
    finish: Callable[[Context], None] | None = None
