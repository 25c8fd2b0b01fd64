"""The reader of a column of tenors."""

from dataclasses import replace

import pyarrow as pa

from prudens.intake.formats.grid import Mask
from prudens.intake.values.columns import Cells, NumberReader, Parsed
from prudens.schemas.tenors import find_tenor


class TenorReader(NumberReader):
    """Years, written as a number or as `6M` and `5Y`."""

    def evidence(self, cells: Cells) -> dict[str, Mask]:
        return super().evidence(_in_years(cells))

    def read(self, cells: Cells) -> Parsed:
        return super().read(_in_years(cells))


def _in_years(cells: Cells) -> Cells:
    distinct, places = cells.distinct
    years = [None if not (t := find_tenor(cell)) or t.rest else repr(t.years) for cell in distinct]
    text = pa.array([new or old for new, old in zip(years, distinct, strict=True)], pa.string())
    return replace(
        cells, text=text.take(places), typed=cells.typed | cells.where([*map(bool, years)])
    )
