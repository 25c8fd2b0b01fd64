"""Running a staged run's steps as concurrent Prefect tasks, here or on Dask."""

import contextvars
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from prudens.flows import progress
from prudens.flows.engine import prudens_task
from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Plan, Run
from prudens.schemas.settings.operations import ComputeSettings
from prudens.tasks.faults import guarded
from prudens.tasks.project import Project
from prudens.tasks.publish import publish_run
from prudens.tasks.steps import Phase, Stage, Step, compute_model, run_step, staged

_T = TypeVar("_T")
_R = TypeVar("_R")


@prudens_task("compute", "{label}")
def step_task(folder: str, model: str, phase: Phase, part: str, label: str) -> None:
    run_step(Stage(Path(folder)), Step(model, phase, part))


@prudens_task("compute model", "{label}")
def model_task(folder: str, model: str, label: str) -> None:
    compute_model(Stage(Path(folder)), Step(model))


@prudens_task("store", "{label}")
def store_task(folder: str, label: str) -> Run:
    stage = Stage(Path(folder))
    return guarded(stage.warehouse, lambda: publish_run(stage, flow_run.get_id()))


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
    """`map`, in threads that see the current flow run."""
    pool = ThreadPoolExecutor(at_once)
    try:
        futures = [pool.submit(contextvars.copy_context().run, work, item) for item in items]
        return [future.result() for future in futures]
    finally:
        pool.shutdown(cancel_futures=True)


def compute_and_store(
    project: Project, plan: Plan, runner: TaskRunner[Any], by_part: bool = True
) -> Run:
    """Workers compute into the stage; only this process publishes.

    Without `by_part` each model is one task, which is cheaper where periods keep the workers busy.
    """
    prefix = f"{plan.as_of} " if plan.trigger == "backfill" else ""
    with staged(project.warehouse, plan) as stage:
        firsts, folder = stage.first_steps(), str(stage.folder)
        if by_part:
            in_threads(partial(_run_by_part, stage, runner, prefix), firsts, len(firsts))
        else:
            tasks = [
                {"folder": folder, "model": s.model, "label": prefix + s.label} for s in firsts
            ]
            for future in [runner.submit(model_task, parameters) for parameters in tasks]:
                future.wait()
        return store_task(folder, f"{prefix}store")


def _run_by_part(stage: Stage, runner: TaskRunner[Any], prefix: str, first: Step) -> None:
    # A backfill shows its periods' progress instead.
    advance = (progress.Listener() if prefix else progress.listener.get()).advance

    def run_together(steps: list[Step], done: int, total: int) -> bool:
        common = {"folder": str(stage.folder)}
        tasks = [{**common, **vars(step), "label": prefix + step.label} for step in steps]
        for count, future in enumerate([runner.submit(step_task, task) for task in tasks]):
            advance(first.model, (done + count) / total)
            future.wait()
        return all(map(stage.succeeded, steps))

    if run_together([first], 0, 1):
        rounds, done = stage.rounds_after(first), 1
        for steps in rounds:
            if not run_together(steps, done, 1 + sum(map(len, rounds))):
                break
            done += len(steps)
    advance(first.model, 1)
