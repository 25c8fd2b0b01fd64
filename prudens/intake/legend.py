"""The legend or the sums that stand below a table of dated rows."""

import re

from prudens.intake.formats.grid import Block, Row, misfit_cells
from prudens.intake.values.dates import readings
from prudens.intake.values.marks import is_missing
from prudens.intake.values.numbers import is_number

_MOST_ROWS = 500
_STATISTIC = re.compile(
    r"(?:average|avg|mean|median|promedio|m[eé]dia(?:na)?|m[aáií][xn](?:imum|imo)?|highest|lowest"
    r"|high|low|std\.? ?dev|count)\.?(?::.*)?",
    re.IGNORECASE,
)


def legend_start(block: Block, dates: list[int], keys: list[int], date_format: str | None) -> int:
    """Return the row of a block from which there is a heading, and then no dated row.

    A row that fills all the `keys` besides its date is a contract, and never part of a legend.
    """
    start = len(block)
    for index in range(len(block) - 1, max(-1, len(block) - 1 - _MOST_ROWS), -1):
        row = Row(int(block.lines[index]), block.cells(index))
        if block.misfits[index]:
            row = Row(row.line, misfit_cells(row.cells[0]))
        filled = [cell for cell in row.cells if not is_missing(cell)] or [""]
        if len(keys) > 1 and all(map(row.cell, keys)):
            break
        if any(re.match(r"\d", row.cell(p)) or readings(row.cell(p), date_format) for p in dates):
            break
        if any(readings(cell) for cell in filled if not is_number(cell)):
            break
        heading = not any(map(is_number, filled)) and len(filled) == 1 and index < len(block) - 1
        if (heading and re.search(r"[^\W\d]{3}", filled[0])) or _STATISTIC.fullmatch(filled[0]):
            start = index
    return start
