"""A run in progress: a folder with its plan, in which each step leaves one file."""

import hashlib
import pickle
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import Literal, get_args

import pyarrow as pa

from prudens.engine.discovery import load_models
from prudens.schemas.notes import Breach, Note
from prudens.schemas.records import Plan
from prudens.schemas.registry import Registry
from prudens.schemas.results import DATA
from prudens.schemas.settings import Settings
from prudens.warehouse.batches import stored_files
from prudens.warehouse.files import replacing, unique_name
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.layers import StoredFile
from prudens.warehouse.store import Warehouse

Phase = Literal["product", "start", "part", "finish"]
_PHASES = get_args(Phase)


@dataclass(frozen=True)
class Step:
    """One unit of work: a product, or one phase of a model."""

    # The name of the model or of the product.
    owner: str
    phase: Phase = "start"
    part: str = ""

    @property
    def label(self) -> str:
        detail = {"part": self.part, "finish": "totals"}.get(self.phase)
        return f"{self.owner}: {detail}" if detail else self.owner


@dataclass
class Output:
    """What a step has written so far."""

    tables: dict[str, list[pa.Table]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)


@dataclass(frozen=True)
class Outcome:
    """How a step ended."""

    output: Output
    # Rounds of steps still to come: those of a round run together, after the round before.
    rounds: list[list[Step]] = field(default_factory=list)
    # A product's value.
    value: object = None
    # The note that says why there was nothing to do.
    skipped: Note | None = None
    failure: str | None = None


@dataclass(frozen=True)
class Stage:
    """A run's working folder. Steps share nothing else, so they can run on any machine."""

    folder: Path

    def __getstate__(self) -> dict[str, object]:
        """Leave out what is cached, which another process reads from the folder."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def plan(self) -> Plan:
        return Plan.model_validate_json((self.folder / "plan.json").read_bytes())

    @cached_property
    def models(self) -> Registry:
        return load_models(self.plan.settings.get("plugins", [])).including(self.plan.known_models)

    @cached_property
    def settings(self) -> Settings:
        return self.models.settings_of(self.plan)

    @property
    def warehouse(self) -> Warehouse:
        return Warehouse(self.folder.parent.parent, self.models.tables)

    @property
    def files(self) -> list[StoredFile]:
        return stored_files(self.warehouse, self.plan.inputs)

    @property
    def datasets(self) -> set[str]:
        """The datasets that may have rows."""
        return {each.dataset for each in self.plan.inputs}

    @property
    def inputs(self) -> Inputs:
        """The data as of the run's date. The run's steps in one process share one view of it."""
        with _opened_lock:
            # A worker is never told that a run has ended, but can see that its folder is gone.
            for ended in [other for other in _opened if not other.folder.exists()]:
                _opened.pop(ended).close()
            if self not in _opened:
                spill, own = self.folder / f"spill-{unique_name()}", self.folder / "cache"
                cache = own if own.exists() else self.warehouse.cache
                _opened[self] = Inputs(self.files, self.plan.as_of, self.settings, spill, cache)
            return _opened[self]

    def close(self) -> None:
        with _opened_lock:
            if opened := _opened.pop(self, None):
                opened.close()

    def replan(self, plan: Plan) -> None:
        """Replace the plan for the steps that are still to start."""
        with replacing(self.folder / "plan.json", durable=False) as draft:
            draft.write_text(plan.model_dump_json(), encoding="utf-8")

    def first_steps(self) -> list[Step]:
        return [Step(model) for model in (*self.plan.models, DATA)]

    def scratch(self, step: Step) -> Path:
        """Return the folder that the steps of one model, or one product, share."""
        name = f"product-{digest(step.owner)}" if step.phase == "product" else f"model-{step.owner}"
        (folder := self.folder / name).mkdir(exist_ok=True)
        return folder

    def outcome(self, step: Step) -> Outcome | None:
        path = self._path(step)
        return pickle.loads(path.read_bytes()) if path.exists() else None

    def succeeded(self, step: Step) -> bool:
        outcome = self.outcome(step)
        return outcome is not None and outcome.failure is None

    def rounds_after(self, first: Step) -> list[list[Step]]:
        outcome = self.outcome(first)
        return outcome.rounds if outcome else []

    def outputs_before(self, step: Step) -> Iterator[Output]:
        for phase in _PHASES[: _PHASES.index(step.phase)]:
            for path in sorted(self.scratch(step).glob(f"{phase}-*")):
                yield pickle.loads(path.read_bytes()).output

    def record(self, step: Step, outcome: Outcome) -> None:
        with replacing(self._path(step), durable=False) as draft:
            draft.write_bytes(pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL))

    def _path(self, step: Step) -> Path:
        return self.scratch(step) / f"{step.phase}-{digest(step.part)}"


_opened: dict[Stage, Inputs] = {}
_opened_lock = Lock()


@contextmanager
def staged(warehouse: Warehouse, plan: Plan, afresh: bool = False) -> Iterator[Stage]:
    """Make a stage for the length of a block. With `afresh`, it uses no earlier run's cache."""
    with warehouse.create().stage() as folder:
        (folder / "plan.json").write_text(plan.model_dump_json(), encoding="utf-8")
        if afresh:
            (folder / "cache").mkdir()
        with closing(Stage(folder)) as stage:
            yield stage


def digest(name: str) -> str:
    """Return a file name for a name that need not be a valid one, such as a bank's."""
    return hashlib.sha256(name.encode()).hexdigest()[:16]
