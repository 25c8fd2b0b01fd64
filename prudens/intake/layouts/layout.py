"""`Layout`, which says where a dataset's columns are in a file, and helpers for finding one."""

from dataclasses import dataclass, field

from prudens.intake.faults import Fault, Refused
from prudens.intake.formats.grid import Row
from prudens.intake.source import Options
from prudens.intake.values.marks import is_missing
from prudens.schemas.datasets import MARKET_INDEX, RATES, Dataset
from prudens.schemas.names import fold
from prudens.schemas.notes import Note


@dataclass(frozen=True)
class Series:
    """The places and constants that make a dataset's row from each row of the file.

    A long table has one series, and a wide table one for each entity or date across.
    """

    places: dict[str, int]
    constants: dict[str, str]
    # The month or quarter that goes with each row's year.
    part_of_year: str = ""


@dataclass(frozen=True)
class Accounts:
    """The column whose cell says which of the dataset's figures a row gives."""

    place: int
    # For each column of the dataset, the cells that stand for it.
    labels: dict[str, list[str]]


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
    accounts: Accounts | None = None
    named_by_headers: bool = False

    def columns(self, dataset: Dataset) -> list[str]:
        given = {name for series in self.series for name in (*series.places, *series.constants)}
        return [name for name in dataset.names if name in given]

    def label(self, place: int) -> str:
        return self.header.cell(place) or f"no. {place + 1}"


def is_time_series(dataset: Dataset) -> bool:
    """Tell whether the dataset is a time series, with gaps as a matter of course."""
    return dataset.wide is not None or dataset in (RATES, MARKET_INDEX)


def figures(dataset: Dataset) -> list[str]:
    """Return the columns of numbers of which a file must give at least one."""
    numbers = [column for column in dataset.columns if column.kind == "number"]
    return [c.name for c in numbers if not c.optional] or [c.name for c in numbers]


def is_ignored(label: str, options: Options) -> bool:
    return any(fold(label) == fold(name) for name in options.ignore)


def unread_places(header: Row, used: set[int], options: Options) -> list[int]:
    """Return the columns that are left unread although `ignore` does not name them."""
    return [p for p, c in enumerate(header.cells) if p not in used and not is_ignored(c, options)]


def cells_in(rows: list[Row], place: int) -> list[str]:
    """Return a column's cells, without the missing ones."""
    return [cell for row in rows if not is_missing(cell := row.cell(place))]


def spanned(upper: Row, lower: Row) -> list[str]:
    """Return a header's cells, each repeated over the blanks after it that head a lower label.

    This is what merged cells mean, and it holds once they are saved as CSV too.
    """
    cells: list[str] = []
    for place in range(max(len(upper.cells), len(lower.cells))):
        cells.append(upper.cell(place) or (cells[-1] if cells and lower.cell(place) else ""))
    return cells


def is_row_count(cells: list[str]) -> bool:
    """Tell whether a column only numbers the rows, as a rank or pandas's index does."""
    numbers = [cell.rstrip(".") for cell in cells]
    return any(numbers == [str(first + n) for n in range(len(cells))] for first in (0, 1))


def missing_header(line: int, place: int) -> Refused:
    problem, remedy = "the column has figures but no header", "Name it, or remove it"
    return Refused([Fault("", line, f"no. {place + 1}", problem, remedy)])
