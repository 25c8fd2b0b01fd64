"""Planning a run, and telling which periods still need one."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from prudens.engine.project import Project
from prudens.schemas.notes import listing
from prudens.schemas.reasons.run import APPROVED_INPUTS_CHANGED, PAST_INPUTS_CHANGED
from prudens.schemas.records import Plan, Run
from prudens.schemas.results import DATA
from prudens.warehouse.fingerprints import Fingerprints
from prudens.warehouse.sealed import Damaged
from prudens.warehouse.versions import Versions


def readers_of_earlier_runs(project: Project, plan: Plan) -> list[str]:
    """Return the plan's models that read earlier runs, less those that lack their data."""
    specs, present = project.models.specs, {each.dataset for each in plan.inputs}
    return [name for name in plan.models if specs[name].earlier and specs[name].may_run_on(present)]


def with_earlier_runs(project: Project, plan: Plan) -> Plan:
    """Pin the earlier runs that a plan's models read: each date's official one, as of now."""
    if not (readers := readers_of_earlier_runs(project, plan)):
        return plan
    earlier = _earlier_runs(project, Versions(project.warehouse), plan.as_of, readers)
    return plan.model_copy(update={"earlier": earlier})


def with_past_changes(project: Project, plan: Plan) -> Plan:
    """Add a note on the earlier dates whose newest runs read other rows than `data/` now gives."""
    with project.warehouse.create().stage() as scratch:
        digests = Fingerprints(project.warehouse, scratch, project.settings)
        return with_changes_in(digests, project, plan)


def with_changes_in(digests: Fingerprints, project: Project, plan: Plan) -> Plan:
    versions, changed = Versions(project.warehouse), {}
    for day, runs in versions.by_date.items():
        # A damaged batch of an old run must not hold up the date that is due.
        with suppress(Damaged):
            newest = {model: run for run in runs for model in run.models}
            read = {tuple(run.inputs) for run in newest.values()} if day < plan.as_of else []
            changed[day] = {n for own in read for n in digests.changed(own, plan.inputs, day)}
    notes = list(plan.notes)
    for reason, approved in ((APPROVED_INPUTS_CHANGED, True), (PAST_INPUTS_CHANGED, False)):
        if days := [d for d in changed if changed[d] and (d in versions.approvals) == approved]:
            datasets = listing(sorted({name for day in days for name in changed[day]}))
            span = {"first": min(days), "last": max(days), "days": listing(list(map(str, days)), 4)}
            notes.append(reason.note("data/", datasets=datasets, **span))
    return plan.model_copy(update={"notes": notes})


def stale_plans(project: Project, plans: Sequence[Plan], named: bool = True) -> list[Plan]:
    """Return the plans, given in order of date, whose results are missing, failed or out of date.

    Unless the models were `named`, one that was added after a period's run does not make it stale,
    and one that `restates` needs to have read the official earlier runs only in the last period.
    """
    versions, models = Versions(project.warehouse), project.models
    with project.warehouse.stage() as scratch:
        digests = Fingerprints(project.warehouse, scratch, project.settings)

        def readers(plan: Plan) -> list[str]:
            strict = named or plan is plans[-1]
            found = readers_of_earlier_runs(project, plan)
            return [model for model in found if strict or not models.specs[model].restates]

        def answers(run: Run, plan: Plan, model: str) -> bool:
            old, new = (models.deciding_settings(models.settings_of(p), model) for p in (run, plan))
            return (
                {model, DATA}.isdisjoint(run.failed_models)
                and old == new
                and versions.is_intact(run)
                and (model not in readers(plan) or _read_official(project, versions, run, model))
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
            if (stale and readers(plan)) or not is_current(plan):
                stale.append(plan)
        return stale


def with_older_record(project: Project, plans: Sequence[Plan]) -> Counter[str]:
    """Count, by model, the periods whose results rest on other earlier runs than today's."""
    versions = Versions(project.warehouse)
    return Counter(
        model
        for plan in plans
        for model in readers_of_earlier_runs(project, plan)
        if (run := versions.official(plan.as_of, model))
        and not _read_official(project, versions, run, model)
    )


def added_since(runs: Sequence[Run], plan: Plan) -> list[str]:
    """Return the plan's models that these runs lack because the project gained them later."""
    computed = {model for run in runs for model in run.models}
    return [
        model
        for model in plan.models
        if model not in computed and any(model not in run.known_models for run in runs)
    ]


def _read_official(project: Project, versions: Versions, run: Run, model: str) -> bool:
    earlier = _earlier_runs(project, versions, run.as_of, [model])
    return all(run.earlier.get(name, []) == runs for name, runs in earlier.items())


def _earlier_runs(
    project: Project, versions: Versions, as_of: date, readers: Sequence[str]
) -> dict[str, list[str]]:
    days = [day for day in versions.dates if day < as_of]
    return {
        model: [run.run_id for day in days if (run := versions.official(day, model))]
        for reader in readers
        for model in project.models.specs[reader].earlier
    }
