"""Which periods still need a run."""

from collections.abc import Sequence
from typing import Any

from prudens.schemas.records import Plan, Run
from prudens.schemas.results import DATA
from prudens.schemas.settings.load import parse_settings
from prudens.warehouse.fingerprints import Fingerprints
from prudens.warehouse.store import Warehouse
from prudens.warehouse.versions import Versions

# These label results, or act only through the rows, which are compared themselves.
_MOVE_NO_NUMBER = {"name", "currency", "report", "database_memory_gb", "sources"}


def outstanding(warehouse: Warehouse, plans: Sequence[Plan]) -> list[Plan]:
    """The plans for which the newest results are missing, failed, or from other inputs."""
    versions = Versions(warehouse)
    with warehouse.stage() as scratch:
        fingerprints = Fingerprints(warehouse, scratch)

        def answers(run: Run, plan: Plan) -> bool:
            return _deciding(run) == _deciding(plan) and (
                run.inputs == plan.inputs
                or fingerprints.of(run.inputs, run.as_of) == fingerprints.of(plan.inputs, run.as_of)
            )

        def is_current(plan: Plan, model: str) -> bool:
            runs = [run for run in versions.by_date.get(plan.as_of, []) if model in run.models]
            return (
                bool(runs)
                and {model, DATA}.isdisjoint(runs[-1].failed_models)
                and answers(runs[-1], plan)
            )

        return [plan for plan in plans if not all(is_current(plan, m) for m in plan.models)]


def _deciding(plan: Plan) -> dict[str, Any]:
    # Read again, so that a setting added by a later release counts at its default.
    settings = parse_settings(plan.settings, "the run's record").recorded()
    settings["intake"] = settings["intake"]["overlap"]
    return {name: value for name, value in settings.items() if name not in _MOVE_NO_NUMBER}
