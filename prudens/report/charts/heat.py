"""A matrix in shades of one hue, which reads the same in grey."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from prudens.report.charts.canvas import FULL, LINE_HEIGHT, Canvas, Chart, Key, text_width
from prudens.report.charts.scales import round_up
from prudens.schemas.language import Language
from prudens.schemas.numbers import decimals_for

_SHADES = np.array([[243, 247, 251], [158, 199, 226], [44, 124, 184], [8, 48, 96]])
_NAME_ROOM = 150


def heat_map(
    t: Language,
    rows: Sequence[str],
    columns: Sequence[str],
    values: Mapping[tuple[str, str], float],
    highest: float,
) -> Chart:
    """Draw a matrix of fractions up to `highest`. A cell shows its percentage if that fits."""
    step = round_up(highest / 5)
    steps = math.ceil(highest / step - 1e-9)
    decimals = max(0, decimals_for(100 * highest) - 1)
    left = min(_NAME_ROOM, max(map(text_width, rows))) + 8
    longest = min(_NAME_ROOM, max(map(text_width, columns)))
    wide = min(200, (FULL - left) / len(columns))
    upright = longest > wide - 6
    top = longest + 8 if upright else 20
    tall = 26 if len(rows) <= 12 else 20
    canvas = Canvas(FULL, top + tall * len(rows) + 2)
    every = math.ceil(LINE_HEIGHT / wide)
    for place, name in list(enumerate(columns))[::-every]:
        middle = left + wide * (place + 0.5)
        if upright:
            canvas.text(middle, top - 6, name, "", longest, turn=-90)
        else:
            canvas.text(middle, 9, name, "middle", longest)
    texts = {pair: t.number(100 * value, decimals=decimals) for pair, value in values.items()}
    fits = max(map(text_width, texts.values()), default=0) <= wide
    for line, row in enumerate(rows):
        y = top + tall * line
        canvas.text(left - 8, y + tall / 2, row, "end", left - 8)
        for place, column in enumerate(columns):
            if (value := values.get((row, column))) is None:
                continue
            x, depth = left + wide * place, min(1.0, max(0.0, value / (step * steps)))
            tip = f"{row} | {column}: {t.percent(value)}"
            canvas.rect(x, y, wide - min(1, wide / 10), tall - 1, _shade(depth), tip)
            if fits:
                style = "middle small" + " light" * (depth > 0.62)
                canvas.text(x + wide / 2, y + tall / 2, texts[row, column], style)
    return canvas.chart(*(Key(t.level(n * step), _shade(n / steps)) for n in range(steps + 1)))


def _shade(depth: float) -> str:
    place = depth * (len(_SHADES) - 1)
    below = min(int(place), len(_SHADES) - 2)
    mixed = _SHADES[below] + (place - below) * (_SHADES[below + 1] - _SHADES[below])
    return "#" + bytes(mixed.round().astype(np.uint8)).hex()
