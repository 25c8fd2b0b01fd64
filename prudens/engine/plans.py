"""Planning a run, and telling which periods still need one."""

from collections.abc import Sequence
from datetime import date

from prudens.engine.project import Project
from prudens.schemas.records import Plan, Run
from prudens.schemas.results import DATA
from prudens.warehouse.fingerprints import Fingerprints
from prudens.warehouse.versions import Versions


def reads_earlier_runs(project: Project, plan: Plan) -> bool:
    return any(project.models.specs[model].earlier for model in plan.models)


def with_earlier_runs(project: Project, plan: Plan) -> Plan:
    """Pin the earlier runs that a plan's models read: each date's official one, as of now."""
    if not reads_earlier_runs(project, plan):
        return plan
    earlier = _earlier_runs(project, Versions(project.warehouse), plan.as_of, plan.models)
    return plan.model_copy(update={"earlier": earlier})


def stale_plans(project: Project, plans: Sequence[Plan], named: bool = True) -> list[Plan]:
    """Return the plans, given in order of date, whose results are missing, failed or out of date.

    Unless the models were `named`, one that was added after a period's run does not make it stale.
    """
    versions, models = Versions(project.warehouse), project.models
    with project.warehouse.stage() as scratch:
        digests = Fingerprints(project.warehouse, scratch, project.settings)

        def answers(run: Run, plan: Plan, model: str) -> bool:
            old, new = (models.deciding_settings(models.settings_of(p), model) for p in (run, plan))
            earlier = _earlier_runs(project, versions, plan.as_of, [model])
            return (
                {model, DATA}.isdisjoint(run.failed_models)
                and old == new
                and versions.is_intact(run)
                and all(run.earlier.get(name, []) == runs for name, runs in earlier.items())
                and not digests.changed(run.inputs, plan.inputs, run.as_of)
            )

        def is_current(plan: Plan) -> bool:
            runs = versions.by_date.get(plan.as_of, [])
            newest = {model: run for run in runs for model in run.models}
            excused = [] if named else added_since(runs, plan)
            return all(
                model in newest and answers(newest[model], plan, model)
                for model in plan.models
                if model not in excused
            )

        stale: list[Plan] = []
        for plan in plans:
            # A period that is redone changes what the later ones read of it.
            if (stale and reads_earlier_runs(project, plan)) or not is_current(plan):
                stale.append(plan)
        return stale


def added_since(runs: Sequence[Run], plan: Plan) -> list[str]:
    """Return the plan's models that these runs lack because the project gained them later."""
    computed = {model for run in runs for model in run.models}
    return [
        model
        for model in plan.models
        if model not in computed and any(model not in run.known_models for run in runs)
    ]


def _earlier_runs(
    project: Project, versions: Versions, as_of: date, readers: Sequence[str]
) -> dict[str, list[str]]:
    days = [day for day in versions.dates if day < as_of]
    return {
        model: [run.run_id for day in days if (run := versions.official(day, model))]
        for reader in readers
        for model in project.models.specs[reader].earlier
    }
