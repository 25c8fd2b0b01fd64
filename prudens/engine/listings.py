"""The lists of a project's runs and of its result tables."""

from collections.abc import Iterable

import pyarrow as pa

from prudens.schemas.registry import Registry
from prudens.schemas.results import ResultTable
from prudens.schemas.results.common import BREACHES, HEADLINES, NOTES
from prudens.warehouse.versions import Versions

_READ_FIRST = (HEADLINES, BREACHES, NOTES)


def run_list(models: Registry, versions: Versions) -> pa.Table:
    stored = versions.runs
    names = dict.fromkeys([*models.specs, *(model for run in stored for model in run.models)])
    columns = {
        **{
            n: [getattr(run, n) for run in stored] for n in ("run_id", "as_of", "version", "status")
        },
        "approved": [versions.is_approved(run) for run in stored],
        **{model: [run.statuses.get(model) for run in stored] for model in names},
        "trigger": [run.trigger for run in stored],
        "created_at": [f"{run.created_at:%Y-%m-%dT%H:%M:%SZ}" for run in stored],
    }
    return pa.table(columns)


def reading_order(tables: Iterable[ResultTable]) -> list[ResultTable]:
    """Return the tables that models share, and then each model's, with its main ones first."""
    given = list(tables)
    first = [table for table in _READ_FIRST if table in given]
    models = list(dict.fromkeys(["", *(table.model for table in given)]))
    rest = [table for table in given if table not in first]
    return first + sorted(rest, key=lambda table: (models.index(table.model), not table.is_main))


def table_list(tables: Iterable[ResultTable]) -> pa.Table:
    return pa.Table.from_pylist(
        [
            {
                "table": each.name,
                "model": each.model,
                "holds": each.doc.partition(". ")[0],
                "main": each.is_main or each in _READ_FIRST,
            }
            for each in reading_order(tables)
        ]
    )
