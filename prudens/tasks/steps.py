"""Running one step of one model against a staged run.

A stage is a folder with the run's plan. Each step, on whichever machine, leaves one file in it.
"""

import hashlib
import importlib
import pickle
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from threading import Lock
from typing import Literal, get_args

from threadpoolctl import threadpool_limits

from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Plan
from prudens.schemas.results import DATA
from prudens.schemas.settings import Settings
from prudens.schemas.settings.load import parse_settings
from prudens.tasks.context import Context, Model, Output, Skipped
from prudens.tasks.faults import guarded
from prudens.warehouse.batches import stored_files
from prudens.warehouse.files import replacing
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.store import Warehouse

Phase = Literal["start", "part", "finish"]
_PHASES = get_args(Phase)


@dataclass(frozen=True)
class Step:
    model: str
    phase: Phase = "start"
    part: str = ""

    @property
    def label(self) -> str:
        detail = {"start": "", "part": self.part, "finish": "totals"}[self.phase]
        return f"{self.model}: {detail}" if detail else self.model


@dataclass(frozen=True)
class Outcome:
    output: Output
    # Rounds of steps still to come: those of a round run together, after the round before.
    rounds: list[list[Step]]
    skipped: bool = False
    failure: str | None = None


@dataclass(frozen=True)
class Stage:
    folder: Path

    @property
    def warehouse(self) -> Warehouse:
        return Warehouse(self.folder.parent.parent)

    @cached_property
    def plan(self) -> Plan:
        return Plan.model_validate_json((self.folder / "plan.json").read_bytes())

    @property
    def cache(self) -> Path:
        own = self.folder / "cache"
        return own if own.exists() else self.warehouse.cache

    def first_steps(self) -> list[Step]:
        return [Step(model) for model in (*self.plan.models, DATA)]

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
            for path in sorted((self.folder / step.model).glob(f"{phase}-*")):
                yield pickle.loads(path.read_bytes()).output

    def record(self, step: Step, outcome: Outcome) -> None:
        with replacing(self._path(step)) as draft:
            draft.write_bytes(pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL))

    def _path(self, step: Step) -> Path:
        digest = hashlib.sha256(step.part.encode()).hexdigest()[:24]
        return self.folder / step.model / f"{step.phase}-{digest}"


@contextmanager
def staged(warehouse: Warehouse, plan: Plan, afresh: bool = False) -> Iterator[Stage]:
    """With `afresh`, nothing that earlier runs have cached is used."""
    with warehouse.create().stage() as folder:
        (folder / "plan.json").write_text(plan.model_dump_json(), encoding="utf-8")
        if afresh:
            (folder / "cache").mkdir()
        stage = Stage(folder)
        for step in stage.first_steps():
            (folder / step.model).mkdir()
        try:
            yield stage
        finally:
            with _opened_lock:
                if opened := _opened.pop(stage, None):
                    opened[1].close()


def run_step(stage: Stage, step: Step) -> None:
    """Run a step and record its outcome. A failure is recorded, then raised."""
    output = Output()
    try:
        outcome = guarded(stage.warehouse, lambda: _compute(stage, step, output))
    except PrudensError as error:
        with suppress(OSError):
            stage.record(step, Outcome(Output(notes=output.notes), [], failure=str(error)))
        raise
    guarded(stage.warehouse, lambda: stage.record(step, outcome))


def compute_in_order(stage: Stage) -> None:
    """Every step, one after another, with no orchestrator."""
    for first in stage.first_steps():
        with suppress(PrudensError):
            compute_model(stage, first)


def compute_model(stage: Stage, first: Step) -> None:
    run_step(stage, first)
    for steps in stage.rounds_after(first):
        for step in steps:
            run_step(stage, step)


def _compute(stage: Stage, step: Step, output: Output) -> Outcome:
    module = "data_notes" if step.model == DATA else step.model
    model: Model = importlib.import_module(f"prudens.tasks.{module}").MODEL
    _use_one_blas_thread()
    settings, data = _open(stage)
    context = Context(
        step.model,
        settings,
        data,
        scratch=stage.folder / step.model,
        earlier=lambda: stage.outputs_before(step),
        output=output,
        in_backfill=stage.plan.trigger == "backfill",
    )
    rounds = []
    try:
        if step.phase == "start":
            if parts := model.start(context):
                rounds.append([Step(step.model, "part", part) for part in parts])
            if model.finish:
                rounds.append([Step(step.model, "finish")])
        elif step.phase == "part" and model.part:
            model.part(context, step.part)
        elif model.finish:
            model.finish(context)
    except Skipped as skipped:
        return Outcome(Output(notes=[*output.notes, skipped.note]), [], skipped=True)
    return Outcome(output, rounds)


@cache
def _use_one_blas_thread() -> None:
    """Steps already fill the cores, and BLAS's last digits depend on its number of threads."""
    importlib.import_module("scipy.linalg")
    threadpool_limits(1, user_api="blas")


# A run's steps in one process share one view of its inputs.
_opened: dict[Stage, tuple[Settings, Inputs]] = {}
_opened_lock = Lock()


def _open(stage: Stage) -> tuple[Settings, Inputs]:
    with _opened_lock:
        # A worker is never told that a run has ended, but can see that its folder is gone.
        for ended in [other for other in _opened if not other.folder.exists()]:
            _opened.pop(ended)[1].close()
        if stage not in _opened:
            plan = stage.plan
            settings = parse_settings(plan.settings, "the run's record")
            files = stored_files(stage.warehouse, plan.inputs)
            spill = stage.folder / f"spill-{uuid.uuid4().hex}"
            _opened[stage] = settings, Inputs(files, plan.as_of, settings, spill, stage.cache)
        return _opened[stage]
