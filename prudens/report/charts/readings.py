"""The values that a chart of lines gives when it is pointed at."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from prudens.report.charts.scales import Axis, Floats, value_text
from prudens.schemas.language import Language

# A long line is read about this many pixels apart, which keeps the file small.
_APART = 8


class Line(NamedTuple):
    label: str
    x: Floats
    y: Floats
    errors: Floats


def readings(
    t: Language, lines: Sequence[Line], x: Axis, y: Axis, across: Callable[[Any], Any]
) -> list[list[object]]:
    """Return stops for `Canvas.readings`. Each is a point of the data, never an interpolation."""
    by_x = list(map(_points, lines))
    # Every line's ends and extremes are kept, since those are what a reader points at.
    kept = {
        at
        for points in filter(None, by_x)
        for pick in (min, max)
        for at in (pick(points), pick(points, key=points.__getitem__))
    }
    every = np.unique([at for points in by_x for at in points])
    kept |= set(every[np.unique(across(every) // _APART, return_index=True)[1]].tolist())

    def text(point: tuple[float, float] | None) -> str:
        return value_text(t, point[0], y.kind, point[1]) if point else ""

    return [
        [round(across(at), 1), value_text(t, at, x.kind), *(text(each.get(at)) for each in by_x)]
        for at in sorted(kept)
    ]


def _points(line: Line) -> dict[float, tuple[float, float]]:
    known = np.isfinite(line.y)
    figures = zip(line.y[known].tolist(), line.errors[known].tolist(), strict=True)
    return dict(zip(line.x[known].tolist(), figures, strict=True))
