"""The parts of a model's view, as the report reads them. Models import them from `view`."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal, NamedTuple, Never, TypeVar

from prudens.report.blocks import Block
from prudens.schemas.language import Kind, Language

_Results = TypeVar("_Results")
_Context = TypeVar("_Context")

# Weights that order the lists of concerns: a breach comes before any number of lesser signs.
BREACH, GRAVE, MINOR = 100.0, 10.0, 1.0
# Where each topic's places begin on the first page. Lower places come first.
CAPITAL, ASSET_QUALITY, OTHER = 0, 10, 20


class Caption(NamedTuple):
    """The words that go with a headline figure."""

    label: str
    # Its unit and horizon.
    meaning: str = ""
    # How its subject is written, where that is not an entity's name.
    subject: Callable[[str], str] = str
    # A short name for use within a sentence. By default it is the label.
    short: str = ""
    # True of a figure such as a capital ratio.
    lower_is_worse: bool = False


class Sign(NamedTuple):
    """One reason why an entity needs attention, with a weight that orders the entities."""

    name: str
    weight: float
    reason: str


class PageItem(NamedTuple):
    """A sentence or a block on an entity's page, among those of the other models."""

    content: str | Block
    # Lower places come first. The built-in models take 0 to 60.
    place: int = 100


class BankColumn(NamedTuple):
    """A column of the table of banks by risk."""

    header: str
    # By bank. One that is absent, or None, has an empty cell.
    values: Mapping[str, object]
    kind: Kind
    place: int = OTHER
    # Its riskier end, if it is to order the banks that breaches and concerns leave tied. An amount
    # comes before the concerns, so that of two banks with as many breaches the larger one leads.
    worst: Literal["highest", "lowest"] | None = None
    # The banks whose figure is marked as in breach or on watch.
    alarms: Collection[str] = ()
    # What the header leaves unsaid, for the table's note.
    meaning: str = ""


def _nothing(*_: object) -> Sequence[Never]:
    return ()


@dataclass(frozen=True, kw_only=True)
class View(Generic[_Results, _Context]):
    """The fields of a view, for any types of results and context.

    `Results` and `ReportContext` are built on the models' views, and are also what a view's
    functions receive. So they are type parameters here, which `view.View` fills in.
    """

    # By measure. By default a figure is labelled with its code.
    measures: Callable[[Language, _Results], Mapping[str, Caption]] = lambda *_: {}
    # False if worse facts can lower its figures, so that a fall is never said to be better.
    may_improve: bool = True
    # Its lines in the terminal, in English. By default, its figures for the system.
    summary: Callable[[_Results], Iterable[str]] | None = None
    # A line in English on each scenario. A draft prints those that differ from the official run's.
    scenarios: Callable[[_Results], Iterable[str]] = _nothing
    # The place of each of its system-wide measures that should lead the first page. The model with
    # the lowest place also comes first in the board's part.
    leads: Mapping[str, int] = field(default_factory=dict)
    # What it gives to the table of banks by risk.
    columns: Callable[[Language, _Results], Iterable[BankColumn]] = _nothing
    # Its blocks for the board, the most needed first. By default, its figures for the system.
    board: Callable[[_Context], Iterable[Block]] | None = None
    # Its section of the annex, which repeats no block of the board's. By default, its tables.
    section: Callable[[_Context], Iterable[Block]] | None = None
    # What it puts on the page of one bank, or of another entity.
    page: Callable[[_Context, str], Iterable[PageItem]] = _nothing
    # The banks that get a page, and the other entities that do, the riskiest of those first.
    banks: Callable[[_Results], Iterable[str]] = _nothing
    entities: Callable[[_Results], Iterable[str]] = _nothing
    # Why banks need attention, besides breaches; and counterparties, if the model watches them.
    concerns: Callable[[Language, _Results], Iterable[Sign]] = _nothing
    counterparty_concerns: Callable[[Language, _Results], Iterable[Sign]] | None = None
    # By rule, the graver rules whose breach makes it needless to give this one as a reason too.
    implied_by: Mapping[str, Collection[str]] = field(default_factory=dict)
    # Sentences for the head of the first page, on why figures should not be relied on.
    cautions: Callable[[Language, _Results], Iterable[str]] = _nothing
    # Sentences on what its figures suppose. Its settings are listed in any case.
    assumptions: Callable[[Language, _Results], Iterable[str]] = _nothing
    # A phrase for each limit that it tested, and a sentence on each that it could not.
    tested: Callable[[Language, _Results], Iterable[str]] = _nothing
    untested: Callable[[Language, _Results], Iterable[str]] = _nothing
    # If it ran and had nothing to work on, a sentence that says so in place of its section.
    idle: Callable[[Language, _Results], str | None] = lambda *_: None
    # English words for its codes in the roster's column `reason`.
    roster_reasons: Mapping[str, str] = field(default_factory=dict)
    # English words for the subjects of its notes that are codes.
    subjects: Mapping[str, str] = field(default_factory=dict)
