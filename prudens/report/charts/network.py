"""A network on a circle, where no name can hide another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from prudens.report.charts.canvas import FULL, Canvas, Chart, Key, text_width

# Up to this many nodes, names are horizontal; with more they point away from the centre.
_FEW_NODES = 24
MOST_NODES = 130
_WIDEST = 310


@dataclass(frozen=True)
class Node:
    name: str
    size: float
    key: Key
    tip: str


@dataclass(frozen=True)
class Link:
    """An arrow from `source` to `target`. Later links are drawn on top."""

    source: str
    target: str
    size: float
    key: Key
    tip: str


def network(nodes: Sequence[Node], links: Sequence[Link]) -> Chart:
    few = len(nodes) <= _FEW_NODES
    radius = min(_WIDEST, max(180, 19 * len(nodes) / math.tau))
    largest = min(17, math.pi * radius / len(nodes) + 1)
    room = min(200, FULL / 2 - radius - largest - 10, max(text_width(node.name) for node in nodes))
    canvas = Canvas(FULL, 2 * (radius + largest + (28 if few else room + 10)))
    centre = complex(FULL / 2, canvas.height / 2)
    biggest = max(node.size for node in nodes) or 1
    angles = {node.name: math.tau * ((n + 0.5) / len(nodes) - 0.25) for n, node in enumerate(nodes)}
    outward = {name: complex(math.cos(angle), math.sin(angle)) for name, angle in angles.items()}
    # Horizontal names leave room to widen the circle.
    wide = min(1.6 * radius, FULL / 2 - room - largest - 10) if few else radius
    spots = {name: complex(wide * way.real, radius * way.imag) for name, way in outward.items()}
    sizes = {node.name: max(3.2, largest * math.sqrt(node.size / biggest)) for node in nodes}

    heaviest = max((link.size for link in links), default=0) or 1
    for link in links:
        start, end = spots[link.source], spots[link.target]
        # Off to one side, so that two banks' claims on each other do not coincide.
        bend = (start + end) * 0.22 + (end - start) * 0.04j
        heading = (end - bend) / abs(end - bend)
        weight = 0.5 + (3.4 if few else 2.4) * math.sqrt(link.size / heaviest)
        point = end - heading * (sizes[link.target] + 1)
        base = point - heading * (5 + 2 * weight)
        wing = heading * 1j * (1.8 + weight)
        curve = f"M{_at(centre + start)}Q{_at(centre + bend)} {_at(centre + base)}"
        canvas.stroke(curve, link.key.colour, weight, link.key.shape, link.tip)
        head = (point, base + wing, base - wing)
        canvas.fill("M" + " ".join(_at(centre + corner) for corner in head), link.key.colour)

    for node in nodes:
        way = outward[node.name]
        spot = centre + spots[node.name]
        label = spot + ((sizes[node.name] * 1.3 if few else largest) + 7) * way
        key = node.key
        canvas.marker(spot.real, spot.imag, key.shape, key.colour, sizes[node.name], node.tip)
        leftward = way.real < 0
        turn = 0 if few else math.degrees(angles[node.name]) - 180 * leftward
        level = label.imag + (5 * way.imag if few else 0)
        canvas.text(label.real, level, node.name, "end" if leftward else "", room, turn)
    keys = sorted((node.key for node in nodes), key=lambda key: key.shape)
    keys += [link.key for link in reversed(links)]
    return canvas.chart(*dict.fromkeys(keys))


def _at(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"
