"""What a page is made of. Blocks hold plain text, which the template escapes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from prudens.report.charts.canvas import HALF, Chart, Key

Tone = Literal["plain", "bad", "warn", "quiet"]


@dataclass(frozen=True)
class Text:
    text: str
    tone: Tone = "plain"
    # The anchor that it leads to, if any.
    link: str = ""
    # In a column of figures or dates, its place from the lowest, by which the page sorts it.
    rank: int | None = None


@dataclass(frozen=True)
class Prose:
    kind: ClassVar = "prose"
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Point:
    text: str
    # Set in bold before the text.
    lead: Text | None = None


@dataclass(frozen=True)
class Points:
    kind: ClassVar = "points"
    title: str
    points: Sequence[Point]
    tone: Tone = "plain"
    footer: str = ""
    # A link to the whole list.
    more: Text | None = None


@dataclass(frozen=True)
class Tile:
    label: Text
    value: str
    meaning: str
    error: str = ""
    change: Text | None = None
    tone: Tone = "plain"
    # Names the figure for programs that read the page.
    name: str = ""


@dataclass(frozen=True)
class Tiles:
    kind: ClassVar = "tiles"
    tiles: Sequence[Tile]
    # Side by side, one beneath another, or with only their labels and values.
    form: Literal["cards", "rows", "brief"] = "cards"


@dataclass(frozen=True)
class Figure:
    """One chart, or several small ones under their names, with one legend."""

    kind: ClassVar = "figure"
    title: str
    # Its unit and horizon, and how to read it.
    note: str
    charts: Chart | dict[str, Chart]

    @property
    def panels(self) -> dict[str, Chart]:
        return self.charts if isinstance(self.charts, dict) else {"": self.charts}

    @property
    def half(self) -> bool:
        return isinstance(self.charts, Chart) and self.charts.width <= HALF

    @property
    def keys(self) -> list[Key]:
        return list(dict.fromkeys(key for chart in self.panels.values() for key in chart.keys))


@dataclass(frozen=True)
class Table:
    kind: ClassVar = "table"
    title: str
    note: str
    headers: Sequence[str]
    # Which columns hold figures, and so align to the right.
    numeric: Sequence[bool]
    rows: Sequence[Sequence[Text]]
    half: bool = False
    # If set, the rows after this many are for the screen alone. The note must say so.
    printed: int | None = None
    # Whether the page's search finds the names in its first column.
    searched: bool = False
    # A link to the whole table.
    more: Text | None = None

    @property
    def longest(self) -> list[int]:
        """The length of each column's longest cell."""
        return [max(len(cell.text) for cell in cells) for cells in zip(*self.rows, strict=True)]


@dataclass(frozen=True)
class Index:
    """Links to the pages that follow, for the screen."""

    kind: ClassVar = "index"
    links: Sequence[Text]


Block = Index | Prose | Points | Tiles | Figure | Table


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: Sequence[Block]
    # One for each bank, say.
    pages: Sequence["Section"] = field(default_factory=list)
    # The anchor of the section of the annex that goes on from this one.
    continued: str = ""
    # Below 1 where it must be printed smaller to fit its page.
    zoom: float = 1

    @property
    def brief(self) -> bool:
        """Whether it may share a printed page with its neighbours."""
        drawn = [block for block in self.blocks if isinstance(block, Figure | Table)]
        return sum(0.5 if block.half else 1 for block in drawn) <= 2


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    # Short facts under the title.
    facts: Sequence[Text]
    # At the foot of each printed page. It goes into a style sheet, so it is never a user's text.
    footer: str
    sections: Sequence[Section]
    annex: Sequence[Section] = ()
