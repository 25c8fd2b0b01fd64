"""The rating scales that `credit.scale` offers."""

from dataclasses import dataclass, field
from typing import Literal

from prudens.schemas.ratings import notch

ScaleName = Literal["uruguay", "argentina", "a_to_e", "agency", "ifrs9", "none"]


@dataclass(frozen=True)
class Scale:
    """The ratings of a scale by what they mean, and those that count as another."""

    performing: tuple[str, ...] = ()
    riskless: tuple[str, ...] = ()
    non_performing: tuple[str, ...] = ()
    lost: tuple[str, ...] = ()
    merged: dict[str, str] = field(default_factory=dict)


SCALES: dict[str, Scale] = {
    "uruguay": Scale(("1", "2", "3", "4"), ("1A",), (), ("5",), {"1C": "1", "2A": "2", "2B": "2"}),
    "argentina": Scale(("1", "2"), non_performing=("3", "4"), lost=("5", "6")),
    "a_to_e": Scale(("A", "B", "C"), non_performing=("D",), lost=("E",)),
    "agency": Scale(non_performing=("D", "RD", "SD")),
    "ifrs9": Scale(
        ("1", "2"),
        non_performing=("3", "POCI"),
        merged={f"{word}{n}": n for word in ("Stage ", "stage ", "S") for n in "123"},
    ),
    "none": Scale(),
}


def is_on_scale(name: ScaleName, rating: str) -> bool:
    """Tell whether a scale has a rating, which is given after any merging."""
    scale = SCALES[name]
    if name == "agency":
        return notch(rating) is not None
    return name == "none" or rating in (
        *scale.performing,
        *scale.riskless,
        *scale.non_performing,
        *scale.lost,
    )
