"""Running a staged run's steps as concurrent Prefect tasks, here or on Dask."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue
from threading import Event
from typing import Any
from uuid import UUID

from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from prudens.engine.faults import guarded
from prudens.engine.gather import store_results
from prudens.engine.plans import readers_of_earlier_runs, with_earlier_runs
from prudens.engine.project import Project
from prudens.engine.stage import Phase, Stage, Step, staged
from prudens.engine.steps import compute_model, run_step
from prudens.engine.walk import ignore_progress, step_graph, walk
from prudens.engine.worker_processes import call_in_worker
from prudens.flows import progress
from prudens.flows.prefect_internals import submit_after
from prudens.flows.task_options import prudens_task
from prudens.flows.workers import TaskFuture, Workers
from prudens.schemas.records import Plan, Run


@prudens_task("compute", "{label}")
def step_task(folder: str, owner: str, phase: Phase, part: str, label: str) -> None:
    call_in_worker(run_step, Stage(Path(folder)), Step(owner, phase, part))


@prudens_task("compute model", "{label}")
def model_task(folder: str, model: str, label: str) -> None:
    call_in_worker(compute_model, Stage(Path(folder)), Step(model))


@prudens_task("store", "{label}")
def store_task(folder: str, label: str) -> Run:
    stage = Stage(Path(folder))
    return guarded(stage.warehouse, lambda: store_results(stage, flow_run.get_id()))


def compute_and_store(
    project: Project,
    plan: Plan,
    workers: Workers,
    ingest: UUID,
    by_part: bool = True,
    before: Sequence[Event] = (),
) -> Run:
    """Compute a plan on the workers, and store it from this process. `ingest` is that task's id.

    Without `by_part` each model is one task, and the first to need a product computes it. That is
    cheaper where many periods keep the workers busy. `before` is set as each earlier period in
    progress ends: only the models that read earlier runs wait for that.
    """
    # A backfill shows its periods' progress instead.
    advance = ignore_progress if plan.trigger == "backfill" else progress.listener.get().advance
    with (
        staged(project.warehouse, plan) as stage,
        closing(_Tasks(project, stage, workers, ingest, by_part, before)) as tasks,
    ):
        last = walk(stage, step_graph(stage, by_part), tasks, advance, by_part)
        return tasks.store([step for first in stage.first_steps() for step in last[first]])


@dataclass
class _Tasks:
    """The `Executor` of a flow. Each step is a Prefect task, whose future tells when it ends."""

    project: Project
    stage: Stage
    workers: Workers
    ingest: UUID
    by_part: bool
    earlier_periods: Sequence[Event]

    def __post_init__(self) -> None:
        plan = self.stage.plan
        self.capacity = self.workers.capacity
        self._prefix = f"{plan.as_of} " if plan.trigger == "backfill" else ""
        self._running: dict[Step, TaskFuture] = {}
        self._ended: SimpleQueue[Step] = SimpleQueue()
        self._task_ids: dict[Step, UUID] = {}
        # The models that read earlier runs are held back until those are pinned in the plan.
        self._need_pins = set(map(Step, readers_of_earlier_runs(self.project, plan)))
        self._held: list[tuple[Step, Sequence[Step]]] = []

    def submit(self, step: Step, after: Sequence[Step]) -> None:
        if step in self._need_pins:
            self._held.append((step, after))
            return
        task, named = (
            (step_task, vars(step)) if self.by_part else (model_task, {"model": step.owner})
        )
        parameters = self._parameters(step.label, **named)
        future = self.workers.submit(task, parameters, self._ids(after) or [self.ingest])
        self._running[step], self._task_ids[step] = future, future.task_run_id
        future.add_done_callback(lambda _: self._ended.put(step))

    def next_ended(self) -> Step:
        if self._held and (not self._running or all(p.is_set() for p in self.earlier_periods)):
            self._pin_earlier_runs()
        step = self.workers.take(self._ended)
        self.workers.check(self._running.pop(step))
        return step

    def store(self, after: Sequence[Step]) -> Run:
        with ThreadPoolTaskRunner[Any](1) as here:
            future = submit_after(here, store_task, self._parameters("store"), self._ids(after))
            stored: Run = future.result()
        return stored

    def close(self) -> None:
        """Leave no task at work in a stage that is about to be removed."""
        self.workers.abandon(self._running.values())

    def _pin_earlier_runs(self) -> None:
        for period in self.earlier_periods:
            period.wait()
        self.stage.replan(with_earlier_runs(self.project, self.stage.plan))
        self._need_pins.clear()
        while self._held:
            self.submit(*self._held.pop(0))

    def _parameters(self, label: str, **others: str) -> dict[str, Any]:
        return {"folder": str(self.stage.folder), **others, "label": self._prefix + label}

    def _ids(self, steps: Sequence[Step]) -> list[UUID]:
        return [self._task_ids[step] for step in steps]
