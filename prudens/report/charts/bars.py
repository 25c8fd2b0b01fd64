"""Horizontal bars and dots, one row a name, so that any name can be read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from prudens.report.charts.canvas import FULL, GREY, INK, PALE, Canvas, Chart, Key, text_width
from prudens.report.charts.plot import GRID
from prudens.report.charts.scales import Axis, Scale, as_floats, scale_across, value_text
from prudens.schemas.language import Language

_ROW, _BAR = 22, 13


@dataclass(frozen=True)
class Bar:
    """One row of a bar chart. Its parts are stacked from `start`; its marks are points."""

    label: str
    parts: dict[Key, float]
    remark: str = ""
    marks: dict[Key, float | None] = field(default_factory=dict)
    # The standard error of the total, drawn as two of them either way.
    error: float | None = None
    alarm: bool = False
    start: float = 0.0

    @property
    def end(self) -> float:
        return self.start + sum(self.parts.values())


def bars(t: Language, rows: Sequence[Bar], axis: Axis, width: int = FULL) -> Chart:
    left = min(width * 0.34, max(text_width(row.label) for row in rows)) + 10
    remarks = [f"▲ {row.remark}" if row.alarm else row.remark for row in rows]
    right = width - min(width * 0.45, max(map(text_width, remarks))) - 16
    values = [value for row in rows for value in row.marks.values()]
    values += [row.end + 2 * (row.error or 0) for row in rows if row.parts]
    scale = scale_across(t, axis, as_floats(values), right - left)
    bottom = _ROW * len(rows) + 4
    canvas = Canvas(width, bottom + (38 if axis.title else 22))
    _draw_axis(canvas, scale, axis, left, right, bottom)

    for number, (row, remark) in enumerate(zip(rows, remarks, strict=True)):
        level = _ROW * (number + 0.5) + 2
        canvas.text(left - 10, level, row.label, "end strong" if row.alarm else "end", left - 10)
        _draw_row(t, canvas, row, axis, scale, (left, right), level)
        style = "end alarm" if row.alarm else "end"
        canvas.text(width, level, remark, style, width - right - 16)
    keys = [key for row in rows for key in row.parts]
    keys += [key for row in rows for key, value in row.marks.items() if value is not None]
    return canvas.chart(*(key for key in dict.fromkeys(keys) if key.label))


def _draw_axis(
    canvas: Canvas, scale: Scale, axis: Axis, left: float, right: float, bottom: float
) -> None:
    free = 0.0
    for value, label in sorted(scale.ticks):
        at, half = scale.place(value, left, right), text_width(label) / 2
        canvas.line(at, 0, at, bottom, GREY if value == 0 and axis.kind != "exponent" else GRID)
        if free <= at - half and at + half <= canvas.width:
            canvas.text(at, bottom + 12, label, "middle quiet")
            free = at + half + 4
    if axis.title:
        half = min(canvas.width, text_width(axis.title)) / 2
        middle = min(max((left + right) / 2, half), canvas.width - half)
        canvas.text(middle, bottom + 29, axis.title, "middle quiet", canvas.width)


def _draw_row(
    t: Language,
    canvas: Canvas,
    row: Bar,
    axis: Axis,
    scale: Scale,
    span: tuple[float, float],
    level: float,
) -> None:
    def at(value: float) -> float:
        return float(scale.place(max(value, scale.low), *span))

    def tip(key: Key, value: float) -> str:
        name = ", ".join(filter(None, (row.label, key.label)))
        return f"{name}: {value_text(t, value, axis.kind)}"

    reached = row.start
    for key, value in row.parts.items():
        length = at(reached + value) - at(reached)
        canvas.rect(at(reached), level - _BAR / 2, length, _BAR, key.colour, tip(key, value))
        reached += value
    if row.error:
        canvas.line(at(reached - 2 * row.error), level, at(reached + 2 * row.error), level, INK)
    marks = {key: value for key, value in row.marks.items() if value is not None}
    if marks and not row.parts:
        canvas.line(span[0], level, span[1], level, GRID)
        canvas.line(at(min(marks.values())), level, at(max(marks.values())), level, PALE, 3)
    for key, value in reversed(marks.items()):
        canvas.marker(at(value), level, key.shape, key.colour, tip=tip(key, value))
