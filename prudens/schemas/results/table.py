"""What a result table adds to a plain table."""

from dataclasses import dataclass

from prudens.schemas.table import Table


@dataclass(frozen=True)
class ResultTable(Table):
    """Stored with `run_id` and `as_of` before its own columns, and sorted by `key`."""

    # Empty for the tables that several models write.
    model: str = ""
