"""The records that the warehouse keeps beside its Parquet files."""

import re
from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from prudens.schemas.notes import Note
from prudens.schemas.results import DATA
from prudens.schemas.settings import Settings

# The files of a batch.
ROWS_FILE, REJECTS_FILE = "rows.parquet", "rejects.parquet"

Status = Literal["done", "skipped", "failed"]
Trigger = Literal["manual", "schedule", "backfill"]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Reading(Record):
    """How one source was read. Always `rows_read` = stored + rejected + skipped."""

    # In words, for `prudens check`: format, encoding, layout, number and date conventions.
    description: str
    # The dataset's columns that the source supplies.
    columns: list[str]
    rows_read: int
    rows_stored: int
    rows_rejected: int = 0
    rows_skipped: int = 0
    notes: list[Note] = []
    # Whether only its headers say whom the figures are about, so that they might be fields.
    named_by_headers: bool = False
    # The batch in which an earlier release stored other rows from the same bytes.
    corrects: str | None = None
    # The stored rows that only say that their reporter has nothing on their date.
    nil_returns: int = 0


class Batch(Record):
    """One file's content, as read under one set of options."""

    batch_id: str
    dataset: str
    content_sha256: str
    options: dict[str, Any]
    reading: Reading
    created_at: datetime
    prudens_version: str
    # Each spelling of a bank or counterparty, with the first day on which a run can see it.
    first_seen: dict[str, date]
    # For datasets of contracts: the dates on which each reporter, as spelled, reports.
    snapshots: dict[str, list[date]]
    sha256: dict[str, str]
    # For those snapshots that give `available_from`, the latest.
    published: dict[str, dict[date, date]] = {}
    # Each currency of its amounts, with the dates that have it. An empty label is an empty cell.
    currencies: dict[str, list[date]] = {}


class Input(Record):
    """A batch under the name that its file had. In a run's list, the later wins."""

    name: str
    dataset: str
    batch_id: str
    # Whether it changes only the contracts that it names.
    patch: bool = False


class Plan(Record):
    """Everything that determines a run's numbers."""

    as_of: date
    models: list[str]
    settings: dict[str, Any]
    inputs: list[Input]
    # Notes about the folder as a whole, such as files that belong to no dataset.
    notes: list[Note] = []
    trigger: Trigger = "manual"
    # By model, the runs of earlier dates from which its tables are read, oldest first.
    earlier: dict[str, list[str]] = {}

    @property
    def known_models(self) -> list[str]:
        """The models that the project had at the time, whether or not they were asked for."""
        return [name for name in self.settings if name not in Settings.model_fields]


class Run(Plan):
    run_id: str
    version: int
    seed: int
    created_at: datetime
    created_by: str
    flow_run_id: str | None = None
    libraries: dict[str, str]
    statuses: dict[str, Status]
    rows: dict[str, int]
    sha256: dict[str, str]

    @property
    def plan(self) -> Plan:
        return Plan(**{name: getattr(self, name) for name in Plan.model_fields})

    def done(self, model: str) -> bool:
        """Tell whether the run has a model's results. In 0.1.0, `data` had only notes."""
        if model == DATA:
            return DATA not in self.statuses and not self.predates("0.2.0")
        return self.statuses.get(model) == "done"

    def predates(self, release: str) -> bool:
        """Tell whether a release of Prudens came after the one that made this run."""
        return numbered(self.libraries["prudens"]) < numbered(release)

    @property
    def failed_models(self) -> list[str]:
        return [model for model, status in self.statuses.items() if status == "failed"]

    @property
    def status(self) -> Literal["complete", "partial", "failed"]:
        if not self.failed_models:
            return "complete"
        return "partial" if "done" in self.statuses.values() else "failed"


class Approval(Record):
    run_id: str
    as_of: date
    approved_by: str
    approved_at: datetime
    reason: str
    # Ties the approval to the run's content, not just to its name.
    run_sha256: str


class Revision(Record):
    """A version that is newer than its date's approved one, and has other figures. Not stored."""

    as_of: date
    approved: str
    newer: str
    other_data: bool
    # The rows of `breaches` whose model, rule and subject the approved version lacks.
    new_breaches: list[dict[str, Any]]


def numbered(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release)[:3]]
