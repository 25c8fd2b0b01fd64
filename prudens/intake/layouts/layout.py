"""The outcome of looking at a file's first rows."""

from dataclasses import dataclass, field

from prudens.intake.formats.grid import Row
from prudens.intake.source import Options
from prudens.schemas.datasets import RATES, Dataset
from prudens.schemas.names import fold
from prudens.schemas.notes import Note


@dataclass(frozen=True)
class Series:
    """Makes one row of the dataset from each row of the file. A long table has just one."""

    places: dict[str, int]
    constants: dict[str, str]


@dataclass(frozen=True)
class Layout:
    # In words, for `prudens check`.
    name: str
    # The rows start below it, and its cells name the columns in faults.
    header: Row
    series: list[Series]
    ignored: list[int] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # Whether an empty cell is no observation, rather than a fault.
    sparse: bool = False
    matrix: bool = False

    def columns(self, dataset: Dataset) -> list[str]:
        given = {name for series in self.series for name in (*series.places, *series.constants)}
        return [name for name in dataset.names if name in given]

    def label(self, place: int) -> str:
        return self.header.cell(place) or f"no. {place + 1}"


def is_quoted(dataset: Dataset) -> bool:
    """Whether the dataset is a time series, with gaps as a matter of course."""
    return dataset.wide is not None or dataset is RATES


def figures(dataset: Dataset) -> list[str]:
    """The columns of numbers of which a file must give at least one."""
    numbers = [column for column in dataset.columns if column.kind == "number"]
    return [c.name for c in numbers if not c.optional] or [c.name for c in numbers]


def is_ignored(label: str, options: Options) -> bool:
    return any(fold(label) == fold(name) for name in options.ignore)
