"""A square matrix of claims between banks."""

import re

from prudens.intake.formats.grid import Row
from prudens.intake.layouts.layout import Layout, Series, is_ignored
from prudens.intake.layouts.titles import stated_date
from prudens.intake.layouts.vocabulary import TOTAL, meanings, names_date
from prudens.intake.source import Options
from prudens.schemas.datasets import INTERBANK_EXPOSURES
from prudens.schemas.names import fold
from prudens.schemas.reasons.intake import ASSUMED_LENDERS


def matrix_layout(head: list[Row], options: Options) -> Layout | None:
    # Whatever stands above a matrix is a title, of a cell or two.
    index = next((n for n, row in enumerate(head) if sum(map(bool, row.cells[1:])) > 1), None)
    if index is None:
        return None
    header = head[index]
    for corner, label in enumerate(header.cells[:10]):
        across = {fold(label) for label in header.cells[corner + 1 :] if label}
        down = {fold(row.cell(corner)) for row in head[index + 1 :]} - {""}
        if len(across & down) > max(1, min(len(across), len(down)) / 2):
            return _matrix(header, corner, head[:index], options)
        if label[:1].isdigit():
            break
    return None


def _matrix(header: Row, corner: int, titles: list[Row], options: Options) -> Layout:
    # In `lender \ borrower`, the first word names the rows.
    first_word = re.split(r"\s*[\\/]\s*", header.cells[corner])[0]
    stated = [name for rank, name in meanings(first_word, INTERBANK_EXPOSURES) if rank < 2]
    mapped = [n for n, c in options.columns.items() if c in (corner + 1, header.cells[corner])]
    stated = [name for name in mapped if name != "date"] or stated
    down, across = ("borrower", "lender") if stated == ["borrower"] else ("lender", "borrower")
    places, constants = {down: corner}, dict(options.constants)
    dated = [place for place, label in enumerate(header.cells) if label and names_date(label)]
    if "date" not in constants:
        if dated and dated[0] != corner:
            places["date"] = dated[0]
        else:
            texts = [header.cells[corner], *(cell for row in titles for cell in row.cells)]
            constants["date"] = stated_date([*texts, options.title or ""], "matrix", header.line)
    spare = [
        place
        for place, label in enumerate(header.cells)
        if place not in (corner, *dated) and not is_ignored(label, options)
    ]
    banks = [p for p in spare if p > corner and not TOTAL.fullmatch(header.cells[p] or "total")]
    return Layout(
        f"matrix with a {down} in each row",
        header,
        [Series({**places, "amount": p}, {**constants, across: header.cells[p]}) for p in banks],
        [place for place in spare if place not in banks],
        [] if down in stated else [ASSUMED_LENDERS.note("")],
        sparse=True,
        matrix=True,
    )
