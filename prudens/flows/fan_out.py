"""Running a staged run's steps as concurrent Prefect tasks, here or on Dask."""

import contextvars
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar
from uuid import UUID

from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from prudens.engine.faults import guarded
from prudens.engine.gather import store_results
from prudens.engine.plans import with_earlier_runs
from prudens.engine.project import Project
from prudens.engine.stage import Phase, Stage, Step, staged
from prudens.engine.steps import compute_model, run_step, step_graph
from prudens.flows import progress
from prudens.flows.prefect_internals import submit_after
from prudens.flows.task_options import prudens_task
from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Plan, Run
from prudens.schemas.settings.operations import ComputeSettings

_T = TypeVar("_T")
_R = TypeVar("_R")


@prudens_task("compute", "{label}")
def step_task(folder: str, owner: str, phase: Phase, part: str, label: str) -> None:
    run_step(Stage(Path(folder)), Step(owner, phase, part))


@prudens_task("compute model", "{label}")
def model_task(folder: str, model: str, label: str) -> None:
    compute_model(Stage(Path(folder)), Step(model))


@prudens_task("store", "{label}")
def store_task(folder: str, label: str) -> Run:
    stage = Stage(Path(folder))
    return guarded(stage.warehouse, lambda: store_results(stage, flow_run.get_id()))


@contextmanager
def task_runner(settings: ComputeSettings) -> Iterator[TaskRunner[Any]]:
    if not settings.dask_address:
        with ThreadPoolTaskRunner[Any](settings.worker_count) as threads:
            yield threads
        return
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise PrudensError("dask_address needs the `dask` extra of Prudens. Install it.") from None
    with DaskTaskRunner(address=settings.dask_address) as cluster:
        try:
            workers = cluster.client.nthreads()
        except OSError:
            workers = None
        if not workers:
            raise PrudensError(
                f"No Dask scheduler with workers answers at {settings.dask_address}. "
                "Start one, or remove dask_address to compute here."
            )
        yield cluster


def in_threads(work: Callable[[_T], _R], items: Iterable[_T], at_once: int) -> list[_R]:
    """Map a function over items, in threads that see the current flow run."""
    pool = ThreadPoolExecutor(at_once)
    try:
        futures = [pool.submit(contextvars.copy_context().run, work, item) for item in items]
        return [future.result() for future in futures]
    finally:
        pool.shutdown(cancel_futures=True)


def compute_and_store(
    project: Project, plan: Plan, runner: TaskRunner[Any], ingest: UUID, by_part: bool = True
) -> Run:
    """Compute a plan on the workers, and store it from this process. `ingest` is that task's id.

    Without `by_part` each model is one task, and the first to need a product computes it. That is
    cheaper where many periods keep the workers busy.
    """
    prefix = f"{plan.as_of} " if plan.trigger == "backfill" else ""
    with staged(project.warehouse, with_earlier_runs(project, plan)) as stage:
        graph = step_graph(stage, with_products=by_part)
        # For each product and model, the ids of its last tasks, once they have ended.
        ended: dict[Step, Future[list[UUID]]] = {step: Future() for step in graph}

        def run_when_ready(step: Step) -> None:
            last = []
            try:
                after = [task for other in graph[step] for task in ended[other].result()]
                run = _run_by_part if by_part else _run_whole
                last = run(stage, runner, prefix, step, after or [ingest])
            finally:
                ended[step].set_result(last)

        in_threads(run_when_ready, graph, len(graph))
        models = [task for first in stage.first_steps() for task in ended[first].result()]
        parameters = {"folder": str(stage.folder), "label": f"{prefix}store"}
        with ThreadPoolTaskRunner[Any](1) as here:
            stored: Run = submit_after(here, store_task, parameters, models).result()
        return stored


def _run_whole(
    stage: Stage, runner: TaskRunner[Any], prefix: str, first: Step, after: list[UUID]
) -> list[UUID]:
    parameters = {"folder": str(stage.folder), "model": first.owner, "label": prefix + first.label}
    future = submit_after(runner, model_task, parameters, after)
    future.wait()
    return [future.task_run_id]


def _run_by_part(
    stage: Stage, runner: TaskRunner[Any], prefix: str, first: Step, after: list[UUID]
) -> list[UUID]:
    # A backfill shows its periods' progress instead.
    advance = (progress.Listener() if prefix else progress.listener.get()).advance

    def run_together(steps: list[Step], after: list[UUID], done: int, total: int) -> list[UUID]:
        common = {"folder": str(stage.folder)}
        tasks = [{**common, **vars(step), "label": prefix + step.label} for step in steps]
        futures = [submit_after(runner, step_task, task, after) for task in tasks]
        for count, future in enumerate(futures):
            advance(first.owner, (done + count) / total)
            future.wait()
        return [future.task_run_id for future in futures]

    last, done = run_together([first], after, 0, 1), 1
    rounds = [] if first.phase == "product" else stage.rounds_after(first)
    for steps in rounds:
        last = run_together(steps, last, done, 1 + sum(map(len, rounds)))
        done += len(steps)
        if not all(map(stage.succeeded, steps)):
            break
    advance(first.owner, 1)
    return last
