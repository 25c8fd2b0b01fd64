"""Why a model's headline figures moved between two runs."""

import math
import pkgutil
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from prudens.report.causes import ROUNDING, SETTINGS, UNEXPLAINED, Split, Splitters, Unexplained
from prudens.report.changes import differing_settings
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.schemas.errors import PrudensError
from prudens.schemas.spec import ModelSpec

# Computes a run again under the settings of another.
Recompute = Callable[[Results, Results], Results]
# The name for all causes but the settings, where those cannot be told apart.
DATA_AS_A_WHOLE = "data, not split further"
NO_SPLIT = "This model has no split into causes."


@dataclass(frozen=True)
class Explanation:
    """One figure's change. Its causes and remainders add up to it, unless there are none."""

    change: float
    causes: dict[str, float] = field(default_factory=dict)
    remainders: dict[str, float] = field(default_factory=dict)
    # Why it is not split, or not fully.
    reason: str = ""

    @property
    def main_cause(self) -> str | None:
        """The largest cause in the change's direction, unless the remainders are as large."""
        pushes = {name: part * math.copysign(1, self.change) for name, part in self.causes.items()}
        main = max(pushes, key=pushes.__getitem__, default=None)
        doubt = math.fsum(map(abs, self.remainders.values()))
        return main if main and pushes[main] > doubt else None


class Explainer:
    """Explains one model's figures, each when it is asked for. A fault becomes a `reason`.

    Where both the data and the settings differ, it needs `recompute` to tell them apart.
    """

    def __init__(
        self, model: str, before: Results, after: Results, recompute: Recompute | None = None
    ) -> None:
        self._model, self._before, self._after = model, before, after
        self._recompute = recompute

    @property
    def _spec(self) -> ModelSpec:
        return self._after.registry.specs[self._model]

    @cached_property
    def changed_settings(self) -> list[str]:
        return differing_settings(self._model, self._before, self._after)

    def explain(self, measure: str, subject: str = "") -> Explanation:
        """Explain a figure that both runs have."""
        old, new = self._ends(measure, subject)
        if not (change := new.value - old.value):
            return Explanation(0.0)
        try:
            self._require_like_runs(new.kind)
            if not self.changed_settings:
                return _completed(self._split(measure, subject), old.value, new.value)
            if self._same_data:
                return Explanation(change, {SETTINGS: change})
            return self._with_settings_apart(measure, subject, change)
        except (Unexplained, PrudensError) as error:
            return Explanation(change, reason=str(error))
        except Exception as error:
            # A plug-in's code runs here, and an exception's own text may quote the data.
            fault = f"The split failed ({type(error).__name__}). Tell the model's author."
            return Explanation(change, reason=fault)

    def _ends(self, measure: str, subject: str) -> tuple[Row, Row]:
        old, new = (rows.get((measure, subject)) for rows in self._headlines)
        if old is None or new is None:
            raise Unexplained("One run's data give no such figure under the other's settings.")
        return old, new

    @cached_property
    def _headlines(self) -> list[dict[tuple[str, str], Row]]:
        return [
            {(row.measure, row.subject or ""): row for row in results.headlines(self._model)}
            for results in (self._before, self._after)
        ]

    @cached_property
    def _splitters(self) -> Splitters:
        if not self._spec.causes:
            raise Unexplained(NO_SPLIT)
        found: Splitters = pkgutil.resolve_name(self._spec.causes)(self._before, self._after)
        return found

    @cached_property
    def _same_data(self) -> bool:
        old, new = (
            (run.as_of, run.inputs, [run.earlier.get(model) for model in self._spec.earlier])
            for run in (self._before.run, self._after.run)
        )
        return old == new

    def _require_like_runs(self, kind: str) -> None:
        if kind == "amount" and self._before.settings.currency != self._after.settings.currency:
            raise Unexplained("The two runs state their amounts in different units.")
        for release in (each.release for each in self._spec.corrections):
            older = [r.run for r in (self._before, self._after) if r.run.predates(release)]
            # What is recomputed is corrected too, which would pass for the settings' effect.
            if len(older) == 1 or (older and self.changed_settings and not self._same_data):
                raise Unexplained(
                    f"Release {release} corrected this model after run {older[0].run_id} was "
                    "stored. Run its date again."
                )

    def _split(self, measure: str, subject: str) -> Split:
        old, new = self._ends(measure, subject)
        if measure not in self._splitters:
            raise Unexplained("This figure has no split.")
        # A basis that differs only because the members do can still be split.
        if old.kind != new.kind or (old.basis != new.basis and old.members == new.members):
            raise Unexplained(f"Its basis went from '{old.basis}' to '{new.basis}'.")
        return self._splitters[measure](subject)

    @cached_property
    def _under_each_settings(self) -> tuple["Explainer", "Explainer"]:
        """Explainers of the change in data: under the earlier settings, and under the later."""
        if self._recompute is None:
            raise Unexplained("Both the data and the settings differ.")
        before, after = self._before, self._after
        return (
            Explainer(self._model, before, self._recompute(after, before)),
            Explainer(self._model, self._recompute(before, after), after),
        )

    def _with_settings_apart(self, measure: str, subject: str, change: float) -> Explanation:
        """Separate the settings' effect from the data's, averaged over both orders of change."""
        ways = [each.explain(measure, subject) for each in self._under_each_settings]
        of_data = (ways[0].change + ways[1].change) / 2
        causes = {SETTINGS: change - of_data} if abs(change - of_data) > 0 else {}
        if reason := ways[0].reason or ways[1].reason:
            return Explanation(change, causes, {DATA_AS_A_WHOLE: of_data}, reason)
        causes |= _mean(ways[0].causes, ways[1].causes)
        return Explanation(change, causes, _mean(ways[0].remainders, ways[1].remainders))


def _mean(first: dict[str, float], second: dict[str, float]) -> dict[str, float]:
    total = Counter(first)
    total.update(second)
    return {name: part / 2 for name, part in total.items()}


def _completed(split: Split, before: float, after: float) -> Explanation:
    """Turn a split into an explanation, with whatever its parts leave over as a remainder.

    A leftover that is only rounding is added to the largest cause.
    """
    change, rounding = after - before, ROUNDING * max(abs(before), abs(after))
    if split.sole_cause:
        return Explanation(change, {split.sole_cause: change})
    if not all(map(math.isfinite, split.parts.values())):
        raise Unexplained("The figure is not defined for a mixture of the two runs.")
    causes = {name: float(part) for name, part in split.parts.items() if abs(part) > rounding}
    if not causes or abs(change - math.fsum(causes.values())) > len(split.parts) * rounding:
        name = split.remainder if split.parts else UNEXPLAINED
        return Explanation(change, causes, {name: change - math.fsum(causes.values())})
    largest = max(causes, key=lambda name: abs(causes[name]))
    causes[largest] = change - math.fsum(part for n, part in causes.items() if n != largest)
    return Explanation(change, causes)
