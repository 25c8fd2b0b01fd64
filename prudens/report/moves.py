"""A model's headline figures in two runs, side by side."""

from dataclasses import dataclass

from prudens.report.measures import Measure, measures
from prudens.report.results import Results
from prudens.schemas.language import Language


@dataclass(frozen=True)
class Move:
    """A headline figure in two runs. One of them may lack it."""

    before: Measure | None
    after: Measure | None

    @property
    def figure(self) -> Measure:
        """The figure as the later run has it, if it does."""
        return next(filter(None, (self.after, self.before)))

    @property
    def values(self) -> list[float | None]:
        return [each.value if each else None for each in (self.before, self.after)]

    @property
    def change(self) -> float | None:
        return self.after.value - self.before.value if self.before and self.after else None

    @property
    def comparable(self) -> bool:
        """Whether both are there, with the same level, horizon, method and unit."""
        return bool(self.before and self.after and self.before.basis == self.after.basis)


def moves(t: Language, model: str, before: Results, after: Results) -> list[Move]:
    """Pair the figures in the later run's order. Those that it lacks come last."""
    old, new = (
        {(each.name, each.stored_subject): each for each in measures(t, results, model)}
        for results in (before, after)
    )
    return [Move(old.get(key), new.get(key)) for key in new | old]
