"""Finding the dates that have a version which is newer than the approved one, and differs."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date

import pyarrow.compute as pc

from prudens.schemas.records import Revision, Run
from prudens.schemas.results import DATA
from prudens.schemas.results.common import BREACHES, WORDING
from prudens.warehouse.runs import read_table
from prudens.warehouse.sealed import Damaged
from prudens.warehouse.versions import Versions


def revisions(versions: Versions, days: Iterable[date] | None = None) -> list[Revision]:
    """Return the revisions of some dates, or of all, in order."""
    chosen = versions.approvals.keys() if days is None else versions.approvals.keys() & set(days)
    return [found for day in sorted(chosen) if (found := revision_of(versions, day))]


def revision_of(versions: Versions, as_of: date) -> Revision | None:
    """Compare each model of the approved version with the newest version in which it is done."""
    runs = versions.by_date.get(as_of, [])
    if not (approved := next(filter(versions.is_approved, runs), None)):
        return None
    later = [run for run in runs if run.version > approved.version]
    newest = {model: run for run in later for model in (*run.models, DATA) if run.done(model)}
    # Whatever lists the runs warns of the damage.
    with suppress(Damaged):
        differing = {m: run for m, run in newest.items() if _differs(versions, approved, run, m)}
        if not differing:
            return None
        known = {_key(row) for model in differing for row in _breaches(versions, approved, model)}
        found = [row for model, run in differing.items() for row in _breaches(versions, run, model)]
        last = max(differing.values(), key=lambda run: run.version)
        return Revision(
            as_of=as_of,
            approved=approved.run_id,
            newer=last.run_id,
            other_data=last.inputs != approved.inputs,
            new_breaches=[row for row in found if _key(row) not in known],
        )
    return None


def _differs(versions: Versions, approved: Run, newer: Run, model: str) -> bool:
    def breaches(run: Run) -> set[tuple[object, ...]]:
        return set(map(_key, _breaches(versions, run, model)))

    if not approved.done(model):
        # The newer version's figures are the official ones, but not in the approved report.
        return bool(breaches(newer) - breaches(approved))
    facts = ("inputs", "settings", "libraries", "earlier")
    if all(getattr(approved, name) == getattr(newer, name) for name in facts):
        return False
    warehouse = versions.warehouse
    for name, table in warehouse.tables.items():
        if table.model == model and not approved.predates(table.since):
            columns = [column for column in table.names if column not in WORDING]
            old, new = (
                read_table(warehouse, run, name).select(columns) for run in (approved, newer)
            )
            if not old.equals(new):
                return True
    return breaches(approved) != breaches(newer)


def _breaches(versions: Versions, run: Run, model: str) -> list[dict[str, object]]:
    rows = read_table(versions.warehouse, run, BREACHES.name).filter(pc.field("model") == model)
    found: list[dict[str, object]] = rows.to_pylist()
    return found


def _key(breach: dict[str, object]) -> tuple[object, ...]:
    return breach["model"], breach["rule"], breach["subject"]
