"""What a result table adds to a plain table."""

from dataclasses import dataclass
from functools import cached_property

from prudens.schemas.table import Table, day, text


@dataclass(frozen=True)
class ResultTable(Table):
    # Empty for the tables that several models write.
    model: str = ""

    @cached_property
    def stored(self) -> Table:
        """The table as the warehouse holds it: `run_id` and `as_of` first, and sorted by key."""
        lineage = (text("run_id", "The run."), day("as_of", "The run's reporting date."))
        return Table(self.name, self.doc, lineage + self.columns, ("run_id", *self.key))
