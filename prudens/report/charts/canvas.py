"""The drawing surface, the palette and the measure of text. All text is escaped here."""

import json
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Literal

from markupsafe import Markup, escape

FULL, HALF, THIRD = 880, 428, 280
LINE_HEIGHT = 14

# After Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PURPLE = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
# A lighter purple for bars: without red sight, the purple is too like the blue beside it.
ROSE = "#e6b0cf"
# Kept for what is in breach or fails, and never the only sign of it.
ALARM = "#c44e00"
INK, GREY, PALE, LIGHT = "#1c2733", "#8793a0", "#d3d9df", "#8fbfe0"
SERIES = (BLUE, ORANGE, INK, PURPLE, GREEN)

Shape = Literal["line", "dashed", "dotted", "box", "dot", "ring", "diamond", "tick"]
_DASHES = {"dashed": "6 3", "dotted": "2 2"}
_QUOTE = '"'


@dataclass(frozen=True)
class Key:
    """An entry of a legend."""

    label: str
    colour: str
    shape: Shape = "box"

    @property
    def swatch(self) -> Markup:
        canvas = Canvas(22, 14)
        if self.shape in ("line", "dashed", "dotted"):
            canvas.line(0, 7, 22, 7, self.colour, 2, self.shape)
        else:
            canvas.marker(14, 7, self.shape, self.colour)
        return canvas.svg('class="swatch" aria-hidden="true"')


@dataclass(frozen=True)
class Chart:
    svg: Markup
    width: int
    keys: tuple[Key, ...] = ()
    height: float = 0


class Canvas:
    def __init__(self, width: int, height: float) -> None:
        self.width, self.height = width, height
        self._parts: list[str] = []
        self._readings = ""

    def rect(
        self, x: float, y: float, width: float, height: float, colour: str, tip: str = ""
    ) -> None:
        """Draw a rectangle. A negative width or height extends the other way."""
        x, y = min(x, x + width), min(y, y + height)
        size = f'width="{abs(width):.1f}" height="{abs(height):.1f}"'
        self._add("rect", f'x="{x:.1f}" y="{y:.1f}" {size} fill="{colour}"', tip)

    def line(
        self,
        x1: float,
        y1: float,
        x2: float,
        y2: float,
        colour: str,
        weight: float = 1,
        shape: Shape = "line",
        tip: str = "",
    ) -> None:
        self.stroke(f"M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}", colour, weight, shape, tip)

    def stroke(
        self, path: str, colour: str, weight: float, shape: Shape = "line", tip: str = ""
    ) -> None:
        dashes = f' stroke-dasharray="{_DASHES[shape]}"' if shape in _DASHES else ""
        style = f'fill="none" stroke="{colour}" stroke-width="{weight:.2g}"{dashes}'
        self._add("path", f'd="{path}" {style}', tip)

    def fill(self, path: str, colour: str, opacity: float = 1, tip: str = "") -> None:
        self._add("path", f'd="{path}Z" fill="{colour}" fill-opacity="{opacity:g}"', tip)

    def marker(
        self, x: float, y: float, shape: Shape, colour: str, radius: float = 4.5, tip: str = ""
    ) -> None:
        if shape == "tick":
            self.rect(x - 1.25, y - 9, 2.5, 18, colour, tip)
        elif shape == "box":
            self.rect(x - 6, y - 6, 12, 12, colour, tip)
        elif shape == "diamond":
            r = round(radius * 1.3, 1)
            self.fill(f"M{x - r:.1f} {y:.1f}l{r} -{r}l{r} {r}l-{r} {r}", colour, tip=tip)
        else:
            ring = f'fill="#fff" stroke="{colour}" stroke-width="1.5"'
            paint = ring if shape == "ring" else f'fill="{colour}"'
            self._add("circle", f'cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" {paint}', tip)

    def text(
        self, x: float, y: float, text: str, style: str = "", room: float = FULL, turn: float = 0
    ) -> None:
        """Draw text centred on `y`. If wider than `room`, it is shortened and gets a tooltip."""
        shown = _fit(text, room)
        rotation = f' transform="rotate({turn:.1f} {x:.1f} {y:.1f})"' if turn else ""
        tip = "" if shown == text else f"<title>{escape(text)}</title>"
        place = f'x="{x:.1f}" y="{y:.1f}" dy=".35em"{rotation}'
        self._parts.append(f'<text {place} class="{style}">{escape(shown)}{tip}</text>')

    def readings(self, names: list[str], stops: list[list[object]]) -> None:
        """Store the values that show under the pointer.

        Each stop holds its `x` in pixels, a heading, and then one text for each of `names`.
        """
        text = json.dumps([names, *stops], ensure_ascii=False, separators=(",", ":"))
        # Within single quotes the many double ones may stay, which halves the size.
        self._readings = f" data-readings='{str(escape(text)).replace('&#34;', _QUOTE)}'"

    def svg(self, attributes: str) -> Markup:
        box = f'viewBox="0 0 {self.width} {self.height:.0f}"'
        return Markup(f"<svg {box} {attributes}>{''.join(self._parts)}</svg>")

    def chart(self, *keys: Key) -> Chart:
        return Chart(self.svg(f'class="chart"{self._readings}'), self.width, keys, self.height)

    def _add(self, tag: str, attributes: str, tip: str) -> None:
        end = f"><title>{escape(tip)}</title></{tag}>" if tip else "/>"
        self._parts.append(f"<{tag} {attributes}{end}")


def text_width(text: str) -> float:
    """Estimate a text's width in pixels in 12-pixel Arial, generously enough for bold."""
    return sum(map(_letter_width, text))


@cache
def _letter_width(letter: str) -> float:
    if letter in " .,:;!|'ijlftI/()-":
        return 3.9
    if letter in "mwMW%@…" or unicodedata.east_asian_width(letter) in "WF":
        return 12
    return 8.9 if letter.isupper() else 7.0


def _fit(text: str, room: float) -> str:
    """Shorten a text in its middle, since long names often differ only at their ends."""
    if text_width(text) <= room + 0.01:
        return text
    for kept in range(min(len(text), int(room / 3)), 1, -1):
        tail = kept // 2
        shown = f"{text[: kept - tail].rstrip()}…{text[len(text) - tail :].lstrip()}"
        if text_width(shown) <= room:
            return shown
    return "…"
