"""What a dataset adds to a plain table."""

from dataclasses import dataclass, replace

from prudens.schemas.table import Column, Table, day

AVAILABLE_FROM = day(
    "available_from", "Day of publication; earlier runs do not see it.", optional=True
)


def added_later(column: Column) -> Column:
    """Mark a column that is new to a dataset: it is optional, and its bad cells are emptied.

    An earlier release ignored the column, so it must not refuse a file that was valid then.
    """
    return replace(column, optional=True, lenient=True)


@dataclass(frozen=True)
class Dataset(Table):
    # Snapshots: the column naming who reports. A run reads each reporter's latest date.
    reporter: str | None = None
    # Rows are contracts that add up, so `key` binds only rows that fill all its columns.
    additive: bool = False
    # Wide form: the column that the headers fill, and the one that the cells fill by default.
    wide: tuple[str, str] | None = None
    # Whether rows come at intervals, so that a long silence means that their feed has stopped.
    regular: bool = True
    # Days after its date on which a row becomes known, unless it or the settings say.
    usual_lag_days: int = 0

    def __post_init__(self) -> None:
        if AVAILABLE_FROM.name not in self.names:
            object.__setattr__(self, "columns", (*self.columns, added_later(AVAILABLE_FROM)))

    @property
    def counterparty_columns(self) -> list[str]:
        """The columns of text that every contract fills, and a nil return leaves empty."""
        required = [c.name for c in self.columns if c.kind == "text" and not c.optional]
        return [name for name in required if self.additive and name != self.reporter]

    @property
    def amounts(self) -> list[str]:
        return [column.name for column in self.columns if column.unit == "amount"]

    @property
    def series_key(self) -> list[str]:
        """The key's columns that name a series, such as its entity."""
        return [name for name in self.key if self.column(name).kind == "text"]

    @property
    def entity_columns(self) -> list[str]:
        return [column.name for column in self.columns if column.names_entity]
