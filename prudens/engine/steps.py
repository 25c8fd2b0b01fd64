"""Running the steps of a staged run: its products, and each model's phases."""

import importlib
import math
import pkgutil
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from contextvars import copy_context
from functools import cache, partial
from queue import SimpleQueue
from typing import Any

from filelock import FileLock
from threadpoolctl import threadpool_limits

from prudens.engine.context import Context, Skipped, Steps
from prudens.engine.discovery import load_models
from prudens.engine.faults import TransientFault, guarded
from prudens.engine.stage import Outcome, Output, Stage, Step
from prudens.engine.walk import Progress, ignore_progress, step_graph, walk
from prudens.engine.worker_processes import call_in_worker
from prudens.schemas.errors import PrudensError
from prudens.schemas.registry import AbsentModel
from prudens.schemas.results import DATA
from prudens.schemas.spec import Product
from prudens.warehouse.files import file_mode


def run_step(stage: Stage, step: Step) -> None:
    """Run a step and record its outcome. A failure is recorded, then raised."""
    if step.phase == "product":
        [product] = [
            p for p in stage.models.products([*stage.plan.models, DATA]) if p.name == step.owner
        ]
        outcome = guarded(stage.warehouse, lambda: _product_outcome(stage, product))
        if outcome.failure:
            raise PrudensError(outcome.failure)
        return
    output = Output()
    try:
        outcome = _attempt(stage, output, partial(_compute_phase, stage, step, output))
    except PrudensError as error:
        with suppress(OSError):
            stage.record(step, Outcome(Output(notes=output.notes), failure=str(error)))
        raise
    guarded(stage.warehouse, lambda: stage.record(step, outcome))


def import_models(plugins: Sequence[str], names: Iterable[str]) -> None:
    """Import what will run in one thread, since threads that import one package can deadlock."""
    models = load_models(plugins)
    for name in names:
        # A model that cannot be imported fails in its own step, and the others still run.
        with suppress(Exception):
            pkgutil.resolve_name(models.spec(name).steps)


def compute_in_threads(stage: Stage, workers: int, progress: Progress = ignore_progress) -> None:
    """Compute a run as a flow does, but with no orchestrator. Failures are left in the stage."""
    owners = (first.owner for first in stage.first_steps())
    running = [name for name in owners if stage.models.spec(name).may_run_on(stage.datasets)]
    import_models(stage.settings.plugins, running)
    with closing(_InThreads(stage, workers)) as threads:
        walk(stage, step_graph(stage), threads, progress)


def compute_in_order(stage: Stage) -> None:
    """Compute a run in this thread, and each product only if a step asks for it."""
    walk(stage, step_graph(stage, with_products=False), _InThisThread(stage))


def compute_model(stage: Stage, first: Step) -> None:
    """Compute one model in this thread, and raise its first failure."""
    walk(stage, {first: []}, here := _InThisThread(stage))
    if here.failures:
        raise here.failures[0]


class _InThreads:
    def __init__(self, stage: Stage, workers: int) -> None:
        self.capacity: float = workers
        self._stage, self._pool = stage, ThreadPoolExecutor(workers)
        self._ended: SimpleQueue[Step] = SimpleQueue()

    def submit(self, step: Step, after: Sequence[Step]) -> None:
        call = partial(call_in_worker, run_step, self._stage, step)
        future = self._pool.submit(copy_context().run, call)
        future.add_done_callback(lambda _: self._ended.put(step))

    def next_ended(self) -> Step:
        return self._ended.get()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


class _InThisThread:
    capacity = math.inf

    def __init__(self, stage: Stage) -> None:
        self.failures: list[PrudensError] = []
        self._stage = stage
        self._queued: deque[Step] = deque()

    def submit(self, step: Step, after: Sequence[Step]) -> None:
        self._queued.append(step)

    def next_ended(self) -> Step:
        step = self._queued.popleft()
        try:
            run_step(self._stage, step)
        except PrudensError as error:
            # Its traceback would keep the step's arrays in memory.
            self.failures.append(error.with_traceback(None))
        return step


def open_context(
    stage: Stage, step: Step, output: Output, declared: Product[Any] | None = None
) -> Context:
    """Return the context of one step of a model or, if it is given, of a product."""
    user = declared or stage.models.spec(step.owner)
    return Context(stage, step, user, output, partial(_product_outcome, stage))


def _attempt(stage: Stage, output: Output, work: Callable[[], Outcome]) -> Outcome:
    def attempt() -> Outcome:
        _use_one_blas_thread()
        try:
            return work()
        except Skipped as skipped:
            return Outcome(Output(notes=output.notes), skipped=skipped.note)

    return guarded(stage.warehouse, attempt)


def _product_outcome(stage: Stage, product: Product[Any]) -> Outcome:
    """Compute a product, unless another step has. A fault that may pass is not recorded."""
    step, output = Step(product.name, "product"), Output()

    def compute() -> Outcome:
        context = open_context(stage, step, output, product)
        return Outcome(output, value=pkgutil.resolve_name(product.compute)(context))

    folder = stage.scratch(step)
    with FileLock(folder / "computing.lock", mode=file_mode(folder)):
        if (outcome := stage.outcome(step)) is None:
            try:
                outcome = _attempt(stage, output, compute)
            except TransientFault:
                raise
            except PrudensError as error:
                outcome = Outcome(output, failure=str(error))
            stage.record(step, outcome)
    return outcome


def _compute_phase(stage: Stage, step: Step, output: Output) -> Outcome:
    spec, context = stage.models.spec(step.owner), open_context(stage, step, output)
    if isinstance(spec, AbsentModel):
        raise PrudensError(spec.problem)
    if step.phase == "start":
        context.require(*spec.needs)
        if spec.checks:
            context.note(*pkgutil.resolve_name(spec.checks)(context.data, context.settings))
    steps: Steps = pkgutil.resolve_name(spec.steps)
    rounds = []
    if step.phase == "start":
        if parts := steps.start(context):
            rounds.append([Step(step.owner, "part", part) for part in parts])
        if steps.finish:
            rounds.append([Step(step.owner, "finish")])
    elif step.phase == "part" and steps.part:
        steps.part(context, step.part)
    elif steps.finish:
        steps.finish(context)
    return Outcome(output, rounds)


@contextmanager
def blas_threads_restored() -> Iterator[None]:
    """Give a notebook its threads back once the models have run."""
    importlib.import_module("scipy.linalg")
    with threadpool_limits(1, user_api="blas"):
        try:
            yield
        finally:
            _use_one_blas_thread.cache_clear()


@cache
def _use_one_blas_thread() -> None:
    """Limit BLAS: steps already fill the cores, and its last digits depend on its threads."""
    importlib.import_module("scipy.linalg")
    threadpool_limits(1, user_api="blas")
