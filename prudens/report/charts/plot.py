"""Lines and columns over two axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from prudens.report.charts.canvas import (
    BLUE,
    GREY,
    HALF,
    INK,
    LINE_HEIGHT,
    PALE,
    Canvas,
    Chart,
    Key,
    Shape,
    text_width,
)
from prudens.report.charts.readings import Line, readings
from prudens.report.charts.scales import (
    Axis,
    Floats,
    Scale,
    as_floats,
    scale_across,
    scale_for,
    value_text,
)
from prudens.schemas.language import Language

GRID = "#e9edf0"
DATES = Axis("date")
# A line of up to this many points shows each, with its value as a tooltip.
_FEW_POINTS = 24
_LABEL_ROOM = 150


@dataclass(frozen=True)
class Series:
    """A line, or columns if its shape is `box`. An empty value leaves a gap."""

    label: str
    x: Any
    y: Any
    colour: str = BLUE
    shape: Shape = "line"
    # Standard errors: drawn as two of them either way.
    errors: Any = None


@dataclass(frozen=True)
class Band:
    """An area behind the series, such as one shade of a fan."""

    label: str
    x: Any
    low: Any
    high: Any
    colour: str = PALE


@dataclass(frozen=True)
class Reference:
    """A value that the series are read against."""

    label: str
    value: float
    colour: str = INK
    shape: Shape = "dashed"
    upright: bool = False


@dataclass(frozen=True)
class _Frame:
    x: Scale
    y: Scale
    left: float
    right: float
    top: float
    bottom: float

    def across(self, values: Any) -> Any:
        return self.x.place(values, self.left, self.right)

    def up(self, values: Any) -> Any:
        return np.clip(self.y.place(values, self.bottom, self.top), self.top, self.bottom)


def plot(
    t: Language,
    series: Sequence[Series],
    y: Axis,
    x: Axis = DATES,
    references: Sequence[Reference] = (),
    *,
    width: int = HALF,
    height: int = 210,
    name_ends: bool = False,
    bands: Sequence[Band] = (),
) -> Chart:
    """Draw lines and columns, in front of any bands and behind any reference lines.

    With `name_ends`, lines are named where they end, and not in the legend. `PALE` lines are a
    backdrop, and have no name.
    """
    named = [each for each in series if each.label and each.colour != PALE]
    ends = named if name_ends else []
    room = min(_LABEL_ROOM, width / 4, max((text_width(s.label) for s in ends), default=0))
    lines = [Line(s.label, as_floats(s.x), as_floats(s.y), _errors(s)) for s in series]
    pairs = list(zip(series, lines, strict=True))
    step = _column_step([line.x for each, line in pairs if each.shape == "box"])
    # A dated column stands over the period that its date closes.
    shift = step / 2 if x.kind == "date" else 0
    canvas = Canvas(width, height)
    extent = _extent(lines, references, bands, step, shift)
    frame = _frame(t, x, y, extent, right=width - (room + 16 if ends else 10), height=height)
    for band in bands:
        _draw_band(canvas, frame, band)
    _draw_axes(canvas, frame, x, y)
    for each, line in pairs:
        _draw_series(canvas, frame, each, line.x - shift, line.y, step, _tips(t, each, line, x, y))
    for reference in references:
        _draw_reference(canvas, frame, reference)
    if pointed := _readable_lines(pairs, bands):
        stops = readings(t, pointed, x, y, lambda at: frame.across(at - shift))
        canvas.readings([line.label for line in pointed], stops)
    _name_ends(canvas, frame, ends, room)
    keyed: list[Series | Reference] = [*([] if name_ends else named), *references]
    keys = [Key(each.label, each.colour, each.shape) for each in keyed]
    return canvas.chart(*keys, *(Key(band.label, band.colour) for band in bands))


def _extent(
    lines: list[Line],
    references: Sequence[Reference],
    bands: Sequence[Band],
    step: float,
    shift: float,
) -> tuple[Floats, Floats]:
    """Return the values that the horizontal axis must hold, and those of the vertical."""
    across = [line.x - shift + side * step for line in lines for side in (-0.5, 0.5)]
    across.append(as_floats([each.value for each in references if each.upright]))
    up = [line.y for line in lines]
    up.append(as_floats([each.value for each in references if not each.upright]))
    up += [as_floats(edge) for band in bands for edge in (band.low, band.high)]
    return np.concatenate(across), np.concatenate(up)


def _frame(
    t: Language, x: Axis, y: Axis, extent: tuple[Floats, Floats], *, right: float, height: int
) -> _Frame:
    """Choose the two scales, and leave room for their labels and titles."""
    y_scale = scale_for(t, y, extent[1], max(4, height // 38))
    left = max(text_width(label) for _, label in y_scale.ticks) + 8
    x_scale = scale_across(t, x, extent[0], right - left)
    top, bottom = (26 if y.title else 9), height - (38 if x.title else 22)
    return _Frame(x_scale, y_scale, left, right, top, bottom)


def _readable_lines(pairs: list[tuple[Series, Line]], bands: Sequence[Band]) -> list[Line]:
    """Return the lines whose values show under the pointer, with each band's two edges."""
    lines = [line for s, line in pairs if s.shape != "box" and s.colour != PALE and len(line.x)]
    for band in bands:
        at = as_floats(band.x)
        for mark, edge in (("↓", band.low), ("↑", band.high)):
            lines.append(Line(f"{band.label} {mark}", at, as_floats(edge), 0 * at))
    return lines


def _draw_band(canvas: Canvas, frame: _Frame, band: Band) -> None:
    along, edges = as_floats(band.x), np.r_[as_floats(band.high), as_floats(band.low)[::-1]]
    canvas.fill(_path(frame.across(np.r_[along, along[::-1]]), frame.up(edges)), band.colour)


def _column_step(positions: list[Floats]) -> float:
    if not positions:
        return 0.0
    distinct = np.unique(np.concatenate(positions))
    return float(np.diff(distinct).min()) if len(distinct) > 1 else 1.0


def _draw_axes(canvas: Canvas, frame: _Frame, x: Axis, y: Axis) -> None:
    for value, label in frame.y.ticks:
        level = frame.up(value)
        canvas.line(frame.left, level, frame.right, level, GRID if value else PALE)
        canvas.text(frame.left - 6, level, label, "end quiet")
    canvas.line(frame.left, frame.bottom, frame.right, frame.bottom, GREY)
    free = 0.0
    for value, label in frame.x.ticks:
        at, half = frame.across(value), text_width(label) / 2
        canvas.line(at, frame.bottom, at, frame.bottom + 4, GREY)
        if at - half >= free and at + half <= canvas.width + 2:
            canvas.text(at, frame.bottom + 14, label, "middle quiet")
            free = at + half + 4
    if y.title:
        canvas.text(0, 8, y.title, "quiet", canvas.width)
    if x.title:
        middle = (frame.left + frame.right) / 2
        canvas.text(middle, frame.bottom + 30, x.title, "middle quiet", frame.right - frame.left)


def _errors(series: Series) -> Floats:
    return np.nan_to_num(as_floats([0] * len(series.y) if series.errors is None else series.errors))


def _tips(t: Language, series: Series, line: Line, x: Axis, y: Axis) -> list[str]:
    label, xs, ys, errors = line
    if series.colour == PALE or (series.shape != "box" and len(xs) > _FEW_POINTS):
        return []
    name = f"{label}, " if label else ""
    return [
        f"{name}{value_text(t, at, x.kind)}: {value_text(t, value, y.kind, error)}"
        if np.isfinite(value)
        else ""
        for at, value, error in zip(xs.tolist(), ys.tolist(), errors.tolist(), strict=True)
    ]


def _draw_series(
    canvas: Canvas,
    frame: _Frame,
    series: Series,
    xs: Floats,
    ys: Floats,
    step: float,
    tips: list[str],
) -> None:
    known = np.flatnonzero(np.isfinite(ys))
    across, up = frame.across(xs), frame.up(ys)
    reach = 2 * _errors(series)
    if series.shape == "box":
        wide = min(44, 0.82 * (frame.across(step) - frame.across(0.0)))
        for n in known:
            tall = frame.up(0.0) - up[n]
            canvas.rect(across[n] - wide / 2, up[n], wide, tall, series.colour, tips[n])
            if reach[n]:
                low, high = frame.up(ys[n] - reach[n]), frame.up(ys[n] + reach[n])
                canvas.line(across[n], low, across[n], high, INK)
        return
    weight = 1 if series.colour == PALE else 1.7
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        if reach.any() and len(run) > 1:
            edges = [frame.up(ys[run] + reach[run]), frame.up(ys[run] - reach[run])[::-1]]
            outline = _path(np.r_[across[run], across[run][::-1]], np.concatenate(edges))
            canvas.fill(outline, series.colour, 0.2)
        if len(run) > 1:
            canvas.stroke(
                _path(across[run], up[run]), series.colour, weight, series.shape, series.label
            )
        for n in run if tips or len(run) == 1 else []:
            canvas.marker(across[n], up[n], "dot", series.colour, 2.6, tips[n] if tips else "")


def _path(across: Floats, up: Floats) -> str:
    """Return an SVG path. A dense line keeps only its ends and each pixel's extremes."""
    pixels = np.floor(across)
    if len(across) > 2 * (np.ptp(pixels) + 1) and (np.diff(across) >= 0).all():
        by_height = np.lexsort((up, pixels))
        starts = np.flatnonzero(np.diff(pixels, prepend=-1))
        kept = np.unique(np.r_[0, len(up) - 1, by_height[starts], by_height[starts - 1]])
        across, up = across[kept], up[kept]
    points = np.column_stack([across, up]).ravel().tolist()
    return "M" + ("%.1f %.1f " * len(up) % tuple(points)).rstrip()


def _draw_reference(canvas: Canvas, frame: _Frame, reference: Reference) -> None:
    colour, shape, tip = reference.colour, reference.shape, reference.label
    if reference.upright:
        at = frame.across(reference.value)
        canvas.line(at, frame.top, at, frame.bottom, colour, 1.7, shape, tip)
    else:
        level = frame.up(reference.value)
        canvas.line(frame.left, level, frame.right, level, colour, 1.4, shape, tip)


def _name_ends(canvas: Canvas, frame: _Frame, series: Sequence[Series], room: float) -> None:
    ends = []
    for each in series:
        values = as_floats(each.y)
        if len(known := np.flatnonzero(np.isfinite(values))):
            at = frame.across(as_floats(each.x)[known[-1]])
            ends.append((float(frame.up(values[known[-1]])), float(at), each))
    ends.sort(key=lambda end: end[0])
    levels = [level for level, _, _ in ends]
    for n in range(1, len(levels)):
        levels[n] = max(levels[n], levels[n - 1] + LINE_HEIGHT)
    lowest = frame.bottom - 2
    for (level, at, each), placed in reversed(list(zip(ends, levels, strict=True))):
        lowest = min(placed, lowest)
        leader: Shape = "line" if at > frame.right - 2 else "dotted"
        path = f"M{at:.1f} {level:.1f}H{frame.right + 2:.1f}L{frame.right + 12:.1f} {lowest:.1f}"
        canvas.stroke(path, each.colour, 1, leader)
        canvas.text(frame.right + 15, lowest, each.label, "", room)
        lowest -= LINE_HEIGHT
