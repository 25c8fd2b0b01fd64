"""Handing a stored run to the report package, which knows nothing of the warehouse."""

from functools import partial

from prudens.report.results import Results
from prudens.schemas.records import Run
from prudens.warehouse.approvals import list_approvals
from prudens.warehouse.runs import read_table
from prudens.warehouse.store import Warehouse


def load_results(warehouse: Warehouse, run: Run) -> Results:
    standing = {approval.as_of: approval for approval in list_approvals(warehouse)}.get(run.as_of)
    approval = standing if standing and standing.run_id == run.run_id else None
    return Results(run, partial(read_table, warehouse, run), approval)
