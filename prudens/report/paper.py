"""Generous estimates of the printed height of blocks. The sizes are those of `page.css`."""

import math
from collections.abc import Iterator, Sequence

from prudens.report.blocks import Block, Figure, Points, Prose, Section, Table, Tiles
from prudens.report.charts.canvas import text_width

# A4 and Letter within the margins, in pixels, and the zoom at which the page is printed.
_PAPERS = ((687, 1016), (710, 950))
_ZOOM, _FIRST_ZOOM = 0.78, 0.78 * 0.9
_HEADING = 100
# `text_width` allows for bold, which running text is not.
_REGULAR = 0.9
# As wide as a swatch, or the margins of a label.
_GAP = "MMMM"


def first_page_share(title: str, blocks: Sequence[Block]) -> float:
    """Return the share of a page that a title and blocks fill, the larger of A4 and Letter."""

    def tall(width: float) -> float:
        header = 90 + 37 * _lines(title, 36, width)
        return header + sum(_height(block, width, tight=True) for block in blocks)

    return max(tall(width / _FIRST_ZOOM) / (height / _FIRST_ZOOM) for width, height in _PAPERS)


def section_height(section: Section) -> float:
    return sum(_pieces(section))


def pages(sections: Sequence[Section]) -> int:
    """Count the pages of sections that follow one another, where no block is split if it fits."""
    used, page = 0.0, min(height for _, height in _PAPERS) / _ZOOM
    for piece in (piece for section in sections for piece in _pieces(section)):
        left = page - used % page
        used += piece + (left if left < min(piece, page) else 0)
    return math.ceil(used / page)


def _pieces(section: Section) -> Iterator[float]:
    """Yield the height of each piece that a page break does not split.

    A heading stays with its first block, and two half-width blocks share a row.
    """
    pieces, unpaired, width = [], False, max(width for width, _ in _PAPERS) / _ZOOM
    for block in section.blocks:
        half = isinstance(block, Figure | Table) and block.half
        pieces.append(_height(block, width / 2 if half else width))
        if half and unpaired:
            pieces[-2:] = [max(pieces[-2:])]
        unpaired = half and not unpaired
    start = 2 if section.blocks and isinstance(section.blocks[0], Prose) else 1
    yield _HEADING + sum(pieces[:start])
    yield from pieces[start:]


def _height(block: Block, width: float, *, tight: bool = False) -> float:
    if isinstance(block, Prose):
        return (13 if block.tone == "plain" else 26) + 22 * _lines(block.text, 16, width)
    if isinstance(block, Points):
        texts = [f"{each.lead.text if each.lead else ''} {each.text}" for each in block.points]
        footer = f"{block.more.text if block.more else ''} {block.footer}".strip()
        gap, line = (1, 17) if tight else (5, 19)
        body: float = sum(gap + line * _lines(text, 13.5, width - 160) for text in texts)
        body += 16 * _lines(footer, 12.5, width - 160)
        return 11 + max(body, 17.5 * _lines(block.title, 18, 128))
    if isinstance(block, Tiles):
        return _tiles(block, width)
    if isinstance(block, Figure):
        charts = list(block.panels.values())
        abreast = max(1, width // max((chart.width for chart in charts), default=width))
        tallest = max((chart.height for chart in charts), default=0) + 24 * (len(charts) > 1)
        legend = _lines("".join(f"{key.label}{_GAP}" for key in block.keys), 12, width)
        return _caption(block, width) + tallest * math.ceil(len(charts) / abreast) + 20 * legend
    if isinstance(block, Table):
        padding, leading = (5, 15) if tight else (7, 16.3)
        rows = sum(padding + leading * count for count in _row_lines(block, width, tight=tight))
        return _caption(block, width) - 12 * tight + rows
    return 0


def _tiles(block: Tiles, width: float) -> float:
    tiles = block.tiles
    changes = [tile.change.text if tile.change else "" for tile in tiles]
    if block.form == "brief":
        text = "".join(f"{tile.label.text}{tile.value}{_GAP}" for tile in tiles)
        return 8 + 26 * _lines(text, 13, width - 260)
    if block.form == "rows":
        texts = [f"{tile.meaning} {change}" for tile, change in zip(tiles, changes, strict=True)]
        return 11 + sum(2 + 16 * max(1, _lines(text, 12.5, width - 310)) for text in texts)
    # Words break early in so narrow a column.
    room = 0.9 * (width / len(tiles) - 30)
    parts = ([tile.label.text for tile in tiles], [tile.meaning for tile in tiles], changes)
    return 66 + sum(15 * max(_lines(text, 12.5, room) for text in part) for part in parts)


def _caption(block: Figure | Table, width: float) -> float:
    return 32 + 20 * _lines(block.title, 16, width) + 17 * _lines(block.note, 12.5, width)


def _row_lines(table: Table, width: float, *, tight: bool) -> list[int]:
    """Estimate each row's lines of text, sharing the width among columns as a browser does."""
    rows = [table.headers, *([cell.text for cell in row] for row in table.rows[: table.printed])]
    least, most = [], []
    for (header, *cells), numeric in zip(zip(*rows, strict=True), table.numeric, strict=True):
        unbroken = [*header.split(), *(cell for cell in cells if numeric or len(cell) < 24)]
        least.append(max([60 if tight or not numeric else 0, *map(_cell_width, unbroken)]))
        most.append(
            max([least[-1], *map(_cell_width, () if tight and numeric else [header, *cells])])
        )
    spare = width - sum(least) - 14 * len(least)
    share = max(0, spare / max(1, sum(most) - sum(least)))
    rooms = [low + share * (high - low) for low, high in zip(least, most, strict=True)]

    def lines(cell: str, room: float) -> int:
        # A line that breaks between words is seldom full.
        return 1 if _cell_width(cell) <= room else math.ceil(_cell_width(cell) / (0.9 * room))

    return [max(map(lines, row, rooms)) for row in rows]


def _cell_width(text: str) -> float:
    return text_width(text) * _REGULAR * 12.5 / 12


def _lines(text: str, size: float, width: float) -> int:
    return math.ceil(text_width(text) * _REGULAR * size / 12 / width)
