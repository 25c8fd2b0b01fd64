"""Each kind of file as a grid of text."""

from prudens.intake.faults import refusal
from prudens.intake.formats.containers import Content
from prudens.intake.formats.delimited import Delimited
from prudens.intake.formats.fixed import FixedWidth
from prudens.intake.formats.grid import Grid
from prudens.intake.formats.parquet import Parquet
from prudens.intake.formats.text import Text
from prudens.intake.formats.workbook import Sheet
from prudens.intake.source import Options


def open_grid(content: Content, options: Options) -> Grid:
    kind = content.kind()
    if kind == "text":
        text = Text(content, options.encoding)
        return FixedWidth(text, options) if options.layout else Delimited(text, options)
    if options.layout:
        raise refusal("the file is not text, so `layout` cannot apply", "Use `columns` instead")
    if kind == "parquet":
        return Parquet(content)
    return Sheet(content, options.sheet or "", options.skip_rows)
