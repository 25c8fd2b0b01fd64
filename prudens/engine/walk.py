"""The graph of a run's steps, and the one walk through it that every kind of run takes."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from prudens.engine.stage import Stage, Step
from prudens.schemas.results import DATA
from prudens.schemas.spec import ModelSpec, Product

# Each product and each model's first step, with those that it waits for.
Graph = dict[Step, list[Step]]
# Is told the name of a source or a model, and the fraction of it that is done.
Progress = Callable[[str, float], None]


def ignore_progress(activity: str, fraction_done: float) -> None:
    """The `Progress` of a caller that shows none."""


class Executor(Protocol):
    """What runs the steps of a walk: this thread, a pool of threads, or Prefect."""

    # How many steps it runs at once. It is infinite where the executor orders its own queue.
    capacity: float

    def submit(self, step: Step, after: Sequence[Step]) -> None:
        """Queue a step. `after` are the steps that it waited for, which have all ended."""

    def next_ended(self) -> Step:
        """Wait until one more of the submitted steps has ended, well or not, and return it."""


@dataclass
class _Chain:
    """A product or a model under way: rounds of steps, each after the one before."""

    first: Step
    rounds: list[list[Step]]
    current: int = 0
    steps_ended: int = 0

    @property
    def round_has_ended(self) -> bool:
        return self.steps_ended == sum(map(len, self.rounds[: self.current + 1]))


def step_graph(stage: Stage, with_products: bool = True) -> Graph:
    """Return the graph of a run. A product that is left out is computed by its first user."""
    models, present, firsts = stage.models, stage.datasets, stage.first_steps()

    def may_run(name: str) -> bool:
        return with_products and models.spec(name).may_run_on(present)

    products = models.products(filter(may_run, [*stage.plan.models, DATA]))

    def inputs_of(user: ModelSpec | Product[Any]) -> list[Step]:
        return [Step(each.name, "product") for each in user.uses if each in products]

    graph = {Step(product.name, "product"): inputs_of(product) for product in products}
    for first in firsts:
        spec = models.spec(first.owner)
        # An earlier release's plan may lack a model that this one now runs after.
        graph[first] = inputs_of(spec) + [Step(name) for name in spec.after if Step(name) in firsts]
    return graph


def walk(
    stage: Stage,
    graph: Graph,
    executor: Executor,
    progress: Progress = ignore_progress,
    by_part: bool = True,
) -> Graph:
    """Submit each step once those before it have ended. Return each chain's last round of steps.

    A failure ends its own model. Those that wait for it still start, and find it in the stage.
    Without `by_part`, the executor takes a model's first step to stand for all of them.
    """
    waiting, finished = dict(graph), Graph()
    chain_of: dict[Step, _Chain] = {}
    # A model's last parts fill the gaps that long steps leave, so that the workers end together.
    gap_fillers: deque[tuple[Step, list[Step]]] = deque()

    def advance(chain: _Chain) -> None:
        before, later = chain.rounds[chain.current], chain.rounds[chain.current + 1 :]
        if not later or not all(map(stage.succeeded, before)):
            finished[chain.first] = before
            return
        chain.current += 1
        for step in later[0]:
            chain_of[step] = chain
            # A few parts are likely to be long ones, which should not be left to the end.
            if len(later) == 1 and len(later[0]) > executor.capacity:
                gap_fillers.append((step, before))
            else:
                executor.submit(step, before)

    while waiting or chain_of:
        for first in [step for step in waiting if finished.keys() >= set(waiting[step])]:
            chain_of[first] = _Chain(first, [[first]])
            progress(first.owner, 0)
            executor.submit(first, [s for other in waiting.pop(first) for s in finished[other]])
        while gap_fillers and len(chain_of) - len(gap_fillers) <= executor.capacity:
            executor.submit(*gap_fillers.popleft())
        chain = chain_of.pop(step := executor.next_ended())
        chain.steps_ended += 1
        if by_part and step.phase == "start":
            chain.rounds += stage.rounds_after(step)
        if chain.round_has_ended:
            advance(chain)
        done = chain.steps_ended / sum(map(len, chain.rounds))
        progress(step.owner, 1 if chain.first in finished else done)
    return finished
