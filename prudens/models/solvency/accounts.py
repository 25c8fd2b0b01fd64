"""Each bank's capital at the start, and what each cause adds to it in each quarter."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats

# The cause to which `Accounts.bridge` puts the change in the ratio's denominator.
ASSETS = "assets"


@dataclass(frozen=True)
class Accounts:
    """Capital at the start, and its flows by cause. A flow's first axis is the quarter.

    A flow is what it adds to capital, so a loss is negative.

    >>> accounts = Accounts(100, {"income": [5, 5, 5], "provisions": [-20, -10, 0]})
    >>> accounts.capital
    array([100.,  85.,  80.,  85.])
    >>> lines = accounts.bridge(assets=[1000, 1000, 1250, 1250])
    >>> {cause: round(float(change), 3) for cause, change in lines.items()}
    {'income': 0.008, 'provisions': -0.024, 'assets': -0.02}
    """

    start: ArrayLike
    flows: Mapping[str, ArrayLike]

    @cached_property
    def capital(self) -> Floats:
        """Capital at the start, and at the end of each quarter."""
        change = np.asarray(sum(np.asarray(flow, float) for flow in self.flows.values()))
        return np.cumsum(np.insert(change, 0, np.asarray(self.start, float), axis=0), axis=0)

    def until(self, quarter: ArrayLike) -> dict[str, Floats]:
        """Return the total of each cause up to the end of a quarter, which may differ by bank."""
        ends = np.arange(1, len(self.capital)).reshape(-1, *[1] * (self.capital.ndim - 1))
        counted = ends <= np.asarray(quarter)
        return {cause: np.multiply(flow, counted).sum(axis=0) for cause, flow in self.flows.items()}

    def bridge(self, assets: ArrayLike) -> dict[str, Floats]:
        """Split the fall of capital over `assets`, from the start to its lowest point, by cause.

        Each flow counts over the assets at the lowest point. The last line is what the change in
        assets alone does to the first ratio, so the lines add up to the whole fall.
        """
        base = np.broadcast_to(np.asarray(assets, float), self.capital.shape)
        lowest = np.argmin(self.capital / base, axis=0)
        then = np.take_along_axis(base, lowest[None], axis=0)[0]
        lines = {cause: total / then for cause, total in self.until(lowest).items()}
        return lines | {ASSETS: self.capital[0] / then - self.capital[0] / base[0]}
