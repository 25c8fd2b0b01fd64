"""Running a staged run's steps as concurrent Prefect tasks, here or on Dask."""

import contextvars
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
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
from prudens.tasks.steps import Phase, Stage, Step, run_step, staged

_T = TypeVar("_T")
_R = TypeVar("_R")


@prudens_task("compute", "{label}")
def step_task(folder: str, model: str, phase: Phase, part: str, label: str) -> None:
    run_step(Stage(Path(folder)), Step(model, phase, part))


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


def compute_and_store(project: Project, plan: Plan, runner: TaskRunner[Any]) -> Run:
    """Workers compute into the stage; only this process publishes."""
    one_of_many = plan.trigger == "backfill"
    prefix = f"{plan.as_of} " if one_of_many else ""
    listener = progress.Listener() if one_of_many else progress.listener.get()

    def run_together(stage: Stage, steps: list[Step]) -> Iterator[bool]:
        futures = [
            runner.submit(
                step_task,
                {"folder": str(stage.folder), **vars(step), "label": prefix + step.label},
            )
            for step in steps
        ]
        for step, future in zip(steps, futures, strict=True):
            future.wait()
            yield stage.succeeded(step)

    def run_model(stage: Stage, first: Step) -> None:
        listener.advance(first.model, 0)
        if all(list(run_together(stage, [first]))):
            rounds = stage.rounds_after(first)
            done, total = 1, 1 + sum(map(len, rounds))
            for steps in rounds:
                sound = True
                for succeeded in run_together(stage, steps):
                    sound, done = sound and succeeded, done + 1
                    listener.advance(first.model, done / total)
                if not sound:
                    break
        listener.advance(first.model, 1)

    with staged(project.warehouse, plan) as stage:
        firsts = stage.first_steps()
        in_threads(lambda first: run_model(stage, first), firsts, len(firsts))
        return store_task(str(stage.folder), f"{prefix}store")
