"""Approvals: an append-only record of which version of a date is official."""

from datetime import UTC, datetime

from prudens.schemas.errors import PrudensError
from prudens.schemas.records import Approval, Run
from prudens.warehouse import runs
from prudens.warehouse.files import move_into_place, sha256
from prudens.warehouse.folders import names_ever_used, own_folders
from prudens.warehouse.sealed import intact, read_record, write_record
from prudens.warehouse.store import Warehouse

RECORD = "approval.json"


def list_approvals(warehouse: Warehouse) -> list[Approval]:
    """List the approvals, oldest first. Of two for one date, the later stands."""
    return [read_record(folder / RECORD, Approval) for folder in own_folders(warehouse.approvals)]


def approve(warehouse: Warehouse, run: Run, by: str, reason: str) -> Approval:
    if run.status == "failed":
        raise PrudensError(f"Run {run.run_id} failed and has no results. Approve another version.")
    for name, expected in run.sha256.items():
        intact(warehouse.runs / run.run_id / name, expected)
    with warehouse.create().stage() as staging, warehouse.lock("publish"):
        approval = Approval(
            run_id=run.run_id,
            as_of=run.as_of,
            approved_by=by,
            approved_at=datetime.now(UTC),
            reason=reason,
            run_sha256=sha256(warehouse.runs / run.run_id / runs.RECORD),
        )
        number = max(map(int, names_ever_used(warehouse, "approvals")), default=0) + 1
        folder = staging / f"{number:06d}"
        folder.mkdir()
        write_record(folder / RECORD, approval)
        move_into_place(folder, warehouse.approvals / folder.name)
    return approval
