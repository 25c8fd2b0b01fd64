"""Running the steps of a staged run: its products, and each model's phases."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import cache, partial
from threading import Event
from typing import Any

from filelock import FileLock
from threadpoolctl import threadpool_limits

from prudens.engine.context import Context, Skipped, Steps
from prudens.engine.discovery import load_models
from prudens.engine.faults import TransientFault, guarded
from prudens.engine.spares import call_in_spare
from prudens.engine.stage import Outcome, Output, Stage, Step
from prudens.schemas.errors import PrudensError
from prudens.schemas.registry import AbsentModel
from prudens.schemas.results import DATA
from prudens.schemas.spec import ModelSpec, Product
from prudens.warehouse.files import file_mode


def step_graph(stage: Stage, with_products: bool = True) -> dict[Step, list[Step]]:
    """Return each product and each model's first step, in order, with what it waits for.

    A product that is left out is computed by the first step that asks for it.
    """
    models, present = stage.models, stage.datasets

    def may_run(name: str) -> bool:
        return with_products and models.spec(name).may_run_on(present)

    products = models.products(filter(may_run, [*stage.plan.models, DATA]))

    def inputs_of(user: ModelSpec | Product[Any]) -> list[Step]:
        return [Step(each.name, "product") for each in user.uses if each in products]

    graph = {Step(product.name, "product"): inputs_of(product) for product in products}
    for first in stage.first_steps():
        spec = stage.models.spec(first.owner)
        graph[first] = inputs_of(spec) + [Step(other) for other in spec.after]
    return graph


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


def compute_in_order(stage: Stage) -> None:
    """Run every model, one after another, with no orchestrator."""
    for first in stage.first_steps():
        with suppress(PrudensError):
            compute_model(stage, first)


def compute_at_once(stage: Stage, workers: int, progress: Callable[[str, float], None]) -> None:
    """Run every model in threads, with no orchestrator. `progress` hears of each one's parts."""
    graph, here = step_graph(stage), copy_context()
    ended = {step: Event() for step in graph}

    def run_together(steps: list[Step]) -> bool:
        """Tell whether all succeeded. A failure is in the step's outcome."""
        calls = [partial(call_in_spare, run_step, stage, step) for step in steps]
        begun = [pool.submit(here.copy().run, call) for call in calls]
        errors = [future.exception() for future in begun]
        return not any(errors)

    def run_when_ready(first: Step) -> None:
        try:
            for other in graph[first]:
                ended[other].wait()
            progress(first.owner, 0)
            rounds = stage.rounds_after(first) if run_together([first]) else []
            for done, steps in enumerate(rounds, 1):
                progress(first.owner, done / (len(rounds) + 1))
                if not run_together(steps):
                    break
            progress(first.owner, 1)
        finally:
            ended[first].set()

    with (
        _blas_threads_restored(),
        ThreadPoolExecutor(len(graph)) as waiting,
        ThreadPoolExecutor(workers) as pool,
    ):
        try:
            list(waiting.map(run_when_ready, graph))
        finally:
            pool.shutdown(cancel_futures=True)


def compute_model(stage: Stage, first: Step) -> None:
    run_step(stage, first)
    for steps in stage.rounds_after(first):
        for step in steps:
            run_step(stage, step)


def open_context(stage: Stage, step: Step, output: Output) -> Context:
    """Return the context of one step of a model."""
    return Context(
        stage, step, stage.models.spec(step.owner), output, partial(_product_outcome, stage)
    )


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
        context = Context(stage, step, product, output, partial(_product_outcome, stage))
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
def _blas_threads_restored() -> Iterator[None]:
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
