"""What a result table adds to a plain table."""

from dataclasses import dataclass
from functools import cached_property

from prudens.schemas.table import Column, Table, day, text

_QUALIFIERS = ("_se", "_low", "_high", "_lower", "_upper")
_DETAILS = ("method", "members", "place", "draws", "samples", "error_bound")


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
    # Whether it is among the few of its model's tables that are listed first.
    main: bool = False
    # The columns that a narrow terminal keeps before any other but the key, if the rule of
    # `ranked_columns` would lose them.
    first_columns: tuple[str, ...] = ()

    @cached_property
    def stored(self) -> Table:
        """The table as the warehouse holds it: `run_id` and `as_of` first, and sorted by key."""
        lineage = (text("run_id", "The run."), day("as_of", "The run's reporting date."))
        return Table(self.name, self.doc, lineage + self.columns, ("run_id", *self.key))

    @property
    def is_main(self) -> bool:
        return self.main or self.name == self.model

    @property
    def confidential(self) -> list[str]:
        """The columns that identify borrowers."""
        return [column.name for column in self.columns if column.confidential]

    @property
    def ranked_columns(self) -> list[str]:
        """Its columns by how much a reader needs them.

        After the key and the `first_columns` come verdicts, then figures with an error or a range,
        which are a model's results, then the others, and last what only qualifies a figure.
        """

        def rank(column: Column) -> int:
            if column.name.endswith(_QUALIFIERS) or column.name in _DETAILS:
                return 3
            if column.choices or column.kind == "flag":
                return 0
            return 1 if any(column.name + end in self.names for end in _QUALIFIERS) else 2

        others = [column.name for column in sorted(self.columns, key=rank)]
        return list(dict.fromkeys([*self.key, *self.first_columns, *others]))

    def owned_by(self, model: str) -> list[str]:
        """Return the values of `owner_column` that mark a model's rows."""
        if not self.owners:
            return [model] if self.owner_column else []
        return [value for value, owner in self.owners if owner == model]

    def is_written_by(self, model: str) -> bool:
        return self.model == model or bool(self.owned_by(model))
