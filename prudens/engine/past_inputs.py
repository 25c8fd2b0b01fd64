"""Telling a run that the inputs of earlier dates are no longer those that their runs read."""

from contextlib import suppress

from prudens.engine.project import Project
from prudens.schemas.notes import listing
from prudens.schemas.reasons.run import APPROVED_INPUTS_CHANGED, PAST_INPUTS_CHANGED
from prudens.schemas.records import Plan
from prudens.warehouse.fingerprints import Fingerprints
from prudens.warehouse.sealed import Damaged
from prudens.warehouse.versions import Versions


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
