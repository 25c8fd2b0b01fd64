"""Each headline figure through the periods."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from prudens.report.measures import Measure, limits_tested, measures
from prudens.report.results import Period
from prudens.schemas.language import Language

Trajectory = dict[date, Measure]
# A measure's trajectory for each subject. The system's subject is empty.
History = dict[str, Trajectory]


def models_of(periods: Sequence[Period]) -> list[str]:
    """Return the models that any period had, in the order of a run's report."""
    names = dict.fromkeys(m for period in reversed(periods) for m in period.official.models)
    return sorted(names, key=periods[-1].official.lead_place)


def histories_of(t: Language, periods: Sequence[Period], model: str) -> list[History]:
    found: dict[tuple[str, str], History] = defaultdict(lambda: defaultdict(dict))
    for period in reversed(periods):
        if results := period.by_model.get(model):
            for measure in measures(t, results, model):
                found[measure.name, measure.kind][measure.subject][period.as_of] = measure
    return list(found.values())


def severity(measure: Measure) -> float:
    return -measure.value if measure.lower_is_worse else measure.value


def comparable(trajectory: Trajectory) -> Trajectory:
    """Keep the values that can be compared with the latest."""
    basis = trajectory[max(trajectory)].basis
    return {day: each for day, each in trajectory.items() if each.basis == basis}


def worst_day(trajectory: Trajectory) -> date:
    return max(trajectory, key=lambda day: (severity(trajectory[day]), day))


def breaches_of(t: Language, period: Period) -> int | None:
    """Count a period's breaches; None if no limit was tested, which is not the same as 0."""
    runs = period.by_model.items()
    count = sum(len(results.rows("breaches", model=model)) for model, results in runs)
    return count if count or any(limits_tested(t, results) for _, results in runs) else None
