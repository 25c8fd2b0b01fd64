"""Running a staged run's steps as concurrent Prefect tasks, here or on Dask."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from functools import cache
from pathlib import Path
from threading import Event, Lock
from typing import Any
from uuid import UUID

from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from prudens.engine.faults import guarded
from prudens.engine.gather import store_results
from prudens.engine.plans import readers_of_earlier_runs, with_earlier_runs
from prudens.engine.project import Project
from prudens.engine.spares import call_in_spare
from prudens.engine.stage import Phase, Stage, Step, staged
from prudens.engine.steps import compute_model, run_step, step_graph
from prudens.flows import progress
from prudens.flows.prefect_internals import submit_after
from prudens.flows.task_options import prudens_task
from prudens.flows.workers import Workers
from prudens.schemas.records import Plan, Run


@prudens_task("compute", "{label}")
def step_task(folder: str, owner: str, phase: Phase, part: str, label: str) -> None:
    call_in_spare(run_step, Stage(Path(folder)), Step(owner, phase, part))


@prudens_task("compute model", "{label}")
def model_task(folder: str, model: str, label: str) -> None:
    call_in_spare(compute_model, Stage(Path(folder)), Step(model))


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
    prefix = f"{plan.as_of} " if plan.trigger == "backfill" else ""
    readers, pinning = readers_of_earlier_runs(project, plan), Lock()
    with staged(project.warehouse, plan) as stage:
        graph = step_graph(stage, with_products=by_part)
        # For each product and model, the ids of its last tasks, once they have ended.
        ended: dict[Step, Future[list[UUID]]] = {step: Future() for step in graph}

        @cache
        def pin_earlier_runs() -> None:
            for period in before:
                period.wait()
            stage.replan(with_earlier_runs(project, plan))

        def run_when_ready(step: Step) -> None:
            last = []
            try:
                after = [task for other in graph[step] for task in ended[other].result()]
                if step.phase != "product" and step.owner in readers:
                    with pinning:
                        pin_earlier_runs()
                run = _run_by_part if by_part else _run_whole
                last = run(stage, workers, prefix, step, after or [ingest])
            finally:
                ended[step].set_result(last)

        workers.in_threads(run_when_ready, graph, len(graph))
        models = [task for first in stage.first_steps() for task in ended[first].result()]
        parameters = {"folder": str(stage.folder), "label": f"{prefix}store"}
        with ThreadPoolTaskRunner[Any](1) as here:
            stored: Run = submit_after(here, store_task, parameters, models).result()
        return stored


def _run_whole(
    stage: Stage, workers: Workers, prefix: str, first: Step, after: list[UUID]
) -> list[UUID]:
    parameters = {"folder": str(stage.folder), "model": first.owner, "label": prefix + first.label}
    future = workers.submit(model_task, parameters, after)
    workers.wait(future)
    return [future.task_run_id]


def _run_by_part(
    stage: Stage, workers: Workers, prefix: str, first: Step, after: list[UUID]
) -> list[UUID]:
    # A backfill shows its periods' progress instead.
    advance = (progress.Listener() if prefix else progress.listener.get()).advance

    def run_together(steps: Iterable[Step], after: list[UUID], done: int, total: int) -> list[UUID]:
        futures: list[Any] = []
        ended = 0
        for step in steps:
            task = {"folder": str(stage.folder), **vars(step), "label": prefix + step.label}
            futures.append(workers.submit(step_task, task, after))
            while ended < len(futures) - 1 and futures[ended].wrapped_future.done():
                ended += 1
                advance(first.owner, (done + ended) / total)
        for count, future in enumerate(futures[ended:], ended):
            advance(first.owner, (done + count) / total)
            workers.wait(future)
        return [future.task_run_id for future in futures]

    last, done = run_together([first], after, 0, 1), 1
    rounds = [] if first.phase == "product" else stage.rounds_after(first)
    for steps in rounds:
        # A model's last parts fill the gaps that long steps leave, so the workers end together.
        paced = workers.in_spare_time(steps) if steps is rounds[-1] else steps
        last = run_together(paced, last, done, 1 + sum(map(len, rounds)))
        done += len(steps)
        if not all(map(stage.succeeded, steps)):
            break
    advance(first.owner, 1)
    return last
