"""What a result table adds to a plain table."""

from dataclasses import dataclass
from functools import cached_property

from prudens.schemas.table import Table, day, text


@dataclass(frozen=True)
class ResultTable(Table):
    """A table that a run stores."""

    # Empty for a table that several models write.
    model: str = ""
    # For such a table: the column that tells whose a row is, and pairs of a value and its model.
    # With no pairs, the column holds the model's name.
    owner_column: str = ""
    owners: tuple[tuple[str, str], ...] = ()
    # The release that added it. The runs of earlier releases are not expected to have it.
    since: str = "0.1.0"

    @cached_property
    def stored(self) -> Table:
        """The table as the warehouse holds it: `run_id` and `as_of` first, and sorted by key."""
        lineage = (text("run_id", "The run."), day("as_of", "The run's reporting date."))
        return Table(self.name, self.doc, lineage + self.columns, ("run_id", *self.key))

    def owned_by(self, model: str) -> list[str]:
        """Return the values of `owner_column` that mark a model's rows."""
        if not self.owners:
            return [model] if self.owner_column else []
        return [value for value, owner in self.owners if owner == model]

    def is_written_by(self, model: str) -> bool:
        return self.model == model or bool(self.owned_by(model))
